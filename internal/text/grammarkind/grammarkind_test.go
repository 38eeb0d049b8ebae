package grammarkind_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/espalier/espalier/internal/text/grammarkind"
)

func TestInputsAreNotTakenForGrammars(t *testing.T) {
	for content, want := range map[string]grammarkind.Kind{
		"1\tROOT\tlamp State\n3\tState\ton\n1\tState\toff\n": grammarkind.RuleList,
		"0.5 S --> NP VP\n":                                    grammarkind.RuleList,
		"<!-- <a> --><grammar>\n<rule id='a'>":                 grammarkind.SRGS,
		"<grammar>\n<entry name='a'>":                          grammarkind.None,
		"1\tI said so\n2\tThen I left\n":                       grammarkind.None,
		"0.5\tthe dog saw the cat\n0.5\ta dog saw the cat\n":   grammarkind.None,
		"3 men and a dog\n3 men in a boat\n":                   grammarkind.None,
		"00:01.000 --> 00:02.000\n":                            grammarkind.None,
		"0\t1\tthe\tthe\n1\t2\tS\tS\n2\n":                      grammarkind.None,
		"0 ||| A dog ||| a=1 ||| 1\n0 ||| A A ||| a=1 ||| 1\n": grammarkind.None,
	} {
		assert.Equal(t, want, grammarkind.Of([]byte(content), "file", false), content)
	}
}
