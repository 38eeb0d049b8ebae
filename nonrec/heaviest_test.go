package nonrec_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/nonrec/internal/fixture"
	"github.com/espalier/espalier/semiring"
)

func TestWhatUnfoldHeaviestLosesIsWithinItsBound(t *testing.T) {
	pruned := 0
	for seed := range 600 {
		rng := testkit.Random(seed)
		f := fixture.ListableForest(t, rng, []string{"a", "b", "c"})
		l, lost, err := nonrec.UnfoldHeaviest(t.Context(), f, 1+6*rng.Float64())
		require.NoError(t, err)
		whole, err := f.Total(t.Context())
		require.NoError(t, err)
		kept, err := l.Forest().Total(t.Context())
		require.NoError(t, err)
		require.LessOrEqual(t, kept, whole+1e-8, "seed %d", seed)
		require.GreaterOrEqual(t, semiring.Log.Plus(kept, lost), whole-1e-8, "seed %d", seed)
		if missing := 1 - math.Exp(kept-whole); missing > 1e-6 {
			pruned++
			require.Less(t, math.Exp(lost-whole), 20*missing, "seed %d: the bound is of use", seed)
		}
	}
	require.Greater(t, pruned, 100)
}
