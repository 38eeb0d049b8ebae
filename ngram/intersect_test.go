package ngram_test

import (
	"cmp"
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/backoff/arpatest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

func sorted(paths []testkit.Path) []testkit.Path {
	slices.SortFunc(paths, func(a, b testkit.Path) int {
		return cmp.Or(slices.Compare(a.Words, b.Words), cmp.Compare(a.Score, b.Score))
	})
	return paths
}

func TestIntersectKeepsEveryPathOnce(t *testing.T) {
	const maxArcs = 7
	words := []string{"a", "b", "c", "unseen", "a", "other", "</s>", "<s>"}
	for seed := range 1000 {
		rng := testkit.Random(seed)
		reference := arpatest.Random(rng, words[:3])
		m, _ := read(t, reference.ARPA(rng))
		l := testkit.RandomLattice(rng, words, 7)
		for range rng.IntN(3) { // these make cycles, some of them empty
			from, to := rng.Int32N(int32(l.NumStates())), rng.Int32N(int32(l.NumStates()))
			l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Label: rng.Int32N(3) - 1, Score: -1})
		}
		scale := []float64{1, 1, 9.5, 0, -1}[rng.IntN(5)]
		want := testkit.Paths(l, maxArcs)
		for i := range want {
			want[i].Score += scale * reference.Sentence(want[i].Words)
		}
		result, err := m.Intersect(t.Context(), l, scale)
		require.NoError(t, err)
		require.Equal(t, words, result.Words)
		got := sorted(testkit.Paths(result, maxArcs))
		require.Len(t, got, len(want), "seed %d", seed)
		for i, path := range sorted(want) {
			if !slices.Equal(path.Words, got[i].Words) || math.Abs(path.Score-got[i].Score) > 1e-9 {
				t.Fatalf("seed %d: want %v, got %v", seed, path, got[i])
			}
		}
	}
}

func TestIntersectSplitsStatesOnlyWhereContextMatters(t *testing.T) {
	m, _ := read(t, small)
	for last, states := range map[string]int{"zebra": 3, "café": 4} {
		l := lattice.FromWords([]string{"a", last})
		l.Words = append(l.Words, "other")
		l.Arcs = append(l.Arcs, lattice.Arc{From: 0, To: 1, Label: 2})
		result, err := m.Intersect(t.Context(), l, 1)
		require.NoError(t, err)
		assert.Equal(t, states, result.NumStates(), last)
	}
}

func TestIntersectStops(t *testing.T) {
	m, _ := read(t, small)
	l := lattice.FromWords(slices.Repeat([]string{"a"}, 100))
	_, err := m.Intersect(budget.WithWork(t.Context(), 50), l, 1)
	require.ErrorIs(t, err, budget.ErrLimit)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = m.Intersect(ctx, l, 1)
	require.ErrorIs(t, err, context.Canceled)
	_, err = m.Intersect(t.Context(), l, math.NaN())
	require.ErrorContains(t, err, "scale")
	empty, err := m.Intersect(t.Context(), &lattice.Lattice{}, 1)
	require.NoError(t, err)
	assert.Zero(t, empty.NumStates())
}
