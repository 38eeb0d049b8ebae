package blocks

import (
	"cmp"
	"math"
	"slices"

	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/semiring"
)

// blocksPerUnit is how many products of a block make one unit of a work budget.
const blocksPerUnit = 128

// bandRows is the most spans in a batch. With more, their splits no longer fit the second cache.
const bandRows = 8

// arc is a step of the input with its score.
type arc struct {
	scan.Step
	score float64
}

// cell holds the values of a span that some path covers.
type cell struct {
	values []float64  // by slot; only for phrases unless there are arcs
	arcs   []arc      // those that cover the span alone
	tags   bitset.Set // the blocks in which the words of the arcs have a reading
	// onePath says that no other path covers the span.
	onePath bool

	// These are for sums. A weight is its value times exp(scale), and no value lacks more than lost.
	scale, lost float64
	outside     []float64

	// These are for the way down a chart of best scores.
	marks  []mark
	markOf []uint16 // by slot: its place in marks, from 1
}

// kinds returns how many kinds of symbol the cell has.
func (c *cell) kinds() int {
	if len(c.arcs) > 0 {
		return kinds
	}
	return 1
}

// chart is the cells of one input. Its storage is kept for the next.
type chart struct {
	*Grammar
	*weights
	meter *budget.Meter
	arcs  []arc // ordered by From, then To
	final []float64
	// cells has the spans by their beginning, then their end. Without a path, a cell has no values.
	cells [][]cell
	// roundsUp makes every sum an upper bound.
	roundsUp bool

	store []cell
	slabs [][]float64
	used  int // slabs
	spare []float64

	batch  []span
	active []*span
	pairs  [kernel.GroupSize][]float64
	group  kernel.Group
	work   int // in products of blocks, since the meter was last told
}

func (g *Grammar) newChart() *chart {
	c := &chart{Grammar: g}
	var slab []float64
	c.batch = make([]span, bandRows)
	for i := range c.batch {
		c.batch[i].below = cut(&slab, g.width)
	}
	for i := range c.pairs {
		c.pairs[i] = cut(&slab, g.mostPartners*kernel.Block)
	}
	return c
}

// open returns an empty chart for an acyclic input.
func (g *Grammar) open(meter *budget.Meter, in *scan.Input, ring semiring.Semiring, w *weights) *chart {
	c := g.charts.Get().(*chart)
	c.weights = w
	c.meter = meter
	c.roundsUp = false
	scores, final := in.Scores(ring)
	c.final = final
	c.arcs = c.arcs[:0]
	for i, step := range in.Steps {
		if !semiring.IsZero(scores[i]) && len(g.readings.At(step.Terminal)) > 0 {
			c.arcs = append(c.arcs, arc{Step: step, score: scores[i]})
		}
	}
	slices.SortStableFunc(c.arcs, func(a, b arc) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	return c
}

func (c *chart) close() {
	const mostKept = 128 // slabs, or 32 MB; more would count against the next input's memory
	if len(c.slabs) <= mostKept && len(c.store) <= mostKept*mostKept {
		c.meter = nil
		c.charts.Put(c)
	}
}

// allocate returns n values that are all zero in the semiring.
func (c *chart) allocate(n int) []float64 {
	if len(c.spare) < n {
		if c.used == len(c.slabs) {
			c.meter.Reserve(8 * slabSize)
			c.slabs = append(c.slabs, make([]float64, slabSize))
		}
		c.spare = c.slabs[c.used]
		c.used++
	}
	values := cut(&c.spare, n)
	buffer.Fill(values, c.zero)
	return values
}

func (c *chart) at(from, to int32) *cell { return &c.cells[from][to-from-1] }

func (c *chart) sizeOf(cell *cell) int {
	if len(cell.arcs) > 0 {
		return c.width
	}
	return c.phrases
}

// value returns what a cell has in any slot.
func (c *chart) value(of *cell, slot int32) float64 {
	if int(slot) < len(of.values) {
		return of.values[slot]
	}
	return c.zero
}

// clear leaves the cells with nothing but their arcs.
func (c *chart) clear() {
	const bytesPerCell = 176
	n := len(c.final)
	spans := n * (n - 1) / 2
	if spans > len(c.store) {
		c.meter.Reserve(bytesPerCell * int64(spans))
		c.store = make([]cell, spans)
	}
	rest := c.store[:spans]
	clear(rest)
	c.cells = c.cells[:0]
	for from := range n {
		c.cells = append(c.cells, rest[:n-1-from])
		rest = rest[n-1-from:]
	}
	for rest := c.arcs; len(rest) > 0; {
		size := 1
		for size < len(rest) && rest[size].From == rest[0].From && rest[size].To == rest[0].To {
			size++
		}
		c.at(rest[0].From, rest[0].To).arcs = rest[:size]
		rest = rest[size:]
	}
	c.used = 0
	c.spare = nil
}

func (c *chart) spend() {
	c.meter.Spend(1 + c.work/blocksPerUnit)
	c.work = 0
}

// sentence returns the score of the start symbol from position 0, if the input ends at to.
func (c *chart) sentence(to int32) float64 {
	whole := c.at(0, to)
	score := c.value(whole, c.start)
	if c.summed {
		score = math.Log(score) + whole.scale
	}
	return score + c.final[to]
}

// overSentences merges those scores.
func (c *chart) overSentences(ring semiring.Semiring) float64 {
	merged := semiring.Zero()
	for to := int32(1); int(to) < len(c.final); to++ {
		merged = ring.Plus(merged, c.sentence(to))
	}
	return merged
}
