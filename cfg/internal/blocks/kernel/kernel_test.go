package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

const cellSize = 32 * Block

func randomValues(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.Float64()
	}
	return values
}

func randomIndices(rng *rand.Rand, n int) []int32 {
	indices := make([]int32, n)
	for i := range indices {
		indices[i] = rng.Int32N(cellSize)
	}
	return indices
}

func randomSplits(rng *rand.Rand, n int) []Split {
	splits := make([]Split, n)
	for i := range splits {
		splits[i] = Split{Wide: randomValues(rng, cellSize), Narrow: randomValues(rng, cellSize), Factor: rng.Float64()}
	}
	return splits
}

func randomMatrix(rng *rand.Rand, runs int) *Matrix {
	m := new(Matrix)
	for range runs {
		run := Run{To: Block * rng.Int32N(cellSize/Block), Rows: Unroll * (1 + rng.Int32N(9))}
		m.Runs = append(m.Runs, run)
		m.From = append(m.From, randomIndices(rng, int(run.Rows))...)
	}
	m.Weights = randomValues(rng, Block*len(m.From))
	return m
}

func randomGroup(rng *rand.Rand) *Group {
	g := new(Group)
	for i := range GroupSize {
		g.Dst[i] = randomValues(rng, cellSize)
		g.X[i] = randomValues(rng, cellSize)
	}
	return g
}

// results runs every kernel of a set on the operands that a seed gives.
func results(set Set, seed uint64) (all []float64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	partners := randomIndices(rng, Tile*rng.IntN(5))
	splits := randomSplits(rng, 1+rng.IntN(5))
	block := Block * rng.IntN(cellSize/Block)
	pairs := randomValues(rng, cellSize)
	for _, ring := range []Ring{set.Max, set.Sum} {
		ring.Join(pairs, partners, splits, block)
		cell := randomValues(rng, cellSize)
		ring.Apply(cell, pairs, randomMatrix(rng, rng.IntN(6)))
		g := randomGroup(rng)
		ring.ApplyGroup(g, randomMatrix(rng, rng.IntN(6)))
		all = slices.Concat(all, pairs, cell, slices.Concat(g.Dst[:]...))
	}
	outside := randomSplits(rng, len(splits))
	set.Spread(pairs, partners, splits, outside, block)
	for _, s := range outside {
		all = slices.Concat(all, s.Wide, s.Narrow)
	}
	return all
}

func TestKernelsAgreeWithTheirTwins(t *testing.T) {
	for seed := range uint64(100) {
		for i, set := range available() {
			require.InEpsilonSlice(t, results(portable(), seed), results(set, seed), 1e-13, "set %d, seed %d", i, seed)
		}
	}
}

// BenchmarkKernels runs each set, the portable one first, on operands that fit the nearest cache.
func BenchmarkKernels(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 0))
	partners := randomIndices(rng, 5*Tile)
	splits := randomSplits(rng, 9)
	outside := randomSplits(rng, len(splits))
	m := randomMatrix(rng, 15)
	pairs := randomValues(rng, cellSize)
	cell := randomValues(rng, cellSize)
	group := randomGroup(rng)
	joined := len(partners) * len(splits)
	for i, set := range available() {
		run := func(name string, blocks int, kernel func()) {
			b.Run(fmt.Sprintf("%d/%s", i, name), func(b *testing.B) {
				for b.Loop() {
					kernel()
				}
				b.ReportMetric(float64(Block*blocks*b.N)/b.Elapsed().Seconds()/1e9, "Gproducts/s")
			})
		}
		run("joinMax", joined, func() { set.Max.Join(pairs, partners, splits, 0) })
		run("joinSum", joined, func() { set.Sum.Join(pairs, partners, splits, 0) })
		run("applyMax", len(m.From), func() { set.Max.Apply(cell, pairs, m) })
		run("applySum", len(m.From), func() { set.Sum.Apply(cell, pairs, m) })
		run("groupMax", GroupSize*len(m.From), func() { set.Max.ApplyGroup(group, m) })
		run("groupSum", GroupSize*len(m.From), func() { set.Sum.ApplyGroup(group, m) })
		run("spread", 2*joined, func() { set.Spread(pairs, partners, splits, outside, 0) })
	}
}
