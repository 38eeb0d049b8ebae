package relax

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

func randomGrammar(rng *rand.Rand, words []string) *cfg.Grammar {
	g := &cfg.Grammar{Names: []string{"S", "A", "B", "T", "U"}, Words: words}
	for i := range 20 {
		rule := cfg.Rule{LHS: forest.Symbol(rng.IntN(3)), RHS: make([]forest.Symbol, rng.IntN(4)), Score: -3 * rng.Float64()}
		for j := range rule.RHS {
			rule.RHS[j] = forest.Symbol(rng.IntN(len(g.Names)+len(words)) - len(words))
		}
		if i < 7 {
			rule = cfg.Rule{LHS: forest.Symbol(i % len(g.Names)), RHS: []forest.Symbol{forest.Word(int32(rng.IntN(len(words))))}, Score: 1 + rule.Score}
		}
		g.Rules = append(g.Rules, rule)
	}
	return g
}

// allSentences returns the lattice of every sentence of n words, scored by a bound.
func allSentences(words []string, n int, b *WordBound) (l *lattice.Lattice, rest []float64) {
	l = &lattice.Lattice{Words: words, Final: semiring.Zeros(n + 1)}
	l.Final[n] = b.Constant
	for from := range int32(n) {
		for label, score := range b.Words {
			if !semiring.IsZero(score) {
				l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: from + 1, Label: int32(label), Score: score})
			}
		}
	}
	rest = slices.Clone(l.Final)
	for _, arc := range slices.Backward(l.Arcs) {
		rest[arc.From] = max(rest[arc.From], arc.Score+rest[arc.To])
	}
	return l, rest
}

func TestNoParseIsAboveItsBounds(t *testing.T) {
	words, checked, tighter := []string{"a", "b", "c"}, 0, 0
	for seed := range 300 {
		rng, meter := testkit.Random(seed), budget.NewMeter(t.Context())
		g := randomGrammar(rng, words)
		fitter := NewFitter(meter, g, words, []bool{true, true, true})
		for _, sharpness := range []float64{1, 8, 64}[:seed%4] {
			fitter.Fit([]float64{rng.Float64(), 3 * rng.Float64(), 1e-3}, sharpness)
		}
		bound := fitter.Bound(t.Context())
		require.NotNil(t, bound, "seed %d", seed)
		l, rest := allSentences(words, 3, bound)
		automaton, floor := bound.Automaton(meter), rest[0]-8*rng.Float64()
		var arcs []float64
		for range 1 + seed%5 {
			arcs, _ = automaton.Pass(l, rest, floor, math.Inf(1))
		}
		parser := cfg.Compile(g)
		for _, path := range testkit.Paths(l, 3) {
			parses, _, err := parser.Intersect(t.Context(), lattice.FromWords(path.Words), cfg.Earley)
			require.NoError(t, err)
			best, err := parses.Best(t.Context())
			require.NoError(t, err)
			if best == nil {
				continue
			}
			require.LessOrEqual(t, best.Score(), path.Score+1e-9, "seed %d", seed)
			for i, arc := range l.Arcs {
				if best.Score() > floor && words[arc.Label] == path.Words[arc.From] {
					require.LessOrEqual(t, best.Score(), arcs[i]+1e-9, "seed %d", seed)
					checked++
					if arcs[i] < path.Score-0.1 {
						tighter++
					}
				}
			}
		}
	}
	require.Greater(t, checked, 1000)
	require.Greater(t, tighter, 100)
}

func TestFitChargesWordsForTheRulesTheyNeed(t *testing.T) {
	g, _, err := cfg.Read(strings.NewReader("S -> S S [0.25] | 'a' [0.5]"), "test")
	require.NoError(t, err)
	fitter := NewFitter(budget.NewMeter(t.Context()), g, []string{"a"}, []bool{true})
	for _, sharpness := range []float64{1, 4, 16, 64} {
		fitter.Fit([]float64{10}, sharpness)
	}
	bound := fitter.Bound(t.Context())
	require.InDelta(t, 9*math.Log(0.25)+10*math.Log(0.5), bound.Constant+10*bound.Words[0], 0.5)
}

func TestALoopThatGainsHasNoBound(t *testing.T) {
	g, _, err := cfg.Read(strings.NewReader("S -> S [2] | 'a'"), "test")
	require.NoError(t, err)
	require.Nil(t, NewFitter(budget.NewMeter(t.Context()), g, []string{"a"}, []bool{true}).Bound(t.Context()))
}
