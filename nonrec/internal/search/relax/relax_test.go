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
	"github.com/espalier/espalier/nonrec/internal/fixture"
	"github.com/espalier/espalier/nonrec/internal/unfold"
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

// bestParse returns the score of a sentence's best parse.
func bestParse(t *testing.T, parser *cfg.Parser, words []string) float64 {
	parses, _, err := parser.Intersect(t.Context(), lattice.FromWords(words), cfg.Earley)
	require.NoError(t, err)
	best, err := parses.Best(t.Context())
	require.NoError(t, err)
	if best == nil {
		return semiring.Zero()
	}
	return best.Score()
}

func TestTheAutomatonAgainstListing(t *testing.T) {
	const longest = 8
	ctx, words, seen := t.Context(), []string{"a", "b", "c"}, map[string]int{}
	for seed := range 500 {
		rng, meter := testkit.Random(seed), budget.NewMeter(ctx)
		g, f := randomGrammar(rng, words), fixture.ListableForest(t, rng, words)
		if f.Empty() || unfold.LongestSentence(f) > longest {
			continue
		}
		fitter := NewFitter(meter, g, words, []bool{true, true, true})
		for _, sharpness := range []float64{1, 8, 64}[:seed%4] {
			fitter.Fit([]float64{rng.Float64(), 3 * rng.Float64(), 1e-3}, Effort{Sharpness: sharpness, Sweeps: 30})
		}
		bound := fitter.Bound(ctx)
		require.NotNil(t, bound, "seed %d", seed)
		if semiring.IsZero(bound.Constant) {
			continue
		}
		// The forest's scores stand for the input's with the word bound added, so a parse adds only its slack.
		parser, slack, scores, best := cfg.Compile(g), map[string]float64{}, map[string]float64{}, semiring.Zero()
		for sentence, own := range fixture.ScoresBySentence(t, f) {
			slack[sentence] = bestParse(t, parser, strings.Fields(sentence))
			for _, word := range strings.Fields(sentence) {
				if !semiring.IsZero(slack[sentence]) {
					slack[sentence] -= bound.Words[slices.Index(words, word)]
				}
			}
			slack[sentence] -= bound.Constant
			require.LessOrEqual(t, slack[sentence], 1e-9, "seed %d", seed)
			scores[sentence] = slices.Max(own) + slack[sentence]
			best = max(best, scores[sentence])
		}

		a := bound.Automaton(ctx, meter)
		sample := budget.Must(unfold.Minimal(ctx, f, semiring.Viterbi))
		for range seed % 3 {
			a.Tune(ctx, sample, 3, 30)
			a = a.Refine(ctx, 8*rng.IntN(3))
		}
		product := a.Intersect(ctx, meter, f)
		require.GreaterOrEqual(t, product.Ceiling(), best, "seed %d", seed)
		if semiring.IsZero(best) {
			continue
		}
		if product.Ceiling() < BestToEnd(sample)[0]-0.1 {
			seen["tighter"]++
		}

		floor := best - 1e-6 - 4*rng.Float64()
		l, whole := product.Unfold(meter, floor)
		kept := map[string]float64{}
		for _, path := range testkit.Paths(l, 1000) {
			sentence := strings.Join(path.Words, " ")
			require.Contains(t, scores, sentence, "seed %d", seed)
			if score, ok := kept[sentence]; !ok || path.Score+slack[sentence] > score {
				kept[sentence] = path.Score + slack[sentence]
			}
		}
		for sentence, score := range scores {
			if score >= floor || whole && !semiring.IsZero(score) {
				require.Contains(t, kept, sentence, "seed %d", seed)
				require.InDelta(t, score, kept[sentence], 1e-9, "seed %d", seed)
			} else if _, ok := kept[sentence]; !ok && !semiring.IsZero(score) {
				seen["pruned"]++
			}
		}

		require.InDelta(t, best, slices.Max(a.Sift(meter, l, floor, true)), 1e-8, "seed %d", seed)
		ranks, sifted := a.Rank(l), a.Sift(meter, l, floor, false)
		for i := range l.Arcs {
			through := semiring.Zero()
			for _, path := range testkit.Paths(onlyThrough(l, i), 1000) {
				through = max(through, path.Score+slack[strings.Join(path.Words, " ")])
			}
			require.GreaterOrEqual(t, ranks[i], through, "seed %d", seed)
			if through >= floor {
				require.InDelta(t, through, sifted[i], 1e-8, "seed %d", seed)
				seen["sifted"]++
			} else {
				require.True(t, semiring.IsZero(sifted[i]), "seed %d", seed)
			}
		}
	}
	for _, what := range []string{"tighter", "pruned", "sifted"} {
		require.Greater(t, seen[what], 50, what)
	}
}

// onlyThrough returns the paths of a sorted lattice that take one arc.
func onlyThrough(l *lattice.Lattice, i int) *lattice.Lattice {
	taken := l.Arcs[i]
	through := &lattice.Lattice{Words: l.Words, Arcs: []lattice.Arc{taken}, Final: slices.Clone(l.Final)}
	copy(through.Final, semiring.Zeros(int(taken.To)))
	for _, arc := range l.Arcs {
		if arc.To <= taken.From || arc.From >= taken.To {
			through.Arcs = append(through.Arcs, arc)
		}
	}
	return through
}

func TestFitChargesWordsForTheRulesTheyNeed(t *testing.T) {
	g, _, err := cfg.Read(strings.NewReader("S -> S S [0.25] | 'a' [0.5]"), "test")
	require.NoError(t, err)
	fitter := NewFitter(budget.NewMeter(t.Context()), g, []string{"a"}, []bool{true})
	for _, sharpness := range []float64{1, 4, 16, 64} {
		fitter.Fit([]float64{10}, Effort{Sharpness: sharpness, Sweeps: 30})
	}
	bound := fitter.Bound(t.Context())
	require.InDelta(t, 9*math.Log(0.25)+10*math.Log(0.5), bound.Constant+10*bound.Words[0], 0.5)
}

func TestALoopThatGainsHasNoBound(t *testing.T) {
	g, _, err := cfg.Read(strings.NewReader("S -> S [2] | 'a'"), "test")
	require.NoError(t, err)
	require.Nil(t, NewFitter(budget.NewMeter(t.Context()), g, []string{"a"}, []bool{true}).Bound(t.Context()))
}
