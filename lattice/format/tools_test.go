package format_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

const (
	sphinxLattice = "# getcwd: .\n# -logbase 2.718281828459045\n#\nFrames 40\n#\nNodes 4 (NODEID WORD STARTFRAME FIRST-ENDFRAME LAST-ENDFRAME)\n" +
		"0 go(2) 35 39 39 ; 0\n1 to 5 30 34 ; 1\n2 <s> 0 2 4 ; 2\n3 <sil> 5 34 34 ; 3\n#\nInitial 2\nFinal 0\n#\nBestSegAscr 0 (NODEID ENDFRAME ASCORE)\n#\n" +
		"Edges (FROM-NODEID TO-NODEID ASCORE)\n2 1 -2\n2 3 -2\n1 0 -9\n3 0 -20\nEnd\n"
	pocketSphinxSLF = "VERSION=1.0\nstart=2\nend=0\nN=3 L=2\nI=0 t=0.9 W=!SENT_END\nI=1 t=0.2 W=go\nI=2 t=0.00 W=!SENT_START\n" +
		"J=0 S=2 E=1 a=-1 p=1\nJ=1 S=1 E=0 a=-7 p=1\n"
	featuredPLF = "((('a',{'Asr':-1,'Other':5},1),('b',-2,-3,x=4,1),),)\n"
)

// toolCases are files as other tools write them, with their outcomes and a piece of each warning.
var toolCases = []struct {
	name, content string
	options       options
	want, warning string
}{
	{"k2 acceptor", "0 1 1 -0.1\n0 1 2 -5.0\n1 2 0 -0.2\n2 3 -1 0\n3\n", options{}, "in 1:-0.3 2:-5.2", "numbers"},
	{"k2 with whole scores", "0 1 1 -1\n1 2 -1 0\n2\n", options{}, "in 1:-1", "numbers"},
	{"k2 transducer", "0 1 7 1 -0.5\n1 2 -1 -1 0\n2\n", options{}, "in 1:-0.5", "numbers"},
	{"k2 for OpenFst", "0 1 7 1 0.5\n1 2 -1 -1 -0\n2\n", options{Format: format.OpenFst}, "in 1:-0.5", "numbers"},
	{"k2 in doubt", "0 1 7 1 0.5\n1 2 -1 -1 -0\n2\n", options{}, "in 1:0.5", "openfst=True"},
	{"k2 ragged", "0 1 7 [ 1 3 ] -0.1\n0 1 8 [ 2 ] -5.0\n1 2 0 [ ] -0.2\n2 3 -1 [ -1 ] 0\n3\n", options{}, "in 1_3:-0.3 2:-5.2", "numbers"},
	{"k2 printed", "k2.Fsa: 0 1 4 -1\n1 2 -1 0\n2\nproperties_str = \"Valid|Nonempty\".\nlm_scores: tensor([1.,\n 2.])\n", options{}, "in 4:-1", "numbers"},
	{"k2 vector", "k2.FsaVec: \nFsaVec[0]: 0 1 -1 -1\n1\nFsaVec[1]: FsaVec[2]: 0 1 5 -2\n1 2 -1 0\n2\n", options{}, "in-1 :-1\nin-2\nin-3 5:-2", "numbers"},
	{"the word -1", "0 1 -1 -1 2\n1 2 plus plus\n2\n", options{}, "in -1_plus:-2", ""},
	{"OpenGrm's empty word", "0 1 a a 0.5\n1 2 <epsilon> <epsilon>\n2\n", options{}, "in a:-0.5", ""},

	{"lattice-to-fst", "u \n0\t1\ta\ta\t0.5\n0\t1\tb\tb\n1\t2\n\n", options{}, "u a:-2.5 b:-2", ""},
	{"digits in a spelt archive", "u \n0 1 4 1,2,\n1 2 0 0,0,\n2\n\nv \n0 1 oh 1,2,\n1\n", options{}, "u 4_0:-3\nv oh:-3", ""},
	{"digits alone", "u \n0 1 0 1,2,\n1\n", options{}, "u :-3", "0 as no word"},
	{"digits said to be spelt", "u \n0 1 0 1,2,\n1\n", options{Spelt: true}, "u 0:-3", ""},

	{"scores on nodes", "N=2 L=2\nJ=0 S=0 E=1 l=-2\nJ=1 S=0 E=1 a=-1\nI=0\nI=1 W=a a=-50 x3=-1\n", options{}, "in a:-2 a:-53", ""},
	{"SRILM's scales", "ngscale=10 duscale=2 x9scale=3\nN=2 L=1\nJ=0 S=0 E=1 W=a n=-1 ds=-1 x9=-1\n", options{}, "in a:-15", ""},
	{"no language model", "N=2 L=1\nJ=0 S=0 E=1 W=a n=-1 l=-1 a=-1\n", options{GraphScale: new(0.0)}, "in a:-1", ""},
	{"unknown score", "N=2 L=1\nJ=0 S=0 E=1 W=a a=-1 conf=0.5 v=1\n", options{}, "in a:-1", `"conf="`},
	{"unknown scale", "amscale=12\nN=2 L=1\nJ=0 S=0 E=1 W=a a=-1\n", options{}, "in a:-1", `"amscale="`},
	{"only posteriors", "N=2 L=1\nJ=0 S=0 E=1 W=a p=0.5\n", options{}, "in a:0", "p="},
	{"pause", "wdpenalty=-3\nN=3 L=2\nJ=0 S=0 E=1 W=a\nJ=1 S=1 E=2 W=-pau- a=-1\n", options{}, "in a:-4", ""},
	{"SRILM's octal", `N=2 L=1` + "\n" + `J=0 S=0 E=1 W=th\0303\0251` + "\n", options{}, "in thé:0", ""},
	{"backward", "dir=b\nN=2 L=1\nI=0 W=a a=-1\nI=1 W=b\nJ=0 S=0 E=1\n", options{}, "in a_b:-1", ""},

	{"Sphinx lattice", sphinxLattice, options{}, "in go:-22 to_go:-11", ""},
	{"joined Sphinx lattices", sphinxLattice + sphinxLattice, options{}, "in-1 go:-22 to_go:-11\nin-2 go:-22 to_go:-11", ""},
	{"Sphinx list", "go on -10000\n(null) -20000\n", options{}, "in :-1.9999 go_on:-0.99995", ""},
	{"numbers that end sentences", "it is -5\nor -10\n", options{}, "1 it_is_-5:0\n2 or_-10:0", ""},

	{"PLF features", featuredPLF, options{Weights: map[string]float64{"Asr": 2, "LatticeCost_1": 1, "x": 1}}, "1 a:-2 b:1", `"Other"`},
	{"PLF features of Moses", "((('b',-2,-3,1),),)\n", options{Weights: map[string]float64{"InputFeature0_1": 1, "InputFeature0_2": 2}}, "1 b:-8", ""},
	{"PLF features, no weights", featuredPLF, options{}, "1 a:0 b:-2", `"Asr"`},
	{"PLF with other weights", "((('b',-2,1),),)\n", options{Weights: map[string]float64{"LM": 3}}, "1 b:-2", "do not name"},
	{"PLF distances", "((('a',-1.0,1.0),),(('b',-0.5),),)\n", options{}, "1 a_b:-1.5", ""},
	{"PLF in seg", `<seg id="0"> ((('a',-1,1),),) </seg>` + "\n<seg>b c</seg>\n", options{}, "1 a:-1\n2 b_c:0", ""},
	{"PLF among sentences", "a b\n((('a',-1,1),),)\n( c )\n", options{}, "1 a_b:0\n2 a:-1\n3 (_c_):0", "as sentences"},
	{"PLF as text", "((('a',-1,1),),)\n", options{Format: format.Text}, "1 ((('a',-1,1),),):0", ""},

	{"Moses -tt", "0 ||| a b |0-1,wa=0-0 1-1 ,total=-1.5, LM0= -3| c |2-2|  ||| LM0= -5 ||| -2.5\n", options{}, "0 a_b_c:-2.5", ""},
	{"source column", "0 ||| x ||| a ||| lm_0=-2 ||| -1\n0 ||| x ||| 4 ||| lm_0=-3 ||| -2\n", options{}, "0 4:-2 a:-1", ""},
	{"source, no features", "0 ||| x y ||| a b ||| -1\n", options{}, "0 a_b:-1", ""},
	{"alignment column", "0 ||| a ||| d: 0 lm: -2 ||| -1 ||| 0-0 ||| 3\n", options{}, "0 a:-1", ""},
	{"no scores", "1 ||| a\n1 ||| b\n", options{}, "1 a:0 b:0", "no scores"},
	{"fairseq", "log\nS-4\tx\nH-4\t-1.0\ta .\nD-4\t-1.0\ta.\nP-4\t-1 -1\nS-2\ty\nH-2\t-2.0\tb@@ c\nD-2\t-2.0\tbc\nBLEU4 = 3\n", options{}, "4 a_.:-0.693147\n2 bc:-1.386294", ""},
	{"mesh with more posteriors", "numaligns 1\nalign 0 a 1\ntransposterior 0 0.9\nposterior 0 0.9\n", options{}, "in a:0", ""},

	{"treebank", "( (S\n (NP (-NONE- *)) (VP (VB go))))\n(ROOT (NP (DT a) (NN b)))\n", options{}, "1 go:0\n2 a_b:0", ""},
	{"Sphinx list cut short", "go on -10000\ngo in -10000\ngo -1", options{}, "in go:-0.0001 go_in:-0.99995 go_on:-0.99995", "truncated"},
	{"list", "a b\n\na c\n", options{Format: format.List}, "in a_b:0 a_c:0", ""},
}

func warningsOf(content string, o options) string {
	var warnings []string
	for _, entry := range entries(content, o) {
		input, _ := entry.Load()
		warnings = append(warnings, input.Warnings...)
	}
	return strings.Join(warnings, "\n")
}

func TestFilesOfOtherTools(t *testing.T) {
	for _, c := range toolCases {
		t.Run(c.name, func(t *testing.T) {
			assert.Equal(t, c.want, outcome(t, c.content, c.options))
			assert.Equal(t, c.want, outcome(t, "\ufeff"+strings.ReplaceAll(c.content, "\n", "\r\n"), c.options))
			if c.warning == "" {
				assert.Empty(t, warningsOf(c.content, c.options))
			} else {
				assert.Contains(t, warningsOf(c.content, c.options), c.warning)
			}
		})
	}
}

func TestDamagedFilesOfOtherTools(t *testing.T) {
	for seed, c := range toolCases {
		rng := testkit.Random(seed)
		o := c.options
		for i := range 100 {
			from := rng.IntN(len(c.content))
			to := min(len(c.content), from+rng.IntN(1<<rng.IntN(8)))
			pieces := []string{"", "\n", " ", "-1", "[", "|||", "1e999", "99999999999", c.content[rng.IntN(len(c.content)):]}
			if i == 50 && o.Format == "" {
				o.Format = detect(t, c.content)
			}
			checkEntries(t, c.content[:from]+pieces[rng.IntN(len(pieces))]+c.content[to:], o)
		}
	}
}

func TestAPLFLineFarDownIsALattice(t *testing.T) {
	got := outcome(t, strings.Repeat("a\n", 300)+"((('b',-1,1),),)\n", options{})
	assert.True(t, strings.HasSuffix(got, "\n301 b:-1"))
}

func TestADamagedFirstLineDoesNotHideJSONLines(t *testing.T) {
	found, err := format.Detect([]byte("// saved\n{\"sentence\": \"go\"}\n{\"sentence\": \"stay\"}\n"), "in")
	require.NoError(t, err)
	assert.Equal(t, format.JSONLines, found)
}

func TestWhatIsNotProseGetsAWarning(t *testing.T) {
	for content, want := range map[string]string{
		"utt A 0.10 0.30 go 0.9\n":               "CTM",
		"1\tGo\tgo\tVERB\t_\t_\t0\troot\n":       "CoNLL",
		"[\n {\n  \"sentence\": \"go\"\n }\n]\n": "JSON",
		"0.1,0.9\n0.8,0.2\n":                     "numbers",
		"-120.5 -8.1 2 go home\n":                "SRILM",
		"das haus ||| the house ||| 0.5\n":       "phrase table",
		"sleeps: (S (NP!) (V sleeps))\n":         "TAG",
		"go home (utt1)\n":                       "end in their ids",
		"go home (utt -2741)\n":                  "end in their ids",
		"utt001 go home\nutt002 stay\n":          "begin with their ids",
		"<eps> 0\ngo 1\n":                        "symbol table",
		"go home\tgeh heim\n":                    "tabs",
		"id,text,score\n1,go home,3\n":           "comma",
		"<doc>\n<p id=\"1\">go</p>\n</doc>":      "markup",
	} {
		assert.Contains(t, warningsOf(content, options{}), want, content)
		assert.Empty(t, warningsOf(content, options{Format: format.Text}))
	}
	for _, content := range []string{"go home\n", "3 + 4\n", "9 1 1\n", "1,200 people, or so\n", "( a + b )\n", "x = 1\n", "channel 5\n", "3 * (4-2)\n", "go\thome\n"} {
		assert.Empty(t, warningsOf(content, options{}), content)
	}
	for _, file := range []string{"gum/test.txt", "grammars/atis_sentences.txt"} {
		for entry := range format.Read(testkit.Open(t, file), file, options{}) {
			input, err := entry.Load()
			require.NoError(t, err)
			require.Empty(t, input.Warnings)
		}
	}
}

// timedWords lists the word arcs of a lattice with their start, end and score.
func timedWords(l *lattice.Lattice) map[string][3]float64 {
	words := map[string][3]float64{}
	for _, arc := range l.Arcs {
		if arc.Label != lattice.Empty {
			words[l.Words[arc.Label]] = [3]float64{l.Times[arc.From], l.Times[arc.To], arc.Score}
		}
	}
	return words
}

func TestTimesOfWords(t *testing.T) {
	type times = map[string][3]float64
	const htk = "N=3 L=2\nI=0 t=0 W=!NULL\nI=1 t=0.2 W=<s>\nI=2 t=0.9 W=go\nJ=0 S=0 E=1 a=-1\nJ=1 S=1 E=2 a=-7\n"
	for content, want := range map[string]times{
		htk:                {"go": {0.2, 0.9, -7}},
		"tscale=2\n" + htk: {"go": {0.4, 1.8, -7}},
		pocketSphinxSLF:    {"go": {0.2, 0.9, -7}},
		"# Lattice generated by PocketSphinx\n" + strings.ReplaceAll(pocketSphinxSLF, " p=1", ""): {"go": {0.2, 0.9, -7}},
		sphinxLattice: {"to": {0.05, 0.35, -9}, "go": {0.35, 0.4, 0}},
	} {
		l := only(t, content, options{}).Lattice
		assert.Equal(t, want, timedWords(l), content)
		assert.Equal(t, want, timedWords(only(t, written(t, format.SLF, format.WriteOptions{}, l), options{}).Lattice))
	}
	assert.Nil(t, only(t, strings.Replace(htk, " t=0.2", "", 1), options{}).Lattice.Times)
}

// HTK keeps words on nodes, and refuses links that bring different ones to a node.
func TestWrittenSLFHasOneWordANode(t *testing.T) {
	for seed := range 50 {
		l := abcLattice(seed)
		content := written(t, format.SLF, format.WriteOptions{}, l)
		words := map[string]string{}
		for _, link := range regexp.MustCompile(`E=(\d+) W=(\S+)`).FindAllStringSubmatch(content, -1) {
			if word, seen := words[link[1]]; seen {
				require.Equal(t, word, link[2], content)
			}
			words[link[1]] = link[2]
		}
		assert.Equal(t, enumerate(l), candidates(t, only(t, content, options{})))
	}
}

func TestWritingForMoses(t *testing.T) {
	moses := format.WriteOptions{Moses: true}
	const plf = "((('a',0.5,1),('b',0.25,1),),)\n"
	l := only(t, plf, options{Probabilities: true}).Lattice
	assert.Equal(t, plf, written(t, format.PLF, moses, l))

	graph := written(t, format.TargetGraph, moses, l)
	assert.Regexp(t, `^# target \|\|\| features \|\|\| source-covered\n\d+ \d+\n((\d+|[^|\n]* \|\|\| \S+ \|\|\| 0)\n)+$`, graph)
	assert.Equal(t, enumerate(l), candidates(t, only(t, graph, options{})))

	far := only(t, "((('a',-200,1),('b',-201,1),),(('c',199,1),),)", options{}).Lattice
	assert.Equal(t, "1 a_c:-1 b_c:-2", outcome(t, written(t, format.PLF, moses, far), options{Probabilities: true}))

	l.Arcs[0].Score = -200
	w, err := format.NewWriter(t.Output(), format.PLF, moses)
	require.NoError(t, err)
	assert.ErrorIs(t, w.Write(t.Context(), "u", format.Input{Lattice: l}), format.ErrCannotHold)
}
