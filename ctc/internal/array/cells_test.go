package array

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
)

func TestEveryHalf(t *testing.T) {
	for bits := range 1 << 16 {
		exponent, fraction := bits>>10&31, float64(bits&1023)
		want := math.Ldexp(1024+fraction, exponent-25)
		switch {
		case exponent == 0:
			want = math.Ldexp(fraction, -24)
		case exponent == 31 && fraction == 0:
			want = math.Inf(1)
		case exponent == 31:
			require.True(t, math.IsNaN(fromHalf(uint16(bits))))
			continue
		}
		if bits>>15 == 1 {
			want = -want
		}
		if got := fromHalf(uint16(bits)); got != want {
			t.Fatalf("%#x is %v, not %v", bits, want, got)
		}
	}
}

func TestExtremesOfHalves(t *testing.T) {
	for seed := range 2000 {
		rng := testkit.Random(seed)
		halves := make([]uint16, 1+rng.IntN(70))
		values := make([]float64, len(halves))
		base, spread := rng.IntN(1<<16), 1<<(1+rng.IntN(16))
		for i := range halves {
			halves[i] = uint16(base+rng.IntN(spread)) | 1
			values[i] = fromHalf(halves[i])
		}
		lowest, highest := halfExtremes(halves)
		if slices.ContainsFunc(values, math.IsNaN) {
			require.True(t, math.IsNaN(values[lowest]+values[highest]), "seed %d", seed)
			continue
		}
		require.Equal(t, slices.Index(values, slices.Min(values)), lowest, "seed %d", seed)
		require.Equal(t, slices.Index(values, slices.Max(values)), highest, "seed %d", seed)
	}
}
