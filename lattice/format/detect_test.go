package format_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/lattice/format"
)

func detect(t *testing.T, content string) format.Format {
	t.Helper()
	got, err := format.Detect([]byte(content), "-")
	require.NoError(t, err, content)
	return got
}

func TestSentencesAreText(t *testing.T) {
	for _, content := range []string{
		"name that tune\nposterior view\n", "name John\n", "align 2 columns\n", "time\ninfo\n",
		"10 20 people came\n", "1 2 3\n4 5 6\n", "42\n", "yes\nno\n", "1\n2\n3\n", "1 2\n3 4\n", "3 + 4\n1 + 2\n",
		"0 1 is the score\nand so it stayed\n", "9 1 1\nplease call 9 1 1\nhelp me now\n",
		"utt1 hello world\nutt2 good day\n", "chapter 1\n1 2 buckle my shoe\n3 4 knock at the door\n",
		"N=5 is too small\n", "x=1 y=2\n", "I=you\n", "E=mc2\n",
		"( laughs ) yes\n", "(+ (f 1) 2)\n", "( ( a ) )\n", `("quoted") words` + "\n", "{ a } b\n", `{"hello there" he said}` + "\n",
		"the sign said -> exit\n", "go --> there\n", "a -> b\nthis is a sentence\nand so is this\n", "% of people start late\n",
		"# hashtags are words\n", "#1 fan\nof yours\n", "a b ||| c d\n", "\n\n",
	} {
		assert.Equal(t, format.Text, detect(t, content), content)
	}
}

func TestGrammarNotationIsForest(t *testing.T) {
	for _, content := range []string{
		"%start S\n", "% start S # root\nS -> 'a'\n", "# comment\n\nS->'a'", "S → 'a'\n", "N0 -> [1]\n",
		"S -> 'a'\n | 'b'\n | 'c'\n", "S -> A \\\n B \\\n C\n", "S -> '|||' | '='\n",
	} {
		assert.Equal(t, format.Forest, detect(t, content), content)
	}
}

func TestExtensionDecidesLast(t *testing.T) {
	for _, c := range []struct {
		content, name string
		want          format.Format
	}{{"junk", "a.LAT.gz", format.SLF}, {"\n", "a.plf", format.PLF}, {samples[format.Kaldi], "a.lat", format.Kaldi}} {
		got, err := format.Detect([]byte(c.content), c.name)
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
	}
}

func TestDamagedFilesAreNotText(t *testing.T) {
	for want, content := range samples {
		require.Equal(t, want, detect(t, content))
		if want == format.Text {
			continue
		}
		lines := strings.SplitAfter(content, "\n")
		// A line or two may be too little to go by.
		enough := min(len(strings.Join(lines[:min(2, len(lines))], ""))+3, 24)
		for size := enough; size < len(content); size++ {
			assert.NotEqual(t, format.Text, detect(t, content[:size]), content[:size])
		}
		for i := 0; i < len(lines) && len(lines) > 4; i++ {
			damaged := strings.Join(lines[:i], "") + "some junk from a log file\n" + strings.Join(lines[i:], "")
			assert.Contains(t, outcome(t, damaged, options{}), " ! in:", damaged)
		}
	}
}

func TestTruncationIsNoticedWhereCountsAreDeclared(t *testing.T) {
	for _, from := range []format.Format{format.SLF, format.Mesh, format.TargetGraph, format.CdecJSON} {
		lines := strings.SplitAfter(samples[from], "\n")
		for n := 1; n < len(lines)-1; n++ {
			assert.Contains(t, outcome(t, strings.Join(lines[:n], ""), options{Format: from}), "truncated")
		}
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"#!MLF!#\n\"*/a.rec\"\n0 100 go -1\n.\n":          "master label file",
		"\n\\data\\\nngram 1=3\n":                         "ARPA language model",
		"utt \x00BFM \x04":                                "archive of features",
		"mmap lm format version 5\n\x00":                  "KenLM",
		"#JSGF V1.0;\n":                                   "JSGF",
		"<?xml version=\"1.0\"?>\n":                       "XML",
		"version 2\nname x\ninitial 0\nfinal 1\n":         "lattice-tool",
		"BZh91AY&SY":                                      "bzip2 -d",
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01": "not text",
	} {
		assert.Regexp(t, `^in ! in: this .*`+want+`.*$`, outcome(t, content, options{}))
	}
	assert.Contains(t, outcome(t, "utt \x00B", options{Format: format.Kaldi}), "not of lattices")
}
