package espalier_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/ngram"
)

// matched aligns two sentences with the whole table, at sclite's costs.
func matched(result, other []string) []bool {
	cost := make([][]int, len(result)+1)
	pair := func(i, j int) int {
		if result[i-1] == other[j-1] {
			return cost[i-1][j-1]
		}
		return cost[i-1][j-1] + 4
	}
	for i := range cost {
		cost[i] = make([]int, len(other)+1)
		for j := range cost[i] {
			cost[i][j] = 3 * (i + j)
			if i > 0 && j > 0 {
				cost[i][j] = min(pair(i, j), cost[i-1][j]+3, cost[i][j-1]+3)
			}
		}
	}
	kept := make([]bool, len(result))
	for i, j := len(result), len(other); i > 0 && j > 0; {
		switch cost[i][j] {
		case pair(i, j):
			kept[i-1] = result[i-1] == other[j-1]
			i, j = i-1, j-1
		case cost[i][j-1] + 3:
			j--
		default:
			i--
		}
	}
	return kept
}

// requireConfidences compares a result with sums over weights, which are by sentence.
func requireConfidences(t *testing.T, result espalier.Result, weights map[string]float64, name ...any) {
	t.Helper()
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	require.True(t, result.Exact, result.Message)
	for _, c := range result.Best {
		require.InDelta(t, weights[strings.Join(c.Words, " ")]/total, *c.Confidence, 1e-6, name...)
		want := make([]float64, len(c.Words))
		for sentence, weight := range weights {
			for i, kept := range matched(c.Words, strings.Fields(sentence)) {
				if kept {
					want[i] += weight / total
				}
			}
		}
		require.InDeltaSlice(t, want, c.WordConfidences, 1e-6, name...)
	}
}

// listedWeights sums every derivation of an input, by sentence.
func listedWeights(t *testing.T, p *espalier.Parser, o espalier.Options, in espalier.Input) map[string]float64 {
	o.K = 1 << 20
	lister, err := p.With(o)
	require.NoError(t, err)
	all, err := lister.Parse(t.Context(), in)
	require.NoError(t, err)
	weights := map[string]float64{}
	for _, c := range all.Best {
		weights[strings.Join(c.Words, " ")] += math.Exp(c.Score)
	}
	return weights
}

const bigrams = `\data\
ngram 1=5
ngram 2=2

\1-grams:
-1 <s> -0.3
-0.7 </s>
-0.5 a -0.2
-0.6 b -0.1
-0.9 c

\2-grams:
-0.1 a b
-0.2 b a

\end\
`

func TestConfidencesEqualEnumeration(t *testing.T) {
	lm, _, err := ngram.Read(strings.NewReader(bigrams), "lm")
	require.NoError(t, err)
	grammars := []*espalier.Grammar{
		nil,
		grammarOf(t, "S -> S S [0.2] | 'a' [0.3] | 'b' [0.4] | 'c' [0.1]"),
		// These tie together words that are far apart, as no scores on arcs can.
		grammarOf(t, "S -> 'a' X 'a' [0.5] | 'b' X 'b' [0.3] | 'c' X [0.2]\nX -> W X | ''\nW -> 'a' | 'b' | 'c'"),
		grammarOf(t, "#JSGF V1.0; grammar g; public <s> = ((a|b|c) (a|b|c))* | c (a|b)*;"),
	}
	compared := 0
	for seed := range 400 {
		rng := testkit.Random(seed)
		in := espalier.Input{Lattice: testkit.RandomLattice(rng, []string{"a", "b", "c"}, 7)}
		g, o := grammars[seed%len(grammars)], espalier.Options{WordPenalty: rng.Float64() - 0.5}
		if seed%5 == 0 {
			source, _ := randomForest(rng)
			in = inputOf(t, source)
		} else if g != nil && in.Lattice.NumStates() < 5 {
			o.Edits, o.EditCost = 1, new(1.0)
		}
		p := parserOf(t, g, []*ngram.Model{nil, nil, lm}[seed%3], o)
		weights := listedWeights(t, p, o, in)
		o.K, o.Confidence = 3, true
		p, err := p.With(o)
		require.NoError(t, err)
		result, err := p.Parse(t.Context(), in)
		require.NoError(t, err)
		requireConfidences(t, result, weights, "seed %d", seed)
		compared += len(result.Best)
	}
	require.Greater(t, compared, 600)
}

func TestATieShowsAsOneHalf(t *testing.T) {
	g := grammarOf(t, "#JSGF V1.0; grammar g; public <s> = [please] (lock | unlock) the door;")
	in := inputOf(t, "S -> P V 'the' 'door'\nV -> 'lock' | 'unlock' | 'knock'\nP -> 'please' [3] | ''")
	result, err := parserOf(t, g, nil, espalier.Options{Confidence: true}).Parse(t.Context(), in)
	require.NoError(t, err)
	require.InDelta(t, 0.375, *result.Best[0].Confidence, 1e-9)
	require.InDeltaSlice(t, []float64{0.75, 0.5, 1, 1}, result.Best[0].WordConfidences, 1e-9)
}

func TestConfidencesOnALoop(t *testing.T) {
	var b lattice.Builder
	b.AddArc(0, 1, "a", 0)
	b.AddArc(1, 1, "b", math.Log(0.5))
	b.SetFinal(1, 0)
	l, err := b.Finish()
	require.NoError(t, err)
	g := grammarOf(t, "S -> 'a' | S 'b'")
	o := espalier.Options{Confidence: true, K: 3}
	result, err := parserOf(t, g, nil, o).Parse(t.Context(), espalier.Input{Lattice: l})
	require.NoError(t, err)
	weights := map[string]float64{}
	for n := range 50 {
		weights["a"+strings.Repeat(" b", n)] = math.Pow(0.5, float64(n))
	}
	requireConfidences(t, result, weights)

	l.Arcs[1].Score = 0
	for _, g := range []*espalier.Grammar{g, nil} {
		result, err = parserOf(t, g, nil, o).Parse(t.Context(), espalier.Input{Lattice: l})
		require.NoError(t, err)
		require.Nil(t, result.Best[0].Confidence)
		require.Contains(t, result.Message, "sum to infinity")
	}
}

func TestEstimatedConfidencesSaySo(t *testing.T) {
	var b lattice.Builder
	const length = 40
	rng := testkit.Random(1)
	for i := range length {
		for _, word := range []string{"a", "b", "c"} {
			b.AddArc(i, i+1, word, -3*rng.Float64())
		}
	}
	b.SetFinal(length, 0)
	l, err := b.Finish()
	require.NoError(t, err)
	o := espalier.Options{Confidence: true}
	result, err := parserOf(t, nil, nil, o).Parse(t.Context(), espalier.Input{Lattice: l})
	require.NoError(t, err)
	require.False(t, result.Exact)
	require.Contains(t, result.Message, "estimates")
	require.Greater(t, slices.Min(result.Best[0].WordConfidences), 0.2)

	o.Exact, o.Effort = true, 0.01
	_, err = parserOf(t, nil, nil, o).Parse(t.Context(), espalier.Input{Lattice: l})
	require.ErrorIs(t, err, espalier.ErrLimit)
}

func TestAForestTooLargeToUnfoldStillHasConfidences(t *testing.T) {
	// The forest has 2^24 palindromes, and no smaller automaton.
	source := ""
	for i := range 24 {
		source += fmt.Sprintf("P%d -> 'a' P%d 'a' [0.9] | 'b' P%[2]d 'b' [0.1]\n", i, i+1)
	}
	o := espalier.Options{Confidence: true, Effort: 0.02}
	result, err := parserOf(t, nil, nil, o).Parse(t.Context(), inputOf(t, source+"P24 -> 'c'"))
	require.NoError(t, err)
	require.Contains(t, result.Message, "estimates")
	require.InDelta(t, math.Pow(0.9, 24), *result.Best[0].Confidence, 1e-9)
	require.InDelta(t, 0.9, result.Best[0].WordConfidences[0], 0.06)
}
