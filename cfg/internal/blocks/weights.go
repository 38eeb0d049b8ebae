package blocks

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// entry is one weight of a matrix, as a logarithm.
type entry struct {
	to, from int32
	score    float64
}

// numbers says what the values of cells and matrices are: plain weights if they are summed, and else scores.
type numbers struct {
	summed bool
	zero   float64
}

func (n numbers) of(score float64) float64 {
	switch {
	case !n.summed:
		return score
	case score < logTiny:
		return 0
	}
	return math.Exp(score)
}

func (n numbers) merge(into *float64, x float64) {
	if n.summed {
		*into += x
	} else if x > *into {
		*into = x
	}
}

// matrices are the rules of a grammar, leading up from children to parents or down again.
type matrices struct {
	binary [families][]kernel.Matrix // by section
	// chains has, by the kind of the lower symbol, all chains of unary rules that end in a phrase, the empty one too.
	chains [kinds]kernel.Matrix
}

// weights is a grammar in one semiring.
type weights struct {
	numbers
	kernels kernel.Ring
	up      *matrices

	// These are for sums.
	down   func() *matrices
	spread kernel.Spread
	// ruleMass and chainMass are the most that one parent's binary rules, or chains, weigh together.
	ruleMass, chainMass float64
}

// weigh returns nil if a unary cycle diverges, or the weights are too large to sum.
func (g *Grammar) weigh(ring semiring.Semiring) *weights {
	w := &weights{numbers: numbers{zero: semiring.Zero()}, kernels: kernel.Fastest().Max}
	if ring == semiring.Log {
		w = &weights{numbers: numbers{summed: true}, kernels: kernel.Fastest().Sum, spread: kernel.Fastest().Spread}
	}
	var chains [kinds][]entry
	finite := false
	// The result is kept for all later calls, so it must not depend on the limits of this one.
	meter := budget.NewMeter(budget.WithWork(context.Background(), budget.DenseCompilation))
	err := budget.Try(func() {
		program, divergent := closure.Compile(meter, ring, g.width, g.unary)
		finite = divergent < 0
		chains = g.chains(program, w.numbers)
	})
	if err != nil || !finite || w.summed && !w.measure(g, chains) {
		return nil
	}
	w.up = g.matrices(chains, w.numbers, false)
	w.down = sync.OnceValue(func() *matrices { return g.matrices(chains, w.numbers, true) })
	return w
}

// chains runs a program of package closure on the rows of the identity matrix.
func (g *Grammar) chains(program []closure.Link, n numbers) (chains [kinds][]entry) {
	one := n.of(0)
	rows := make([][]float64, g.width) // nil while it is that of the identity
	for _, link := range program {
		if rows[link.To] == nil {
			rows[link.To] = slices.Repeat([]float64{n.zero}, g.width)
			rows[link.To][link.To] = one
		}
		to, weight := rows[link.To], n.of(link.Score)
		if rows[link.From] == nil {
			n.merge(&to[link.From], weight)
		}
		for i, x := range rows[link.From] {
			if n.summed {
				to[i] += x * weight
			} else if x+weight > to[i] {
				to[i] = x + weight
			}
		}
	}
	for to := range int32(g.phrases) {
		if rows[to] == nil {
			chains[phrase] = append(chains[phrase], entry{to: to, from: g.asParent[to]})
		}
		for from, x := range rows[to] {
			if x == n.zero {
				continue
			}
			if n.summed {
				x = math.Log(x)
			}
			kind := g.kindOf(int32(from))
			chains[kind] = append(chains[kind], entry{to: to, from: g.asParent[from], score: x})
		}
	}
	return chains
}

func (g *Grammar) matrices(chains [kinds][]entry, n numbers, transposed bool) *matrices {
	b := matrixBuilder{numbers: n, transposed: transposed}
	m := new(matrices)
	for family, sections := range g.sections {
		for _, s := range sections {
			m.binary[family] = append(m.binary[family], b.build(s.rules))
		}
	}
	for kind, entries := range chains {
		m.chains[kind] = b.build(entries)
	}
	return m
}

type matrixBuilder struct {
	numbers
	transposed bool
	spare      []float64
}

func (b *matrixBuilder) ends(e entry) (to, from int32) {
	if b.transposed {
		return e.from, e.to
	}
	return e.to, e.from
}

func (b *matrixBuilder) build(entries []entry) (m kernel.Matrix) {
	var targets, sources int32
	for _, e := range entries {
		to, from := b.ends(e)
		targets = max(targets, to/kernel.Block+1)
		sources = max(sources, from+1)
	}
	byBlock := graph.Collect(int(targets), func(add func(list, item int32)) {
		for i, e := range entries {
			to, _ := b.ends(e)
			add(to/kernel.Block, int32(i))
		}
	})
	places := make([]int32, len(entries)) // in the weights
	rowOf := make([]int32, sources)       // one more than its last row
	for block := range targets {
		first := int32(len(m.From))
		for _, i := range byBlock.At(block) {
			to, from := b.ends(entries[i])
			if rowOf[from] <= first {
				m.From = append(m.From, from)
				rowOf[from] = int32(len(m.From))
			}
			places[i] = (rowOf[from]-1)*kernel.Block + to%kernel.Block
		}
		for len(m.From)%kernel.Unroll != 0 {
			m.From = append(m.From, m.From[first])
		}
		if rows := int32(len(m.From)) - first; rows > 0 {
			m.Runs = append(m.Runs, kernel.Run{To: block * kernel.Block, Rows: rows})
		}
	}
	m.Weights = cut(&b.spare, len(m.From)*kernel.Block)
	buffer.Fill(m.Weights, b.zero)
	for i, e := range entries {
		b.merge(&m.Weights[places[i]], b.of(e.score))
	}
	return m
}

// slabSize, in values, is large enough for the allocator to align a slab, and so its blocks, to cache lines.
const slabSize = 1 << 15

// cut takes n values from a slab, or from a new one.
func cut(slab *[]float64, n int) []float64 {
	if len(*slab) < n {
		*slab = make([]float64, max(n, slabSize))
	}
	values := (*slab)[:n:n]
	*slab = (*slab)[n:]
	return values
}
