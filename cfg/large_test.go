package cfg_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

func TestListsTakeLinearWork(t *testing.T) {
	const n = 5000
	ctx, l := budget.WithWork(t.Context(), 100*n), sentence(strings.Repeat("a ", n))
	for _, source := range []string{
		"S -> S 'a' [.5] | 'a' [.5]",
		"S -> 'a' S [.5] | 'a' [.5]",
		"S -> L End; L -> A L [.5] | ; A -> 'a'; End -> '.' | ",
	} {
		p := cfg.Compile(read(t, source))
		f, items, err := p.Near(ctx, l, cfg.Search{})
		require.NoError(t, err, source)
		require.Less(t, items, 10*n, source)
		require.InDelta(t, -n*math.Ln2, scores(t, f, 1, false)[0], 1e-6, source)

		found, items, err := p.Recognize(ctx, l, cfg.Auto)
		require.NoError(t, err, source)
		require.True(t, found, source)
		require.Less(t, items, 10*n, source)

		prefix, err := p.LongestPrefix(ctx, sentence(strings.Repeat("a ", n)+"b"))
		require.NoError(t, err, source)
		require.Len(t, prefix, n, source)
	}
}

// Many copies of a lattice side by side make an input long enough for the filter.
func TestFollowFilterLosesNothing(t *testing.T) {
	const copies = 200
	for seed := range 60 {
		rng := testkit.Random(seed)
		g, one := randomGrammar(rng), testkit.RandomLattice(rng, alphabet, 5)
		many := &lattice.Lattice{Words: one.Words, Final: []float64{math.Inf(-1)}}
		for range copies {
			offset := int32(many.NumStates())
			many.Final = append(many.Final, one.Final...)
			many.Arcs = append(many.Arcs, lattice.Arc{To: offset + one.Start, Label: lattice.Empty})
			for _, arc := range one.Arcs {
				arc.From, arc.To = arc.From+offset, arc.To+offset
				many.Arcs = append(many.Arcs, arc)
			}
		}
		f, _, err := cfg.Compile(g).Intersect(t.Context(), many, []cfg.Algorithm{cfg.Earley, cfg.CKY}[seed%2])
		require.NoError(t, err)
		total, err := f.Total(t.Context())
		require.NoError(t, err)
		requireClose(t, referenceTotal(g, one)+math.Log(copies), total, "seed %d", seed)
	}
}

func TestListsEqualWholeForest(t *testing.T) {
	for seed := range 60 {
		rng := testkit.Random(seed)
		p := cfg.Compile(randomGrammar(rng))
		l := &lattice.Lattice{Words: alphabet, Final: []float64{-rng.Float64()}}
		for range 120 {
			// A path leaves the start or one of the first paths, and may have empty arcs.
			at := int32(rng.IntN(2) * rng.IntN(min(l.NumStates(), 9)))
			for range 1 + rng.IntN(5) {
				l.Arcs = append(l.Arcs, lattice.Arc{From: at, To: l.AddState(), Label: int32(rng.IntN(7)+1)/3 - int32(rng.IntN(6)/5), Score: -3 * rng.Float64()})
				at = int32(l.NumStates() - 1)
			}
			l.Final[at] = -rng.Float64()
		}
		whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
		require.NoError(t, err)
		for _, s := range []cfg.Search{{K: 1}, {K: 6}, {K: 6, Unique: true}} {
			require.InDeltaSlice(t, scores(t, whole, s.K, s.Unique), scores(t, near(t, p, l, s), s.K, s.Unique), 1e-9, "seed %d", seed)
		}
		want, err := whole.Total(t.Context())
		require.NoError(t, err)
		total, err := p.Total(t.Context(), l, cfg.Auto)
		require.NoError(t, err)
		requireClose(t, want, total, "seed %d", seed)
	}
}

func TestListKeepsTheBestKnownPastTheBudget(t *testing.T) {
	l := &lattice.Lattice{Words: alphabet, Final: []float64{math.Inf(-1)}}
	for range 300 {
		middle, end := l.AddState(), l.AddState()
		l.Arcs, l.Final[end] = append(l.Arcs, lattice.Arc{To: middle}, lattice.Arc{From: middle, To: end}), 0
	}
	f, _, err := cfg.Compile(read(t, "S -> 'a' 'a' [.5]")).Near(budget.WithWork(t.Context(), 1500), l, cfg.Search{})
	require.True(t, budget.Exceeded(err, budget.Work))
	require.InDeltaSlice(t, []float64{-math.Ln2}, scores(t, f, 1, false), 1e-9)
}

// The tables of the dense parser cannot hold all these states at once.
func TestVeryWideLattice(t *testing.T) {
	const n = 16_000
	p := cfg.Compile(read(t, "S -> S S | 'a'"))
	for _, step := range []float64{-1, 0} {
		l := &lattice.Lattice{Words: alphabet}
		l.AddState()
		for i := range n {
			middle, end := l.AddState(), l.AddState()
			l.Arcs = append(l.Arcs, lattice.Arc{To: middle, Score: step * float64(i)}, lattice.Arc{From: middle, To: end})
			l.Final[end] = 0
		}
		f, items, err := p.Near(t.Context(), l, cfg.Search{K: 2, Algorithm: cfg.CKY})
		require.NoError(t, err)
		require.InDeltaSlice(t, []float64{0, step}, scores(t, f, 2, false), 1e-9)
		require.Equal(t, step < 0, items < n, "only distinct scores prune")
		found, _, err := p.Recognize(t.Context(), l, cfg.CKY)
		require.NoError(t, err)
		require.True(t, found)
	}
}

func TestScoresPastSinglePrecision(t *testing.T) {
	p, l := cfg.Compile(read(t, "S -> 'a' 'a' [.5] | 'b' 'b' [.2]")), sentence("a a")
	l.Words, l.Arcs[0].Score = alphabet, -1e99
	l.Arcs = append(l.Arcs, lattice.Arc{To: 2, Label: 1})
	require.Equal(t, []float64{-1e99}, scores(t, near(t, p, l, cfg.Search{}), 1, false))
	found, _, err := p.Recognize(t.Context(), l, cfg.Auto)
	require.NoError(t, err)
	require.True(t, found)
}

func TestTotalUnderALongUnaryChain(t *testing.T) {
	var source strings.Builder
	for i := range 4000 {
		fmt.Fprintf(&source, "N%d -> N%d [.5] | 'a' [.5]\n", i, i+1)
	}
	total, err := cfg.Compile(read(t, source.String())).Total(t.Context(), sentence("a"), cfg.Auto)
	require.NoError(t, err)
	require.InDelta(t, 0, total, 1e-9)
}
