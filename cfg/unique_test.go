package cfg_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
)

// The grammar is so ambiguous that the forests grow past a round's size.
func TestDistinctSentencesInRoundsEqualWholeForest(t *testing.T) {
	p := cfg.Compile(read(t, `
		S -> S S [.3] | S T [.2] | T S S [.1] | 'a' [.2] | 'b' [.1] | 'c' [.05]
		T -> T T [.4] | S T [.2] | S [.1] | 'a' [.1] | 'c' [.3]`))
	inRounds := 0
	for seed := range 12 {
		rng := testkit.Random(seed)
		l := heardLattice(rng, 12, 2)
		l.Words = []string{"a", "b", "c", "a"}
		spellings := []string{"a", "b", "c", "other"}
		for i := range l.Arcs {
			l.Arcs[i].Score *= 12
			l.Arcs[i].Label = rng.Int32N(4)
			if i%11 == 10 {
				l.Arcs[i].Label = lattice.Empty
			}
		}
		const k = 150
		whole, _, err := p.Intersect(t.Context(), l, cfg.Earley)
		require.NoError(t, err)
		f := near(t, p, l, cfg.Search{K: k, Unique: true, Spellings: spellings})
		want, err := whole.WithWords(spellings).KBest(t.Context(), k, true)
		require.NoError(t, err)
		got, err := f.WithWords(spellings).KBest(t.Context(), k, true)
		require.NoError(t, err)
		require.Len(t, got, len(want), "seed %d", seed)
		for i, d := range want {
			require.InDelta(t, d.Score(), got[i].Score(), 1e-9, "seed %d, rank %d", seed, i)
			require.Equal(t, strings.Join(d.Words(), " "), strings.Join(got[i].Words(), " "), "seed %d", seed)
		}
		if f.NumEdges() == f.NumNodes()+len(got)-1 {
			inRounds++ // only the root of a list has a choice
		}
	}
	require.Greater(t, inRounds, 3)
}
