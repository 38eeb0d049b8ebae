package search_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/nonrec/internal/fixture"
	"github.com/espalier/espalier/semiring"
)

func searchModel(g *cfg.Grammar, o nonrec.SearchOptions) nonrec.Model {
	parser := cfg.Compile(g)
	m := nonrec.Model{Grammar: g, Parse: func(ctx context.Context, l *lattice.Lattice, floor float64) (*forest.Forest, int, error) {
		return parser.Near(ctx, l, cfg.Search{K: max(o.K, 1), Unique: o.Unique, Floor: &floor})
	}}
	m.Bound, m.Constant, _ = parser.Bound()
	return m
}

// smallGrammar returns a random grammar with empty and unary rules, and words
// inside rules. Some rules weigh more than 1, but no loop gains without a word.
func smallGrammar(rng *rand.Rand, words []string, weighted bool) *cfg.Grammar {
	g := &cfg.Grammar{Names: []string{"S", "A", "B", "T", "U"}, Words: words}
	add := func(lhs int, rhs ...forest.Symbol) {
		rule := cfg.Rule{LHS: forest.Symbol(lhs), RHS: rhs}
		if weighted {
			rule.Score = -3 * rng.Float64()
			if slices.ContainsFunc(rhs, forest.Symbol.IsWord) {
				rule.Score++
			}
		}
		g.Rules = append(g.Rules, rule)
	}
	word := func() forest.Symbol { return forest.Word(int32(rng.IntN(len(words)))) }
	for range 4 + rng.IntN(14) {
		rhs := make([]forest.Symbol, (2+rng.IntN(12))/3)
		for i := range rhs {
			if rhs[i] = word(); rng.IntN(4) > 0 {
				rhs[i] = forest.Symbol(rng.IntN(len(g.Names)))
			}
		}
		add(rng.IntN(3), rhs...)
	}
	for range 6 {
		add(rng.IntN(len(g.Names)), word())
	}
	return g
}

// bestByListing parses every derivation of f, and returns the best scores.
func bestByListing(t *testing.T, f *forest.Forest, g *cfg.Grammar, o nonrec.SearchOptions) (scores []float64) {
	parser, parses, seen := cfg.Compile(g), map[string][]*forest.Derivation{}, map[string]bool{}
	for input, err := range f.Derivations(t.Context()) {
		require.NoError(t, err)
		sentence, indices := strings.Join(input.Words(), " "), fmt.Sprint(input.WordIndices())
		if _, parsed := parses[sentence]; !parsed {
			all, _, err := parser.Intersect(t.Context(), lattice.FromWords(input.Words()), cfg.Earley)
			require.NoError(t, err)
			parses[sentence], err = all.KBest(t.Context(), o.K, o.Unique)
			require.NoError(t, err)
		}
		for _, parse := range parses[sentence] {
			if !o.Unique || !seen[indices] {
				scores = append(scores, input.Score()+parse.Score())
			}
		}
		seen[indices] = true
	}
	slices.Sort(scores)
	slices.Reverse(scores)
	return scores[:min(len(scores), o.K)]
}

func TestSearchAgainstListing(t *testing.T) {
	t.Parallel()
	outcomes := map[string]int{}
	for seed := range 1500 {
		rng := testkit.Random(seed)
		// Two indices share a spelling, and the grammar lacks one word.
		f := fixture.ListableForest(t, rng, []string{"a", "b", "c", "a", "b", "c", "x"})
		if longest, err := f.Reweight(wordsOfEdge(f)).Best(t.Context()); err != nil || longest.Score() > 14 {
			continue
		}
		if seed%5 == 0 {
			f = f.Reweight(func(int32) forest.Weight { return forest.Weight{} })
		}
		g := smallGrammar(rng, []string{"a", "b", "c"}, seed%4 > 0)
		o := nonrec.SearchOptions{K: 1 + rng.IntN(2)*rng.IntN(6), Unique: rng.IntN(2) == 0, Effort: []float64{1, 1e-5, 5e-5, 5e-4}[rng.IntN(4)]}
		m := searchModel(g, o)
		if rng.IntN(4) == 0 {
			m.Grammar = nil
		}
		if rng.IntN(4) == 0 {
			m.Bound = nil
		}
		want := bestByListing(t, f, g, o)
		result, err := nonrec.Search(t.Context(), f, m, o)
		if err != nil {
			require.ErrorIs(t, err, budget.ErrLimit, "seed %d", seed)
			require.Less(t, o.Effort, 1.0, "seed %d", seed)
			outcomes["limit"]++
			continue
		}
		got, err := result.Forest.KBest(t.Context(), 2*o.K, false)
		require.NoError(t, err)
		require.True(t, result.Exact || o.Effort < 1 && len(got) > 0, "seed %d", seed)
		require.True(t, len(got) == len(want) || !result.Exact && len(got) < len(want), "seed %d", seed)
		if len(want) > 0 {
			require.GreaterOrEqual(t, result.Bound, want[0]-1e-6, "seed %d", seed)
		}
		for i, d := range got {
			require.LessOrEqual(t, d.Score(), want[i]+1e-6, "seed %d", seed)
			if result.Exact {
				require.InDelta(t, want[i], d.Score(), 1e-6, "seed %d", seed)
			}
			requireInputDerivation(t, f, d)
		}
		outcomes[fmt.Sprint("exact ", result.Exact, ", found ", len(got) > 0)]++
	}
	for _, outcome := range []string{"limit", "exact true, found true", "exact true, found false", "exact false, found true"} {
		require.Greater(t, outcomes[outcome], 10, outcome)
	}
}

func wordsOfEdge(f *forest.Forest) func(int32) forest.Weight {
	return func(edge int32) (weight forest.Weight) {
		for _, child := range f.Children(edge) {
			if child.IsWord() {
				weight.Input++
			}
		}
		return weight
	}
}

// requireInputDerivation checks that f derives the very words of d, with its input score.
func requireInputDerivation(t *testing.T, f *forest.Forest, d *forest.Derivation) {
	for input, err := range f.Derivations(t.Context()) {
		require.NoError(t, err)
		if math.Abs(input.Score()-d.Input) < 1e-9 && slices.Equal(input.WordIndices(), d.WordIndices()) {
			return
		}
	}
	t.Fatalf("the input has no derivation of %v with score %g", d.WordIndices(), d.Input)
}

func TestSearchTranslationForests(t *testing.T) {
	t.Parallel()
	g := fixture.DataGrammar(t, "gum/gum.pcfg")
	m, parser := searchModel(g, nonrec.SearchOptions{}), cfg.Compile(g)
	// Their proofs take seconds, so they are searched briefly, and must leave room for the score proved then.
	slow := map[string]float64{"bn-hiero-11": -339.3090, "ur-urdu": -158.1108, "zh-dpmert-1": -255.9568}
	for _, row := range testkit.Table(t, "forests/expected-pcfg.tsv")[1:] {
		t.Run(row[0], func(t *testing.T) {
			t.Parallel()
			var o nonrec.SearchOptions
			proved, isSlow := slow[row[0]]
			if isSlow {
				o.Effort = 0.2
			}
			result, err := nonrec.Search(t.Context(), fixture.WithUnknowns(fixture.TranslationForest(t, row[0]), g), m, o)
			require.NoError(t, err)
			require.Equal(t, o.Effort == 0, result.Exact)
			best, err := result.Forest.Best(t.Context())
			require.NoError(t, err)
			listed, err := strconv.ParseFloat(row[3], 64)
			require.NoError(t, err)
			require.Greater(t, best.Score(), listed-1e-5)
			if isSlow {
				require.Less(t, best.Score(), proved+1e-4)
				require.Greater(t, result.Bound, proved-1e-4)
			}
			if row[1] == "exact" {
				require.InDelta(t, listed, best.Score(), 1e-5)
			}

			alone, _, err := parser.Near(t.Context(), lattice.FromWords(best.Words()), cfg.Search{})
			require.NoError(t, err)
			parse, err := alone.Best(t.Context())
			require.NoError(t, err)
			require.InDelta(t, parse.Model, best.Model, 1e-9)
			require.Equal(t, "ROOT", best.Tree().Label)
		})
	}
}

// The bounds are tuned, so they are checked on a real grammar against a search that has none.
func TestSearchEqualsParsingTheWholeLattice(t *testing.T) {
	t.Parallel()
	g, o := fixture.DataGrammar(t, "gum/gum.pcfg"), nonrec.SearchOptions{K: 20, Unique: true}
	f := fixture.TranslationForest(t, "bn-hiero-02")
	m := searchModel(g, o)
	l, err := nonrec.UnfoldMinimal(t.Context(), f, semiring.Viterbi)
	require.NoError(t, err)
	whole, _, err := m.Parse(t.Context(), l, math.Inf(-1))
	require.NoError(t, err)
	want, err := whole.KBest(t.Context(), o.K, true)
	require.NoError(t, err)

	result, err := nonrec.Search(t.Context(), f, m, o)
	require.NoError(t, err)
	require.True(t, result.Exact)
	got, err := result.Forest.KBest(t.Context(), o.K, false)
	require.NoError(t, err)
	require.Len(t, got, o.K)
	for i := range got {
		require.InDelta(t, want[i].Score(), got[i].Score(), 1e-6)
	}
}

func TestTheBestLiesBetweenTheScoreAndTheBound(t *testing.T) {
	t.Parallel()
	g := fixture.DataGrammar(t, "gum/gum.pcfg")
	m, inexact := searchModel(g, nonrec.SearchOptions{}), 0
	for _, name := range []string{"bn-hiero-01", "bn-hiero-48", "moses-hgtest"} {
		f := fixture.WithUnknowns(fixture.TranslationForest(t, name), g)
		words := wordsOfEdge(f)
		penalized := f.Reweight(func(edge int32) forest.Weight {
			return forest.Weight{Input: f.Weight(edge).Score() + 6*words(edge).Input}
		})
		proved, err := nonrec.Search(t.Context(), penalized, m, nonrec.SearchOptions{})
		require.NoError(t, err)
		require.True(t, proved.Exact, name)
		for _, effort := range []float64{0.01, 0.05, 0.12} {
			result, err := nonrec.Search(t.Context(), penalized, m, nonrec.SearchOptions{Effort: effort})
			require.NoError(t, err)
			best, err := result.Forest.Best(t.Context())
			require.NoError(t, err)
			require.LessOrEqual(t, best.Score(), proved.Bound+1e-6, name)
			require.GreaterOrEqual(t, result.Bound, proved.Bound-1e-6, name)
			if !result.Exact {
				inexact++
			}
		}
	}
	require.Greater(t, inexact, 3)
}

func TestSearchLimits(t *testing.T) {
	t.Parallel()
	o := nonrec.SearchOptions{Effort: 0.01}
	_, err := nonrec.Search(t.Context(), fixture.DoublingForest(t, 40), searchModel(fixture.Grammar(t, "S -> 'a' S | 'a'"), o), o)
	require.ErrorIs(t, err, budget.ErrLimit)
	require.ErrorContains(t, err, "too long to parse")

	g := fixture.DataGrammar(t, "gum/gum.pcfg")
	f, m := fixture.WithUnknowns(fixture.TranslationForest(t, "bn-hiero-49"), g), searchModel(g, o)
	_, err = nonrec.Search(t.Context(), f, m, nonrec.SearchOptions{Exact: true, Effort: 0.002})
	require.ErrorIs(t, err, budget.ErrLimit)
	require.ErrorContains(t, err, "could not be proved")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = nonrec.Search(ctx, f, m, o)
	require.ErrorIs(t, err, context.Canceled)
}
