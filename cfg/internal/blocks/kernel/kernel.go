// Package kernel holds the inner loops of the block parser. Each is defined by
// its portable twin in this file. The others check no bounds.
package kernel

import "math"

const (
	// Block is how many neighbouring values move together: one cache line.
	Block = 8
	// Tile divides the number of partners. The pairs of so many fill AVX2's registers.
	Tile = 6
	// Unroll divides the rows of a run, so that two sums are under way at a time.
	Unroll = 2
	// GroupSize is how many products share the loads of a matrix.
	GroupSize = 4
)

// Matrix is a sparse matrix whose rows each lead from one value to a block of them.
type Matrix struct {
	Runs    []Run
	From    []int32   // by row
	Weights []float64 // a block for each row
}

// Run is the next rows of a matrix, which all lead to the block that begins at To. It has some.
type Run struct{ To, Rows int32 }

// Split is two neighbouring cells. Of Wide a block is read, and of Narrow single values.
type Split struct {
	Wide, Narrow []float64
	Factor       float64
}

// Group is the operands of several products with one matrix.
type Group struct{ Dst, X [GroupSize][]float64 }

// Ring is the kernels of the inside pass in one semiring.
type Ring struct {
	// Join sets a block of pairs for each partner: the merge over the splits, of
	// which there are some, of Wide[block:] * Narrow[partner] * Factor.
	Join func(pairs []float64, partners []int32, splits []Split, block int)
	// Apply merges the product of m and x into dst.
	Apply func(dst, x []float64, m *Matrix)
	// ApplyGroup is Apply for each member.
	ApplyGroup func(g *Group, m *Matrix)
}

// Set is one implementation of every kernel.
type Set struct {
	// Max takes logarithms, and Sum plain weights.
	Max, Sum Ring
	Spread   Spread
}

// Spread is the Join of sums transposed. From the outside values of the pairs and the
// cells of splits, it adds to the cells of outside.
type Spread func(pairs []float64, partners []int32, splits, outside []Split, block int)

func portable() Set {
	return Set{
		Max:    Ring{Join: joinMaxPortable, Apply: applyMaxPortable, ApplyGroup: inTurn(applyMaxPortable)},
		Sum:    Ring{Join: joinSumPortable, Apply: applySumPortable, ApplyGroup: inTurn(applySumPortable)},
		Spread: spreadPortable,
	}
}

func inTurn(apply func(dst, x []float64, m *Matrix)) func(*Group, *Matrix) {
	return func(g *Group, m *Matrix) {
		for i := range GroupSize {
			apply(g.Dst[i], g.X[i], m)
		}
	}
}

func blockAt(values []float64, first int) *[Block]float64 { return (*[Block]float64)(values[first:]) }

func raise(dst, by *[Block]float64, x float64) {
	for i, weight := range by {
		if score := weight + x; score > dst[i] {
			dst[i] = score
		}
	}
}

func add(dst, by *[Block]float64, x float64) {
	for i, weight := range by {
		dst[i] += weight * x
	}
}

func joinMaxPortable(pairs []float64, partners []int32, splits []Split, block int) {
	for p, partner := range partners {
		pair := blockAt(pairs, p*Block)
		for i := range pair {
			pair[i] = math.Inf(-1)
		}
		for i := range splits {
			s := &splits[i]
			raise(pair, blockAt(s.Wide, block), s.Narrow[partner]+s.Factor)
		}
	}
}

func joinSumPortable(pairs []float64, partners []int32, splits []Split, block int) {
	for p, partner := range partners {
		pair := blockAt(pairs, p*Block)
		clear(pair[:])
		for i := range splits {
			s := &splits[i]
			add(pair, blockAt(s.Wide, block), s.Narrow[partner]*s.Factor)
		}
	}
}

func applyMaxPortable(dst, x []float64, m *Matrix) {
	row := 0
	for _, run := range m.Runs {
		to := blockAt(dst, int(run.To))
		for range run.Rows {
			raise(to, blockAt(m.Weights, row*Block), x[m.From[row]])
			row++
		}
	}
}

func applySumPortable(dst, x []float64, m *Matrix) {
	row := 0
	for _, run := range m.Runs {
		to := blockAt(dst, int(run.To))
		for range run.Rows {
			add(to, blockAt(m.Weights, row*Block), x[m.From[row]])
			row++
		}
	}
}

func spreadPortable(pairs []float64, partners []int32, splits, outside []Split, block int) {
	for i, s := range splits {
		wide := blockAt(s.Wide, block)
		for p, partner := range partners {
			pair := blockAt(pairs, p*Block)
			add(blockAt(outside[i].Wide, block), pair, s.Narrow[partner]*s.Factor)
			product := 0.0
			for lane, weight := range pair {
				product += weight * wide[lane]
			}
			outside[i].Narrow[partner] += product * s.Factor
		}
	}
}
