package format_test

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

type options = format.Options

func TestConventions(t *testing.T) {
	symbols, err := format.ReadSymbols(strings.NewReader("# words\nnothing 0\na 1\n#0 2\n"), "words.txt")
	require.NoError(t, err)
	const link = "N=2 L=1\nJ=0 S=0 E=1 "
	for _, c := range []struct {
		name, content string
		options       options
		want          string
	}{
		{"every line of text counts", "a <s>\n\n# b\n", options{}, "1 a_<s>:0\n2 :0\n3 #_b:0"},
		{"ignored in text", "a uh b", options{Ignore: []string{"uh"}}, "1 a_b:0"},
		{"ignored in a lattice", samples[format.SLF], options{Ignore: []string{"au"}}, "in café_lait:-1 thé:-2"},
		{"ignored in a forest", samples[format.CdecJSON], options{Ignore: []string{"au"}}, "in café_lait:-1 thé:-2"},
		{"SLF scales", "acscale=2 lmscale=3 prscale=4 wdpenalty=-.5\n" + link + "W=a a=-1 l=-10 r=-100 p=.3", options{}, "in a:-432.5"},
		{"SLF scales replaced", "acscale=2 lmscale=3\n" + link + "W=a a=-inf l=-10", options{AcousticScale: new(0.0), GraphScale: new(0.5)}, "in a:-5"},
		{"SLF penalty spares only !NULL", "wdpenalty=-1\nN=2 L=2\nJ=0 S=0 E=1 W=!NULL\nJ=1 S=0 E=1 W=</s>\n", options{}, "in :-1 :0"},
		{"SLF variant", link + "W=the(2)", options{}, "in the:0"},
		{"SLF Latin-1 in octal", link + `W=caf\351`, options{}, "in café:0"},
		{"SLF quotes", link + `W="a b" a=-1`, options{}, "in a b:-1"},
		{"SLF word on the start node", "N=2 L=1\nJ=0 S=0 E=1\nI=0 W=a\nI=1 W=b\n", options{}, "in a_b:0"},
		{"SLF sparse nodes", "N=2 L=1\nI=7\nI=99999999999\nJ=5 S=99999999999 E=7 W=a\n", options{}, "in a:0"},
		{"SLF files joined", "VERSION=1.0\nUTTERANCE=x\n" + link + "W=a\nVERSION=1.0\n" + link + "W=b\n", options{}, "x a:0\nin-2 b:0"},
		{"Kaldi scales", "k\n0 1 a 1,10,\n1 2,20,\n", options{AcousticScale: new(0.1), GraphScale: new(2.0)}, "k a:-9"},
		{"Kaldi numbers as keys", "1\n0 1 a\n1\n\n2\n0 1 b\n1\n", options{}, "1 a:0\n2 b:0"},
		{"Kaldi without blank lines", "x\n0 1 a\n1\ny\n0 1 b\n1\n", options{}, "x a:0\ny b:0"},
		{"Kaldi stray blank line", "x\n0 1 a\n\n1 2 b\n2\n", options{}, "x a_b:0"},
		{"Kaldi not compact, no weights", "x\n0 1 7 1\n1 2 8 0\n2\n", options{Symbols: symbols}, "x a:0"},
		{"Kaldi word with a comma", "x\n0 1 7 1,000\n1 2 8 a 1,1\n2\n", options{}, "x 1,000_a:-2"},
		{"label 0 is empty by any name", "0 1 nothing\n1 2 a\n2\n", options{Symbols: symbols}, "in a:0"},
		{"0 is a word among words", "0 1 0\n1 2 a\n2\n", options{}, "in 0_a:0"},
		{"dead state", "0 1 a\n0 2 b\n1\n", options{}, "in a:0"},
		{"OpenFst sparse states", "4000000000 7 a\n7 0.5\n", options{}, "in a:-0.5"},
		{"OpenFst impossible arcs", "0 1 a Infinity\n0 1 b 1e308\n0 1 c 1.5\n1\n", options{}, "in c:-1.5"},
		{"four columns, words", "0 1 a x\n1 2 b y\n2\n", options{}, "in x_y:0"},
		{"four columns, equal", "0 1 1 1\n1 2 2 2\n2\n", options{Symbols: symbols}, "in a_#0:0"},
		{"four columns, costs", "0 1 a 1\n1 2 b 0.5\n2\n", options{}, "in a_b:-1.5"},
		{"four columns, said to be costs", "0 1 1 2\n1\n", options{Acceptor: true}, "in 1:-2"},
		{"four columns, said to be labels", "0 1 1 2\n1\n", options{Format: format.OpenFst}, "in 2:0"},
		{"PLF as cdec", "( (('a',0.5,1),), )", options{}, "1 a:0.5"},
		{"PLF as Moses", "( (('a',0.5,1),('b',0,1)), )", options{Probabilities: true}, "1 " + show([]string{"a"}, math.Log(0.5))},
		{"PLF features", `((("a",-1,-2,x=3,1),('b',{'x':1,'LatticeCost_0':-3},1)))`, options{}, "1 a:-1 b:-3"},
		{"n-best strings", "0 ||| a b ||| -1\n0 ||| a c ||| -2\n0 ||| d b ||| -3\n", options{}, "0 a_b:-1 a_c:-2 d_b:-3"},
		{"n-best repeats and prefixes", "u ||| a |0-0| ||| f ||| -2 ||| 0-0\nu ||| <s> a ||| f ||| -1\nu |||  ||| f ||| -3\n", options{}, "u :-3 a:-1 a:-2"},
		{"n-best id comes back", "0 ||| a ||| -1\n1 ||| b ||| -1\n0 ||| c ||| -1\n", options{}, "0 a:-1\n1 b:-1\n0 c:-1"},
		{"meshes joined", "name x\nnumaligns 1\nalign 0 a 1\nname y\nnumaligns 1\nalign 0 b 1 c 0\n", options{}, "x a:0\ny b:0"},
		{"JSON escapes", strings.Replace(samples[format.CdecJSON], "au lait", `e\u0301 \"`, 1), options{}, `in café_é_":-1 thé:-2`},
		{"target graph", "1 2\n# node 0\n2\n# [ ||| a=b=2 c=5 ||| 1\n<s> |||\n", options{Weights: map[string]float64{"a=b": -2}}, "in #_[:-4 :0"},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Equal(t, c.want, outcome(t, c.content, c.options)) })
	}
}

func TestWarnings(t *testing.T) {
	const featured = "1 1\n1\na ||| lm=2\n"
	for _, c := range []struct {
		content string
		options options
		want    string
	}{
		{"( (('a',0.5,1),), )", options{}, "Options.Probabilities"},
		{"((('a',-1,-2,1),),)", options{}, `not "LatticeCost_1"`},
		{"0 1 5\n1\n", options{}, "Options.Symbols"},
		{"k\n0 1 5 1,2,\n1\n", options{}, "Options.Symbols"},
		{"0 1 a b\n0 2 a b\n1\n", options{}, "truncated"},
		{"0 1 a 2\n0 1 b c\n1\n", options{Format: format.OpenFst}, ""},
		{"0 1 a 0\n1\n", options{Format: format.OpenFst, Spelt: true}, "Options.Acceptor"},
		{featured, options{}, `such as "lm", but no weights`},
		{featured, options{Weights: map[string]float64{"LM": 1}}, "name none of the forest's features"},
		{featured, options{Weights: map[string]float64{"lm": 0}}, ""},
		{"J=0 S=0 E=1 W=a\n", options{}, "no L="},
		{"N=2 L=2\nJ=0 S=0 E=1 W=a a=-1\nJ=1 S=0 E=1 W=b", options{}, "truncated"},
		{"0 ||| a ||| -1\n1 ||| b ||| -1\n0 ||| c ||| -1\n", options{}, `in:3:1: id "0" comes back`},
		{"a\ncaf\xe9\n", options{}, "in:2: not UTF-8"},
	} {
		var warnings []string
		for _, entry := range entries(c.content, c.options) {
			input, err := entry.Load()
			require.NoError(t, err, c.content)
			warnings = append(warnings, input.Warnings...)
		}
		if c.want == "" {
			assert.Empty(t, warnings, c.content)
		} else if assert.Len(t, warnings, 1, c.content) {
			assert.Contains(t, warnings[0], c.want)
		}
	}
}

func TestFaults(t *testing.T) {
	const link = "N=2 L=1\nJ=0 S=0 E=1 "
	edit := func(f format.Format, from, to string) string { return strings.Replace(samples[f], from, to, 1) }
	for content, want := range map[string]string{
		"":                                                "in: the file is empty",
		link + "a=NaN":                                    `in:2:13: expected a score, not "NaN"`,
		link + "a=+Inf":                                   "the score comes to +Inf",
		link + "a=-1,5":                                   `not "-1,5"`,
		link + "W=a b":                                    `in:2:17: expected a field`,
		"base=1\n" + link:                                 "the base of the logarithms",
		"start=9\n" + link:                                "start=9, but there is no such node",
		"SUBLAT=x\n" + link:                               "sub-lattices",
		"N=4000000000 L=1\nJ=0 S=0 E=1":                   "declares 4000000000 nodes, but there are 2",
		"N=3 L=2\nJ=0 S=0 E=1\nJ=1 S=0 E=2":               "both node 1 and node 2 could be the end",
		"N=2 L=2\nJ=0 S=0 E=1\nJ=1 S=1 E=0":               "which node is the start",
		edit(format.SLF, "E=3", "E=8"):                    "in:9: this link uses node 8",
		edit(format.SLF, "J=1", "J=0"):                    "link 0 is defined twice",
		edit(format.SLF, "I=1", "I=0"):                    "node 0 was already defined on line 3",
		edit(format.SLF, "L=4", "L=5"):                    "declares 5 links, but there are 4",
		edit(format.Kaldi, "0,2,3", "nan,2,3"):            `in:5:9: expected a graph cost`,
		edit(format.Kaldi, "0,2,3", "2"):                  `"2" is not a Kaldi weight`,
		edit(format.Kaldi, "3\n\n", "x 3 4\n"):            "expected an arc or a final state",
		"0 1 a 0,5\n1\n":                                  "decimal point",
		"0 1 1 2\n1 2 3 4\n2\n":                           "give Options.Acceptor",
		"0 1 a 0.5\n1 2 b oops\n2\n":                      `in:2:7: expected a cost, not "oops"`,
		"0 1 a nan\n1\n":                                  "expected a cost",
		"0 1 a -inf\n1\n":                                 "+Inf",
		"0 1 a a 1\n1 2 b\n2\n":                           "wrong number of columns",
		"0 1 a\n1 2 b\n":                                  "no final state",
		"((('a',0,2),),)":                                 "in:1:10: this edge leads to node 2",
		"((('a',0,99999999999),),)":                       "leads to node 99999999999",
		"((('a',0,0),),)":                                 "at least one node",
		"((('a',0.5,0.5),),)":                             "the distance",
		"((('a',nan,1),),)":                               "expected a score",
		"(((‘a’,0,1),),)":                                 "straight quotes",
		"((('a',0,1),),) x":                               "the end of the line",
		"0 ||| a ||| lm= 2\n":                             `in:1:13: expected the total score`,
		"0 ||| a ||| f ||| inf\n":                         "+Inf",
		"0 ||||| a ||| -1\n":                              "not a line of an n-best list",
		edit(format.Mesh, "0.25", "-0.25"):                "not logarithms",
		edit(format.Mesh, "align 1", "align 0"):           "given twice",
		edit(format.Mesh, "align 1", "align 2"):           "allows for position 2",
		edit(format.Mesh, "ns 2", "ns 9999999999"):        "declares 9999999999 positions",
		edit(format.TargetGraph, "[0]", "[1]"):            "in:5:6: node 1 uses node 1",
		edit(format.TargetGraph, "2 3", "9999999999 3"):   "declares 9999999999 nodes",
		edit(format.TargetGraph, "\n2\n", "\n99999999\n"): "the file ends after 2",
		edit(format.TargetGraph, "=-1", "=NaN"):           "the feature's value",
		edit(format.CdecJSON, `"rule":3`, `"rule":4`):     "edge 2 has no rule",
		edit(format.CdecJSON, `"tail":[0]`, `"tail":[1]`): `no node numbered "1"`,
		edit(format.CdecJSON, `"tail":[],"feats":[0`, `"tail":[0],"feats":[0`): "has 1 tails, but its rule uses 0",
		edit(format.CdecJSON, `[0,-1]`, `[1,-1]`):                              `in:3:31: no feature numbered "1"`,
		edit(format.CdecJSON, `[1,2]`, `[1,3]`):                                `no edge numbered "3"`,
		edit(format.CdecJSON, `[1,2]`, `[1,1]`):                                "listed twice",
		edit(format.CdecJSON, `[1,2]`, `[1]`):                                  "belong to no node",
		edit(format.CdecJSON, `[1]"`, `[2]"`):                                  "has no tail for",
		samples[format.CdecJSON] + "{}":                                        "holds only one",
		`{"id":"a","status":"ok"}`:                                             `it has no "node"`,
		`{"other":` + strings.Repeat("[", 100000):                              "nests deeper",
		"S -> 'a'\n": "ReadForest",
	} {
		got := outcome(t, content, options{})
		assert.Contains(t, got, " ! in")
		assert.Contains(t, got, want)
	}
	assert.Contains(t, outcome(t, "a", options{Format: "htk"}), `no input format "htk"`)
	assert.Contains(t, outcome(t, strings.Repeat("a ", 1<<24+1), options{Format: format.Text}), "more than the limit")
}

func TestABadEntryDoesNotStopLaterOnes(t *testing.T) {
	for _, content := range []string{
		"a\nb\x00\nc\n",
		"x\n0 1 a 0,0,\n1\n\ny\n0 1 b 0,?,\n1\n\nz\n0 1 c 0,0,\n1\n",
		"x\n0 1 a 0,0,\n1\n\ny\n0 1 b 0,0,\nz\n0 1 c 0,0,\n1\n",
		"((('a',1),),)\n((('b',\n((('c',1),),)\n",
		"0 ||| a ||| 0\n1 ||| b ||| ?\n2 ||| c ||| 0\n",
	} {
		assert.Regexp(t, `^\w a:0\n\w ! in:\d.*\n\w c:0$`, outcome(t, content, options{}))
	}
}

func TestNBestScoresArePushed(t *testing.T) {
	for entry := range format.Read(testkit.Open(t, formats+"nbest/moses-mert.nbest"), "-", options{}) {
		input, err := entry.Load()
		require.NoError(t, err)
		l := input.Lattice
		best := l.Final
		words := map[[2]int32]bool{}
		for _, arc := range l.Arcs {
			best[arc.From] = max(best[arc.From], arc.Score)
			assert.False(t, words[[2]int32{arc.From, arc.Label}], "a prefix is not shared")
			words[[2]int32{arc.From, arc.Label}] = arc.Label != lattice.Empty
		}
		assert.Equal(t, make([]float64, len(best)-1), best[1:], "the best way on from a state must cost nothing")
	}
}

func TestForestsGoToTheCallersReader(t *testing.T) {
	const content = "# a forest\nS -> 'a\u00a0b'\n"
	input := only(t, content, options{ReadForest: func(r io.Reader, name string) (format.Input, error) {
		got, err := io.ReadAll(r)
		return format.Input{Warnings: []string{name, string(got)}}, err
	}})
	assert.Equal(t, []string{"in", content}, input.Warnings)
}

func TestIDsOfFiles(t *testing.T) {
	for name, want := range map[string]string{"dir/a.slf.gz": "a", "utt.1.slf": "utt.1", "-": "-", ".slf": ".slf", "a": "a"} {
		var ids []string
		for entry := range format.Read(strings.NewReader("UTTERANCE=other\n"+samples[format.SLF]), name, options{}) {
			ids = append(ids, entry.ID)
		}
		assert.Equal(t, []string{want}, ids)
	}
}

func TestTables(t *testing.T) {
	weights, err := format.ReadWeights(strings.NewReader("# tuned\nA 1.5\nB=-2\n[feature]\nKENLM name=LM0\n[weight]\nLM0= 0.5 # dense\nTM= 1 2\n"), "w")
	require.NoError(t, err)
	assert.Equal(t, map[string]float64{"A": 1.5, "B": -2, "LM0": 0.5, "TM_1": 1, "TM_2": 2}, weights)
	for content, want := range map[string]string{"": "no weights", "A\n": "w:1:2", "A 1 2": "end of the line", "A inf": "finite", "A 1\nA 2": "w:2: \"A\" already"} {
		_, err := format.ReadWeights(strings.NewReader(content), "w")
		assert.ErrorContains(t, err, want)
	}
	for content, want := range map[string]string{"": "empty", "1 a\n": "s:1:3", "a 1\nb 1\n": "already stands"} {
		_, err := format.ReadSymbols(strings.NewReader(content), "s")
		assert.ErrorContains(t, err, want)
	}
	symbols, err := format.ReadSymbols(strings.NewReader("a 1\n"), "s")
	require.NoError(t, err)
	assert.Contains(t, outcome(t, "0 1 1\n1 2 2\n2\n", options{Symbols: symbols}), "in:2: word number 2 is not in s")
}
