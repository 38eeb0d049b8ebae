package espalier_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
)

// loadFiles writes names and contents in turn, and loads the first as a grammar.
func loadFiles(t *testing.T, files ...string) (*espalier.Grammar, error) {
	folder := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		require.NoError(t, os.WriteFile(filepath.Join(folder, files[i]), []byte(files[i+1]), 0o666))
	}
	return espalier.LoadGrammar(filepath.Join(folder, files[0]), espalier.GrammarOptions{})
}

const lampFSG = "# lamps\nFSG_BEGIN lamp\nN 900000000000\nS 0\nF 3\nT 0 1 1.0 lamp\nTRANSITION 1 2 0.7 on\nT 1 2 0.1 on\n" +
	"T 1 2 0.3 off\nT 1 1 0.5\nT 2 3 0.5 <sil>\nFSG_END\n"

var otherToolsGrammars = []struct {
	files                     []string
	sentence, parse, warnings string
}{
	{[]string{"a.fsg", lampFSG}, "lamp on", "0.35 (State0 lamp (State1 on (State2 (State3))))", ""},
	{[]string{"a.txt", "<grammar root='c'><rule id='c'>lamp <item repeat='0-1'>on</item></rule></grammar>"}, "lamp on", "1 (c lamp on)", ""},
	{[]string{"a.gram", "#ABNF 1.0;\nroot $c; $c = $<b.gram> on;", "b.gram", "#ABNF 1.0;\nroot $d; $d = lamp;"}, "lamp on", "1 (c (b.d lamp) on)", ""},
	{[]string{"a.txt", "public <c> = lamp <s>;\n<s> = on | off;"}, "lamp on", "1 (c lamp (s on))", "no JSGF header"},

	{[]string{"a.gr", "# counts\n3\tState\ton # or so\n1\tROOT\tlamp State\n1\tState\toff\n"}, "lamp on", "0.75 (ROOT lamp (State on))", ""},
	{[]string{"a.txt", "1 S lamp T\n0.5 T on\n0.25 T off\n"}, "lamp on", "0.5 (S lamp (T on))", ""},
	{[]string{"a.txt", "2 0.1 S --> lamp T\n3 T --> on\nT --> off\n"}, "lamp on", "0.75 (S lamp (T on))", ""},
	{[]string{"a.gram", "4 S # CD\n4 S CD\n", "a.lex", "#\t# 2\nnine\tCD 3 nine\tS 8 nine\nten\tCD\t1\n"}, "# nine", "0.1875 (S (# #) (CD nine))", ""},
	{[]string{"grammar", "1 S N V\n", "lexicon", "otters\tN 1\nswim\tV 1/3\tN 2/3\n"}, "otters swim", "0.6 (S (N otters) (V swim))", ""},
	{[]string{"a.rules", "S\tN\tV\t01\t1/2\nROOT\tS\t0\t1\n", "a.lex", "otters\tN\t1\nswim\tV\t0x1p-1\n"}, "otters swim", "0.25 (ROOT (S (N otters) (V swim)))", ""},
	{[]string{"a.rules", "1 S N V\n"}, "N V", "1 (S N V)", "no lexicon was found"},
	{[]string{"a.gr", "1 S lamp\n", "a.lex", "lamp L AE M P\n"}, "lamp", "1 (S lamp)", "is not used"},

	{[]string{"a.txt", "Grammar with 2 productions (start state = S)\n    T -> 'on' [0.5]\n    S -> 'lamp' T [1.0]"}, "lamp on", "0.5 (S lamp (T on))", ""},
	{[]string{"a.pcfg", "# a comment\nQP -> CD [0.9]\nQP -> # CD [0.1]\n# -> '#' [1.0]\nCD -> 'nine'"}, "# nine", "0.1 (QP (# #) (CD nine))", ""},
	{[]string{"a.pcfg", "QP -> CD [0.9]\nQP -> # CD [0.1]\nCD -> 'nine'"}, "", "1 (QP)", "a.pcfg:2:7: this # begins a comment"},
	{[]string{"a.cfg", "# -> is the arrow\nS -> 'a' # see [1] above\nS -> # nothing"}, "a", "1 (S a)", ""},
	{[]string{"a.pcfg", "S -> `` N '' [1.0]\n`` -> '``'\n'' -> \"''\"\nN -> 'moss'"}, "`` moss ''", "1 (S (`` ``) (N moss) ('' ''))", ""},
	{[]string{"a.cfg", "S -> N\nN -> 'a'\nN -> 'a' | 'a'"}, "a", "1 (S (N a))", `look alike: "N -> 'a'"`},
	{[]string{"a.cfg", "S -> N+\nN -> 'a'\nN -> 'a'"}, "a", "1 (S (N a))", `look alike: "N -> 'a'"`},
	{[]string{"a.cfg", "S -> 'Port Alder' | 'a' | ' '"}, "a", "1 (S a)", `can match "Port Alder";`},
}

func TestGrammarsOfOtherTools(t *testing.T) {
	for _, c := range otherToolsGrammars {
		g, err := loadFiles(t, c.files...)
		if !assert.NoError(t, err, c.files) {
			continue
		}
		warnings := strings.Join(append(g.Warnings, g.Defects()...), "\n")
		assert.Contains(t, warnings, c.warnings)
		assert.Equal(t, c.warnings == "", warnings == "", warnings)
		result, err := parserOf(t, g, nil, espalier.Options{}).Parse(t.Context(), espalier.Sentence(strings.Fields(c.sentence)...))
		require.NoError(t, err)
		if assert.False(t, result.Empty, c.files) {
			assert.Equal(t, c.parse, fmt.Sprintf("%.4g %v", math.Exp(result.Best[0].Score), result.Best[0].Tree))
		}
	}
}

func TestFaultsInGrammarsOfOtherTools(t *testing.T) {
	for want, files := range map[string][]string{
		"a.fsg:11:1: the file ends before FSG_END":       {"a.fsg", strings.TrimSuffix(lampFSG, "FSG_END\n")},
		`a.fsg:6:1: "-1" is not a probability`:           {"a.fsg", strings.Replace(lampFSG, "1.0", "-1", 1)},
		`a.fsg:5:1: "3" is not a state`:                  {"a.fsg", strings.Replace(lampFSG, "900000000000", "3", 1)},
		`a.gr:2:1: "-0.5" is not a weight`:               {"a.gr", "1 S T\n-0.5 T on"},
		"a.rules:1:1: the yield \"0,1\" makes this rule": {"a.rules", "VP_2\tV\tN\t0,1\t1"},
		`a.lex:2:5: the tag "NN" has no weight`:          {"a.gram", "1 S NN", "a.lex", "a\tNN 1\nbee\tNN"},
		"synchronous rules":                              {"a.txt", "[S] ||| lamp [T] ||| -0.1\n[T] ||| on ||| -0.4"},
		"a grammar was expected here":                    {"a.html", "<!DOCTYPE html><p>"},
	} {
		_, err := loadFiles(t, files...)
		assert.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(*espalier.FileError))
	}
}

func TestDamagedGrammarsGiveAResultOrAFault(t *testing.T) {
	for seed := range 1500 {
		rng := testkit.Random(seed)
		c := otherToolsGrammars[seed%len(otherToolsGrammars)]
		files := append([]string(nil), c.files...)
		damaged := 1 + 2*rng.IntN(len(files)/2)
		files[damaged] = testkit.Damage(rng, files[damaged])
		g, err := loadFiles(t, files...)
		if err != nil {
			require.ErrorAs(t, err, new(*espalier.FileError), files)
			continue
		}
		_, err = parserOf(t, g, nil, espalier.Options{}).Check(t.Context(), espalier.Sentence(strings.Fields(c.sentence)...))
		require.NoError(t, err, files)
	}
}
