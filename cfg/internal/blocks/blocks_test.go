package blocks_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/cfg/internal/blocks"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

var words = []string{"a", "b", "c"}

// randomGrammar has tags, phrases with words of their own, unary cycles and repeated
// rules. Its scores lie within spread of each other.
func randomGrammar(rng *rand.Rand, phrases, tags, binary int, spread float64) *cfg.Grammar {
	g := &cfg.Grammar{Words: words}
	for a := range phrases + tags {
		g.Names = append(g.Names, fmt.Sprint("N", a))
	}
	some := func(n int) forest.Symbol { return forest.Symbol(rng.IntN(n)) }
	add := func(lhs forest.Symbol, rhs ...forest.Symbol) {
		g.Rules = append(g.Rules, cfg.Rule{LHS: lhs, RHS: rhs, Score: -3 - spread*rng.Float64()})
	}
	for range binary {
		add(some(phrases), some(phrases+tags), some(phrases+tags))
	}
	for range phrases {
		add(some(phrases), some(phrases+tags))
	}
	for range phrases + 2*tags {
		add(some(phrases+tags), forest.Word(rng.Int32N(int32(len(words)))))
	}
	return g
}

func inBlocks(g *cfg.Grammar) *blocks.Grammar {
	return blocks.New(g.Rules, len(g.Names), len(g.Words), g.Start)
}

func scanned(t testing.TB, g *cfg.Grammar, l *lattice.Lattice) (*budget.Meter, *scan.Input) {
	meter := budget.NewMeter(t.Context())
	return meter, scan.New(meter, new(forest.Builder), l, symbol.Index(g.Words).Lookup)
}

func wholeForest(t *testing.T, g *cfg.Grammar, l *lattice.Lattice) *forest.Forest {
	f, _, err := cfg.Compile(g).Intersect(t.Context(), l, cfg.Earley)
	require.NoError(t, err)
	return f
}

// usesIn returns the expected uses of each name and word in a forest.
func usesIn(t *testing.T, f *forest.Forest) map[string]float64 {
	marginals, err := f.Marginals(t.Context(), semiring.Log)
	require.NoError(t, err)
	uses := map[string]float64{}
	for node := range forest.Symbol(f.NumNodes()) {
		for edge, end := f.Edges(node); edge < end; edge++ {
			uses[f.Name(node)] += math.Exp(marginals[edge])
			for _, child := range f.Children(edge) {
				if child.IsWord() {
					uses[f.Words()[child.WordIndex()]] += math.Exp(marginals[edge])
				}
			}
		}
	}
	return uses
}

func TestSumsEqualTheForests(t *testing.T) {
	for _, c := range []struct {
		spread       float64
		leastVouched int
	}{{spread: 3, leastVouched: 300}, {spread: 70, leastVouched: 290}, {spread: 700, leastVouched: 50}} {
		vouched, parsed := 0, 0
		for seed := range 300 {
			rng := testkit.Random(seed)
			g := randomGrammar(rng, 1+rng.IntN(12), rng.IntN(12), rng.IntN(80), c.spread)
			l := testkit.RandomLattice(rng, words, 7)
			meter, in := scanned(t, g, l)
			uses := map[string]float64{}
			total, ok := inBlocks(g).Expect(meter, in, blocks.Uses{
				Step:   func(id int32, n float64) { uses[in.Word(in.Steps[id])] += n },
				Phrase: func(a, _, _ int32, n float64) { uses[g.Names[a]] += n },
			})
			if !ok {
				continue
			}
			vouched++
			f := wholeForest(t, g, l)
			if f.Empty() {
				require.True(t, semiring.IsZero(total), "seed %d", seed)
				continue
			}
			parsed++
			want, err := f.Total(t.Context())
			require.NoError(t, err)
			require.InDelta(t, want, total, 1e-9, "seed %d", seed)
			wantUses := usesIn(t, f)
			for _, name := range slices.Concat(g.Names, words) {
				require.InDelta(t, wantUses[name], uses[name], 1e-8, "seed %d, %s", seed, name)
			}
		}
		require.GreaterOrEqual(t, vouched, c.leastVouched, "spread %v", c.spread)
		require.Greater(t, parsed, c.leastVouched/4, "spread %v", c.spread)
	}
}

func TestSlackBoundsWhatIsMissed(t *testing.T) {
	const slack = 0.05
	missed := 0.0
	for seed := range 50 {
		rng := testkit.Random(seed)
		g := randomGrammar(rng, 6, 4, 150, 20)
		meter, in := scanned(t, g, lattice.FromWords(slices.Repeat(words, 4)))
		read := make([]float64, len(in.Steps))
		total, ok := inBlocks(g).Expect(meter, in, blocks.Uses{Step: func(id int32, n float64) { read[id] = n }, Slack: slack})
		require.True(t, ok)
		if !semiring.IsZero(total) {
			require.GreaterOrEqual(t, slices.Min(read), 1-slack, "seed %d", seed)
			missed += 1 - slices.Min(read)
		}
	}
	require.Greater(t, missed, slack/100)
}

// The weight of this sentence is far below the least float64, and so long that the cheap bound fails.
func TestLongSentencesDoNotUnderflow(t *testing.T) {
	const length, score = 300, -20.0
	a := forest.Word(0)
	g := &cfg.Grammar{Names: []string{"S", "A", "Other"}, Words: words, Rules: []cfg.Rule{
		{LHS: 0, RHS: []forest.Symbol{1, 0}, Score: score},
		{LHS: 0, RHS: []forest.Symbol{a}},
		{LHS: 1, RHS: []forest.Symbol{a}},
		{LHS: 2, RHS: []forest.Symbol{a}, Score: -1000},
	}}
	total, ok := inBlocks(g).Total(scanned(t, g, lattice.FromWords(slices.Repeat(words[:1], length))))
	require.True(t, ok)
	require.InDelta(t, score*(length-1), total, 1e-8)
}

func TestParsersOfDenseGrammarsFindTheBest(t *testing.T) {
	parsed := 0
	for seed := range 20 {
		rng := testkit.Random(seed)
		g := randomGrammar(rng, 12, 9, 8000, 30)
		require.True(t, blocks.Suits(g.Reduce().Rules, len(g.Names)))
		parser := cfg.Compile(g)
		l := testkit.RandomLattice(rng, words, 6)
		whole := wholeForest(t, g, l)
		for _, s := range []cfg.Search{{K: 1}, {K: 7}, {K: 4, Unique: true}} {
			near, _, err := parser.Near(t.Context(), l, s)
			require.NoError(t, err)
			want, err := whole.KBest(t.Context(), s.K, s.Unique)
			require.NoError(t, err)
			got, err := near.KBest(t.Context(), s.K, s.Unique)
			require.NoError(t, err)
			require.Len(t, got, len(want), "seed %d", seed)
			for i := range want {
				require.InDelta(t, want[i].Score(), got[i].Score(), 1e-9, "seed %d, %+v", seed, s)
				parsed++
			}
		}
	}
	require.Greater(t, parsed, 80)
}
