package kernel

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
)

func randomValues[T float32 | float64](rng *rand.Rand, n int, zero T) []T {
	values := make([]T, n)
	for i := range values {
		if values[i] = T(rng.Float64()); rng.IntN(4) == 0 {
			values[i] = zero
		}
	}
	return values
}

func randomTerms[T float32 | float64](rng *rand.Rand, n, offsets int) []Term[T] {
	terms := make([]Term[T], n)
	for i := range terms {
		terms[i] = Term[T]{int32(rng.IntN(offsets)), T(rng.Float64())}
	}
	return terms
}

func randomGather[T float32 | float64](rng *rand.Rand, blocks, sources int) *Gather[T] {
	g := new(Gather[T])
	for range blocks {
		depth := 1 + rng.IntN(4)
		g.Depths = append(g.Depths, int32(depth))
		for range depth * Lanes {
			g.Sources, g.Weights = append(g.Sources, int32(rng.IntN(sources))), append(g.Weights, T(rng.Float64()))
		}
	}
	return g
}

// assembly returns the fastest kernels, and skips the test if they are the portable ones.
func assembly(t *testing.T) Set {
	k := Fastest()
	if same(k.MaxPlus, maxPlusPortable) {
		t.Skip("this processor has no vector kernels to compare")
	}
	return k
}

func same(f, g any) bool { return reflect.ValueOf(f).Pointer() == reflect.ValueOf(g).Pointer() }

// The outputs are longer than dst, so a write past its end shows as a difference.
func TestKernelsEqualTheirPortableTwins(t *testing.T) {
	rng, k := rand.New(rand.NewPCG(1, 2)), assembly(t)
	for trial := range 400 {
		blocks := 1 + trial%40
		n := blocks * Lanes

		matrix32, got32, want32 := randomValues(rng, n+100, minusInfinity), make([]float32, n+64), make([]float32, n+64)
		terms32 := randomTerms[float32](rng, 1+rng.IntN(9), 100)
		k.MaxPlus(got32[:n], matrix32, terms32)
		maxPlusPortable(want32[:n], matrix32, terms32)
		require.Equal(t, want32, got32)

		if !same(k.GatherMax, gatherMaxPortable) {
			gather32 := randomGather[float32](rng, blocks, len(matrix32))
			require.Equal(t, gatherMaxPortable(want32[:n], matrix32, gather32), k.GatherMax(got32[:n], matrix32, gather32))
			require.Equal(t, want32, got32)
		}

		matrix64, got64, want64 := randomValues(rng, n+100, 0.0), make([]float64, n+64), make([]float64, n+64)
		terms64 := randomTerms[float64](rng, 1+rng.IntN(9), 100)
		k.SumProduct(got64[:n], matrix64, terms64)
		sumProductPortable(want64[:n], matrix64, terms64)
		require.InDeltaSlice(t, want64, got64, 1e-14)

		if same(k.GatherSum, gatherSumPortable) {
			continue // arm64 has no gathers, and no Extent
		}
		gather64 := randomGather[float64](rng, blocks, len(matrix64))
		k.GatherSum(got64[:n], matrix64, gather64, 0.25)
		gatherSumPortable(want64[:n], matrix64, gather64, 0.25)
		require.InDeltaSlice(t, want64, got64, 1e-14)

		low, high := k.Extent(matrix64[:n], 0.3, 0.6)
		wantLow, wantHigh := extentPortable(matrix64[:n], 0.3, 0.6)
		require.Equal(t, [2]float64{wantLow, wantHigh}, [2]float64{low, high})
	}
}

func spanTwins[T float32 | float64](t *testing.T, zero T, join, joinTwin func(_, _, _ []T, _ *Splits), move, moveTwin func(_, _ []T, _ *Moves[T], _ *[Lanes]T)) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 200 {
		blocks := 1 + trial%20
		n := blocks * Lanes
		got, want := make([]T, n+64), make([]T, n+64)
		agree := func() {
			for i := range want {
				if want[i] != got[i] {
					require.InDelta(t, want[i], got[i], 1e-14)
				}
			}
		}
		left, right := randomValues(rng, 6*(n+3), zero), randomValues(rng, 100, zero)
		splits := &Splits{Count: 1 + rng.IntN(6), LeftStep: n + 3, Right: 80, RightStep: -rng.IntN(16)}
		join(got[:n], left, right, splits)
		joinTwin(want[:n], left, right, splits)
		agree()

		moves := (*Moves[T])(randomGather[T](rng, blocks, len(right)-Lanes))
		move(got[:n], right, moves, (*[Lanes]T)(left))
		moveTwin(want[:n], right, moves, (*[Lanes]T)(left))
		agree()
	}
}

func TestSpanKernelsEqualTheirPortableTwins(t *testing.T) {
	k := assembly(t)
	spanTwins(t, minusInfinity, k.JoinMax, joinMaxPortable, k.MoveMax, moveMaxPortable)
	spanTwins(t, 0, k.JoinSum, joinSumPortable, k.MoveSum, moveSumPortable)
}

// BenchmarkMaxPlus reports additions and maxima a second on matrices that fit
// the first- and second-level caches.
func BenchmarkMaxPlus(b *testing.B) {
	const width = 256
	for _, size := range []struct {
		name string
		rows int
	}{{"16KiB", 16}, {"512KiB", 512}} {
		matrix, dst := randomValues(rand.New(rand.NewPCG(1, 2)), size.rows*width, minusInfinity), make([]float32, width)
		terms := make([]Term[float32], size.rows)
		for i := range terms {
			terms[i].Offset = int32(i * width)
		}
		for name, run := range map[string]func(_, _ []float32, _ []Term[float32]){"chosen": Fastest().MaxPlus, "portable": maxPlusPortable} {
			b.Run(size.name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					run(dst, matrix, terms)
				}
				b.ReportMetric(2*float64(len(matrix))*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gop/s")
			})
		}
	}
}
