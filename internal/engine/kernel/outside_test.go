package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOutsideKernelsEqualTheirPortableTwins(t *testing.T) {
	rng, k := rand.New(rand.NewPCG(5, 6)), assembly(t)
	for trial := range 200 {
		blocks := 1 + trial%20
		n := blocks * Lanes
		outside, matrix := randomValues(rng, n, 0.0), randomValues(rng, n+100, 0.0)
		require.InDelta(t, dotPortable(outside, matrix), k.Dot(outside, matrix), 1e-12)

		by := [Lanes]float64(randomValues(rng, Lanes, 0.0))
		gotLanes, wantLanes := by, by
		k.DotLanes(&gotLanes, outside, matrix)
		dotLanesPortable(&wantLanes, outside, matrix)
		require.InDeltaSlice(t, wantLanes[:], gotLanes[:], 1e-12)

		want := randomValues(rng, n+164, 0.0)
		got := slices.Clone(want)
		wantTerms := randomTerms[float64](rng, 1+rng.IntN(9), 100)
		gotTerms := slices.Clone(wantTerms)
		k.ProductBack(outside, matrix, got, gotTerms)
		productBackPortable(outside, matrix, want, wantTerms)
		require.InDeltaSlice(t, want, got, 1e-12)
		for i := range wantTerms {
			require.InDelta(t, wantTerms[i].Weight, gotTerms[i].Weight, 1e-12)
		}

		moves := (*Moves[float64])(randomGather[float64](rng, blocks, len(matrix)-Lanes))
		wantUses := randomValues(rng, Tallies*len(moves.Sources), 0.0)
		gotUses := slices.Clone(wantUses)
		k.MoveBack(outside, matrix, got, gotUses, moves, &by)
		moveBackPortable(outside, matrix, want, wantUses, moves, &by)
		require.InDeltaSlice(t, want, got, 1e-12)
		require.InDeltaSlice(t, wantUses, gotUses, 1e-12)
	}
}
