package cfg_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

// heardLattice is like a recogniser's: a few states for each boundary between
// words, and the same few words between many of them.
func heardLattice(rng *rand.Rand, words, width int) *lattice.Lattice {
	l := &lattice.Lattice{Words: alphabet}
	for range 1 + words*width {
		l.AddState()
	}
	for to := 1; to < l.NumStates(); to++ {
		for range 3 {
			layer := (to-1)/width - 1 - rng.IntN(8)/7
			from := max(0, 1+layer*width+rng.IntN(width))
			if layer < 0 {
				from = 0
			}
			label := rng.Int32N(int32(len(alphabet)))
			l.Arcs = append(l.Arcs, lattice.Arc{From: int32(from), To: int32(to), Label: label, Score: -rng.Float64()})
		}
		if to > (words-2)*width {
			l.Final[to] = -rng.Float64()
		}
	}
	return l
}

// These lattices are large enough to be thinned and to have outlooks, and their scores too close for a beam.
func TestThinnedPassesEqualWholeForest(t *testing.T) {
	parsed := 0
	for seed := range 150 {
		rng := testkit.Random(seed)
		g := randomGrammar(rng).Scaled([]float64{1, 10, 0}[seed%3])
		l := heardLattice(rng, 5+seed%3, 16+seed%10/9*30)
		p := cfg.Compile(g)
		whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
		require.NoError(t, err)
		if !whole.Empty() {
			parsed++
		}
		found, _, err := p.Recognize(t.Context(), l, cfg.CKY)
		require.NoError(t, err)
		require.Equal(t, !whole.Empty(), found, "seed %d", seed)
		for _, s := range []cfg.Search{{K: 1}, {K: 6}, {K: 12, Unique: true}} {
			s.Algorithm = cfg.CKY
			s.Workers = func() int { return 1 + seed%2 }
			want, got := scores(t, whole, s.K, s.Unique), scores(t, near(t, p, l, s), s.K, s.Unique)
			require.Len(t, got, len(want), "seed %d, k %d", seed, s.K)
			require.InDeltaSlice(t, want, got, 1e-9, "seed %d, k %d", seed, s.K)
		}
	}
	require.Greater(t, parsed, 50)
}
