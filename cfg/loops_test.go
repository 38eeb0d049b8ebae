package cfg_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

func TestLoopsEqualWholeForest(t *testing.T) {
	parsed := 0
	for seed := range 600 {
		rng := testkit.Random(seed)
		g := randomGrammar(rng).Scaled([]float64{1, 5}[seed%2])
		l := testkit.RandomLattice(rng, alphabet, 8)
		if seed%20 == 0 {
			l = heardLattice(rng, 4, 14+seed%100/80*20)
		}
		for range 1 + rng.IntN(3) {
			state := rng.Int32N(int32(l.NumStates()))
			for range 1 + rng.IntN(3) {
				label := rng.Int32N(int32(len(alphabet)))
				l.Arcs = append(l.Arcs, lattice.Arc{From: state, To: state, Label: label, Score: -rng.Float64()})
			}
		}
		p := cfg.Compile(g)
		whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
		require.NoError(t, err)
		if !whole.Empty() {
			parsed++
		}
		found, _, err := p.Recognize(t.Context(), l, cfg.CKY)
		require.NoError(t, err)
		require.Equal(t, !whole.Empty(), found, "seed %d", seed)
		for _, s := range []cfg.Search{{K: 1}, {K: 8}, {K: 8, Unique: true}} {
			s.Algorithm = cfg.CKY
			s.Workers = func() int { return 2 }
			want, got := scores(t, whole, s.K, s.Unique), scores(t, near(t, p, l, s), s.K, s.Unique)
			require.Len(t, got, len(want), "seed %d, k %d", seed, s.K)
			require.InDeltaSlice(t, want, got, 1e-8, "seed %d, k %d", seed, s.K)
		}
	}
	require.Greater(t, parsed, 200)
}

func TestTheBestLiesBetweenAnUnprovedParseAndItsBound(t *testing.T) {
	unproved := 0
	for seed := range 40 {
		rng := testkit.Random(seed)
		p, l := cfg.Compile(randomGrammar(rng).Scaled(5)), heardLattice(rng, 14, 8)
		s := cfg.Search{Algorithm: cfg.CKY}
		best := scores(t, near(t, p, l, s), 1, false)
		for work := int64(5000); len(best) > 0; work += work / 3 {
			f, _, err := p.Near(budget.WithWork(t.Context(), work), l, s)
			if err == nil {
				break
			}
			if f == nil || f.Empty() {
				continue
			}
			var stopped *budget.UnprovedError
			require.True(t, errors.As(err, &stopped), "seed %d", seed)
			require.LessOrEqual(t, scores(t, f, 1, false)[0], best[0]+1e-9, "seed %d", seed)
			require.GreaterOrEqual(t, stopped.Bound, best[0]-1e-9, "seed %d", seed)
			unproved++
		}
	}
	require.Greater(t, unproved, 20)
}
