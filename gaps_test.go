package espalier_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/engine/backoff/arpatest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/ngram"
)

// classGrammar has a few phrases over three classes of words, with weights up to most.
func classGrammar(rng *rand.Rand, words []string, most float64) string {
	var source strings.Builder
	symbols := []string{"S", "P", "A", "B", "C", "A", "B", "'" + words[0] + "'"}
	source.WriteString("S -> A [.2] | P [.1]\nP -> B C [.2]\n")
	for range 6 {
		source.WriteString(symbols[rng.IntN(2)] + " ->")
		for range []int{0, 1, 2, 2, 2, 2, 3, 3}[rng.IntN(8)] {
			source.WriteString(" " + symbols[rng.IntN(len(symbols))])
		}
		fmt.Fprintf(&source, " [%.4f]\n", 0.01+most*rng.Float64())
	}
	for i, word := range words {
		for _, class := range []int{i % 3, rng.IntN(3)} {
			fmt.Fprintf(&source, "%s -> '%s' [%.5f]\n", symbols[2+class], word, (0.01+rng.Float64())/float64(len(words)))
		}
	}
	return source.String()
}

func TestPrefixWeightsEqualWholeForest(t *testing.T) {
	words := []string{"a", "b", "c"}
	finite, infinite := 0, 0
	for seed := range 600 {
		rng := testkit.Random(seed)
		g := grammarOf(t, classGrammar(rng, words, []float64{0.2, 0.9}[seed%2]))
		in := espalier.Input{Lattice: testkit.RandomLattice(rng, []string{"a", "b", "c", "<?>"}, 5)}
		o := espalier.Options{Prefix: true, Total: true, WordPenalty: -0.3 * float64(seed%3), Edits: seed % 7 / 6}
		p := parserOf(t, g, nil, o)
		_, want, err := p.Intersect(t.Context(), in)
		require.NoError(t, err, "seed %d", seed)
		got, err := p.Parse(t.Context(), in)
		require.NoError(t, err, "seed %d", seed)
		require.Contains(t, got.Stats.Method, "complete")
		if math.IsInf(*want.Total, 0) {
			require.Equal(t, *want.Total, *got.Total, "seed %d", seed)
			require.Equal(t, *want.Total > 0, strings.Contains(got.Message, "diverges"), "seed %d", seed)
			infinite++
			continue
		}
		require.InDelta(t, *want.Total, *got.Total, 1e-7, "seed %d", seed)
		finite++
	}
	require.Greater(t, finite, 100)
	require.Greater(t, infinite, 12)
}

func TestAnInfiniteTotalNamesWhatDiverges(t *testing.T) {
	for source, o := range map[string]espalier.Options{
		"Top -> Run\nRun -> Run 'on' | 'lamp'":          {Total: true, Prefix: true},
		"Top -> Run\nRun -> Run [1] | 'lamp' 'on' [.5]": {Total: true},
	} {
		result, err := parserOf(t, grammarOf(t, source), nil, o).Parse(t.Context(), espalier.Sentence("lamp", "on"))
		require.NoError(t, err)
		require.True(t, result.Exact)
		require.Equal(t, "the total is infinite: the sum over the derivations of Run diverges", result.Message)
	}
}

func TestRefinedNGramEqualsWholeForest(t *testing.T) {
	var words []string
	for i := range 36 {
		words = append(words, fmt.Sprint("w", i))
	}
	proved, unproved := 0, 0
	for seed := range 150 {
		rng := testkit.Random(seed)
		g := grammarOf(t, classGrammar(rng, words, 0.3))
		// The model lacks most words, which keeps the whole forest small.
		lm, _, err := ngram.Read(strings.NewReader(arpatest.Random(rng, words[:4]).ARPA(rng)), "lm")
		require.NoError(t, err)
		said := []string{"w0", "w1", "w2", "w9", "<?>", "<*>"}
		in := espalier.Sentence(said[rng.IntN(6)], said[4+rng.IntN(2)], said[rng.IntN(4)])
		if seed%3 == 0 {
			in = espalier.Input{Lattice: testkit.RandomLattice(rng, said[:5], 4)}
		}
		o := espalier.Options{K: 1 + 3*rng.IntN(2), Unique: seed%4 == 1, Prefix: seed%3 == 0, WordPenalty: -2}
		whole, _, err := parserOf(t, g, lm, o).Intersect(t.Context(), in)
		require.NoError(t, err, "seed %d", seed)
		want, err := whole.KBest(t.Context(), o.K, o.Unique)
		require.NoError(t, err, "seed %d", seed)
		for _, o.Effort = range []float64{1, 3e-4, 1.5e-4, 7e-5} {
			got, err := parserOf(t, g, lm, o).Parse(t.Context(), in)
			require.NoError(t, err, "seed %d", seed)
			if !got.Exact {
				require.Less(t, o.Effort, 1.0, "seed %d", seed)
				require.LessOrEqual(t, got.Best[0].Score, want[0].Score()+1e-9, "seed %d", seed)
				require.GreaterOrEqual(t, *got.Bound, want[0].Score()-1e-9, "seed %d", seed)
				unproved++
				continue
			}
			require.Len(t, got.Best, len(want), "seed %d", seed)
			for i, d := range want {
				require.InDelta(t, d.Score(), got.Best[i].Score, 1e-8, "seed %d", seed)
			}
			if strings.HasPrefix(got.Stats.Method, "refine") {
				proved++
			}
		}
	}
	require.Greater(t, proved, 40)
	require.Greater(t, unproved, 3)
}
