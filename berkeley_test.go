package espalier_test

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

func latentParser(t testing.TB, o espalier.Options) *espalier.Parser {
	g, err := espalier.LoadGrammar(testkit.Data(t, "gum/latent/gum.grammar.gz"), espalier.GrammarOptions{})
	require.NoError(t, err)
	parser, err := espalier.NewParser(g, nil, o)
	require.NoError(t, err)
	return parser
}

func latentSentences(t testing.TB) (inputs []espalier.Input) {
	content, err := os.ReadFile(testkit.Data(t, "gum/latent/test.txt"))
	require.NoError(t, err)
	for line := range strings.Lines(string(content)) {
		inputs = append(inputs, espalier.Input{Lattice: lattice.FromWords(strings.Fields(line))})
	}
	return inputs
}

func TestLatentGrammarGivesTheExpectedValues(t *testing.T) {
	parser := latentParser(t, espalier.Options{Total: true})
	expected := testkit.Table(t, "gum/latent/expected.tsv")[1:]
	inputs := latentSentences(t)
	require.Len(t, inputs, len(expected))
	for i, in := range inputs {
		result, err := parser.Parse(t.Context(), in)
		require.NoError(t, err)
		for column, got := range []float64{result.Best[0].Score, *result.Total} {
			want, err := strconv.ParseFloat(expected[i][1+column], 64)
			require.NoError(t, err)
			require.InDelta(t, want, got, 1e-8, "sentence %d", i+1)
		}
	}
}

func BenchmarkLatentGrammar(b *testing.B) {
	inputs := latentSentences(b)
	for name, o := range map[string]espalier.Options{"best": {}, "total": {Total: true}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				parser := latentParser(b, o)
				for _, in := range inputs {
					_, err := parser.Parse(b.Context(), in)
					require.NoError(b, err)
				}
			}
		})
	}
}

const (
	smallBerkeleyRules = "ROOT_0 -> ROOT_0 1.0\r\nROOT_0 -> W_0 ROOT_0 5.0E-1\r\nROOT_0 -> W_1 0.5\r\n"
	smallBerkeleyWords = "W UNK-INITC [0.1, 0.01]\nW UNK-CAPS [0.2, 0.02]\nW UNK [0.3, 0.03]\nW a [0.4, 0.0]\n"
)

func loadBerkeley(t *testing.T, rules, words string) (*espalier.Grammar, error) {
	stem := filepath.Join(t.TempDir(), "small")
	require.NoError(t, os.WriteFile(stem+".grammar", []byte(rules), 0o600))
	if words != "" {
		require.NoError(t, os.WriteFile(stem+".lexicon", []byte(words), 0o600))
	}
	return espalier.LoadGrammar(stem+".grammar", espalier.GrammarOptions{})
}

func TestFaultsInBerkeleyFilesAreNamed(t *testing.T) {
	for _, c := range []struct{ rules, words, message string }{
		{rules: smallBerkeleyRules, message: "small.lexicon, which is missing"},
		{rules: smallBerkeleyRules + "A_0 -> B_0", words: smallBerkeleyWords, message: "small.grammar:4:1: this is not a"},
		{rules: smallBerkeleyRules, words: "W a [0.5, NaN]", message: `small.lexicon:1:11: "NaN" is not a weight`},
		{rules: smallBerkeleyRules, words: "W a [0.5, 0.", message: "small.lexicon:1:1: this is not an entry"},
		{rules: "A_0 -> W_0 1.0", words: smallBerkeleyWords, message: "no rule for ROOT_0"},
		{rules: smallBerkeleyWords, message: "this is the lexicon"},
	} {
		_, err := loadBerkeley(t, c.rules, c.words)
		require.ErrorContains(t, err, c.message)
	}
}

// An unknown word with a capital has one class at the beginning of a sentence, and another elsewhere.
func TestFirstWordsHaveTheirOwnClassInEveryInput(t *testing.T) {
	g, err := loadBerkeley(t, smallBerkeleyRules, smallBerkeleyWords)
	require.NoError(t, err)
	parser, err := espalier.NewParser(g, nil, espalier.Options{K: 1000})
	require.NoError(t, err)
	scoreAlone := func(words []string) float64 {
		classes := strings.Replace(strings.Join(words, " "), "Otter", "UNK-CAPS", len(words))
		if words[0] == "Otter" {
			classes = strings.Replace(classes, "CAPS", "INITC", 1)
		}
		result, err := parser.Parse(t.Context(), espalier.Input{Lattice: lattice.FromWords(strings.Fields(classes))})
		require.NoError(t, err)
		return result.Best[0].Score
	}
	checked := 0
	for seed := range 100 {
		l := testkit.RandomLattice(testkit.Random(seed), []string{"Otter", "a", "swims"}, 5)
		paths := 0
		for _, path := range testkit.Paths(l, 10) {
			if len(path.Words) > 0 && path.Words[len(path.Words)-1] != "a" {
				paths++
			}
		}
		inputs := []espalier.Input{{Lattice: l}, {Forest: espalier.Input{Lattice: l}.AsForest()}}
		for i, algorithm := range []espalier.Algorithm{espalier.Auto, espalier.CKY} {
			each, err := parser.With(espalier.Options{K: 1000, Algorithm: algorithm})
			require.NoError(t, err)
			result, err := each.Parse(t.Context(), inputs[i])
			require.NoError(t, err)
			require.Len(t, result.Best, paths, "seed %d", seed)
			for _, c := range result.Best {
				require.InDelta(t, scoreAlone(c.Words), c.ModelScore, 1e-9, "seed %d, %q", seed, c.Words)
				checked++
			}
		}
	}
	require.Greater(t, checked, 200)
}
