package train_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/tool/train"
	"github.com/espalier/espalier/lattice"
)

const (
	// finitelyAmbiguous has a rule twice, a unary rule and an empty one, but no cycle of them.
	finitelyAmbiguous = "S -> S A | A | 'a' E S | 'a' E S\nA -> 'a' | 'b' | 'b' A E\nE -> | 'b'"
	withCycles        = "S -> S S | S | A | \nA -> 'a' | 'b' | S 'b' | S"
)

func randomlyWeighted(t *testing.T, rng *rand.Rand, rules string) *cfg.Grammar {
	g, _, err := cfg.Read(strings.NewReader(rules), "rules")
	require.NoError(t, err)
	for i := range g.Rules {
		g.Rules[i].Score = 3 * rng.Float64()
	}
	return g.Normalize()
}

// randomLattices has a word that the grammars lack, so some have no parse.
func randomLattices(rng *rand.Rand) (lattices []*lattice.Lattice) {
	for range 4 {
		lattices = append(lattices, testkit.RandomLattice(rng, []string{"a", "b", "c"}, 5))
	}
	return append(lattices, lattice.FromWords([]string{"a", "b", "a"}))
}

// iterate gives every other lattice as a forest.
func iterate(t *testing.T, g *cfg.Grammar, lattices []*lattice.Lattice) (*cfg.Grammar, float64) {
	step, err := train.NewStep(g, espalier.Options{})
	require.NoError(t, err)
	for i, l := range lattices {
		in := espalier.Input{Lattice: l}
		if i%2 == 0 {
			in = espalier.Input{Forest: l.Forest()}
		}
		e, err := step.Expect(t.Context(), in)
		require.NoError(t, err)
		step.Add(e)
	}
	return step.Maximize(), step.LogLikelihood
}

// eachParse visits the rules of every leftmost derivation of words from symbols.
func eachParse(g *cfg.Grammar, symbols []forest.Symbol, words []string, rules []int, visit func([]int)) {
	needed := 0
	for _, s := range symbols {
		if s.IsWord() || g.Names[s] != "E" {
			needed++
		}
	}
	switch {
	case needed > len(words):
	case len(symbols) == 0:
		if len(words) == 0 {
			visit(rules)
		}
	case symbols[0].IsWord():
		if g.Words[symbols[0].WordIndex()] == words[0] {
			eachParse(g, symbols[1:], words[1:], rules, visit)
		}
	default:
		for i, rule := range g.Rules {
			if rule.LHS == symbols[0] {
				eachParse(g, slices.Concat(rule.RHS, symbols[1:]), words, append(rules, i), visit)
			}
		}
	}
}

func TestOneStepEqualsEnumeration(t *testing.T) {
	for seed := range 100 {
		rng := testkit.Random(seed)
		g, lattices := randomlyWeighted(t, rng, finitelyAmbiguous), randomLattices(rng)
		counts, totals, logLikelihood := make([]float64, len(g.Rules)), make([]float64, len(g.Names)), 0.0
		for _, l := range lattices {
			uses, likelihood := make([]float64, len(g.Rules)), 0.0
			for _, path := range testkit.Paths(l, 10) {
				eachParse(g, []forest.Symbol{g.Start}, path.Words, nil, func(rules []int) {
					score := path.Score
					for _, rule := range rules {
						score += g.Rules[rule].Score
					}
					likelihood += math.Exp(score)
					for _, rule := range rules {
						uses[rule] += math.Exp(score)
					}
				})
			}
			if likelihood > 0 {
				logLikelihood += math.Log(likelihood)
				for rule, n := range uses {
					counts[rule] += n / likelihood
					totals[g.Rules[rule].LHS] += n / likelihood
				}
			}
		}
		next, got := iterate(t, g, lattices)
		require.InDelta(t, logLikelihood, got, 1e-9, seed)
		left := next.Rules
		for i, rule := range g.Rules {
			if counts[i] > 0 {
				require.Equal(t, rule.RHS, left[0].RHS, seed)
				require.InDelta(t, math.Log(counts[i]/totals[rule.LHS]), left[0].Score, 1e-9, seed)
				left = left[1:]
			}
		}
		require.Empty(t, left, seed)
	}
}

func TestLikelihoodNeverFalls(t *testing.T) {
	for seed := range 30 {
		rng := testkit.Random(seed)
		g, lattices := randomlyWeighted(t, rng, []string{finitelyAmbiguous, withCycles}[seed%2]), randomLattices(rng)
		var history []float64
		for range 15 {
			var logLikelihood float64
			g, logLikelihood = iterate(t, g, lattices)
			if len(history) > 0 {
				require.GreaterOrEqual(t, logLikelihood, history[len(history)-1]-1e-9, seed)
			}
			history = append(history, logLikelihood)
		}
		require.Greater(t, history[14], history[0]+0.01, seed)
	}
}
