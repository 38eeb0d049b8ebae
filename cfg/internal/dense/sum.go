package dense

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg/internal/dense/kernel"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/semiring"
)

// Weights are plain float64 here, with one binary exponent for each span.
// A cell's values can still spread wider than a float64 reaches. Where that
// may have happened the sum is a lower bound, and is checked against an upper
// bound: a second pass that adds lostAtMost to every value.
const (
	safeExponent = -1000
	lostAtMost   = 0x1p-800
	// agreement is how close the logarithms of the two bounds must be: closer than results are printed.
	agreement = 1e-10
	// widestWeight bounds the exponent of any weight or unary chain of the grammar.
	widestWeight = 100
	// mostChains gives up on unary rules so deep that their chains are slow to list.
	mostChains = 1 << 21
)

// Summer finds total weights. It is safe for concurrent use.
type Summer struct {
	*layout[float64]
	start int32
	// band is nil unless each symbol's rules weigh at most 1 together.
	band   *bandLayout[float64]
	charts sync.Pool
}

// NewSummer compiles g. It returns nil if a unary cycle diverges or the weights are too extreme.
func NewSummer(meter *budget.Meter, g *Grammar) *Summer {
	program, divergent := closure.Compile(meter, semiring.Log, g.symbols, g.unary)
	if divergent >= 0 {
		return nil
	}
	widest := 0.0
	chains, _ := closure.Chains(budget.NewMeter(budget.WithWork(context.Background(), mostChains)), semiring.Log,
		g.symbols, g.unary)
	for _, chain := range slices.Concat(chains...) {
		widest = max(widest, math.Abs(chain.Score))
	}
	s := &Summer{start: g.start, layout: newLayout(g, program, func(score float64) float64 {
		widest = max(widest, math.Abs(score))
		return math.Exp(score)
	})}
	if widest > widestWeight*math.Ln2 {
		return nil
	}
	if g.isSubstochastic() {
		s.band = newBandLayout(s.layout, sumLanes(s.kernels))
	}
	s.charts.New = func() any {
		return &sums{Summer: s, cell: make([]float64, s.width), left: make([][]float64, s.symbols)}
	}
	return s
}

// Total returns the log of the summed weights of the parses of an acyclic
// input's non-empty paths. It reports false if it cannot vouch for the sum.
func (s *Summer) Total(meter *budget.Meter, steps *scan.Input) (total float64, ok bool) {
	if !fits(steps.NumPositions(), s.symbols) {
		return 0, false
	}
	in := push(steps, semiring.Log, nil)
	c := s.charts.Get().(*sums)
	total, ok = c.runBand(meter, in)
	if !ok {
		total = c.run(meter, in, 0)
		ok = !c.risky || c.run(meter, in, lostAtMost)-total < agreement
	}
	const mostKept = 256 // positions; a larger chart would count against the next input's memory
	if len(in.final) <= mostKept {
		s.charts.Put(c)
	}
	return total + in.weight, ok && !math.IsNaN(total) && !math.IsInf(total, 1)
}

type summedEntry struct {
	from   int32
	weight float64
}

// magnitude gives the binary exponent that a span's values are relative to,
// and how far below it the least of them is.
type magnitude struct{ from, exponent, depth int32 }

// dead is the exponent of a span without phrases. Two of them can be added without overflow.
const dead = math.MinInt32 / 4

// sums is the chart of a [Summer].
type sums struct {
	*Summer
	sentence band[float64]
	size     int
	floor    float64 // added to every value: 0, or lostAtMost for the upper bound
	risky    bool    // something may have underflowed

	columns   []column[summedEntry]
	spans     [][]magnitude // by end
	beginning [][]int32     // by position: the symbols of the phrases that begin there
	reached   []bitset.Set  // by position: where they end

	// These are for the current row.
	cell    []float64
	shape   *spanShape[float64]
	active  []int32
	left    [][]float64
	offsets []int32     // by symbol, then position: where its left part is
	row     []magnitude // by end
	factors []float64   // by split
	terms   []kernel.Term[float64]
	begun   []bool
	work    int
}

// run fills the chart, and returns the log of the total.
func (c *sums) run(meter *budget.Meter, in pushed, floor float64) float64 {
	n, words := len(in.final), bitset.Words(len(in.final))
	meter.Reserve(int64(n) * int64(8*words+8*c.symbols))
	c.size = n
	c.floor = floor
	c.risky = false
	c.columns = resize(c.columns, n)
	c.spans = resize(c.spans, n)
	c.beginning = resize(c.beginning, n)
	c.reached = resize(c.reached, n)
	c.offsets = resize(c.offsets, n*c.symbols)
	c.row = resize(c.row, n)
	c.factors = resize(c.factors, n)
	c.terms = resize(c.terms, n+1)
	c.begun = resize(c.begun, c.symbols)
	for p := range n {
		c.columns[p].reset(c.symbols)
		c.spans[p] = c.spans[p][:0]
		c.beginning[p] = c.beginning[p][:0]
		c.reached[p] = resize(c.reached[p], words)
		clear(c.reached[p])
	}
	total, ends := semiring.Zero(), make(bitset.Set, words)
	lists := leaving(in.arcs, n)
	for from := int32(n - 1); from >= 0; from-- {
		arcs := lists[from]
		c.beginRow(from, arcs, ends)
		for to := ends.After(from); int(to) < n; to = ends.After(to) {
			var direct []arc
			direct, arcs = cutTo(arcs, to)
			exponent := c.fillCell(to, direct)
			if from == 0 {
				total = semiring.Log.Plus(total, math.Log(c.cell[c.start])+float64(exponent)*math.Ln2+in.final[to])
			}
			if exponent > dead && c.keep(from, to, exponent) {
				ends.Union(c.reached[to])
			}
			c.clearCell()
		}
		meter.Spend(1 + c.work/workPerUnit)
	}
	return total
}

func (c *sums) beginRow(from int32, arcs []arc, ends bitset.Set) {
	for symbol := range c.left {
		c.left[symbol] = c.left[symbol][:0]
	}
	for p := int(from); p < c.size; p++ {
		c.row[p].exponent = dead
	}
	clear(c.begun)
	clear(ends)
	for _, a := range arcs {
		ends.Add(a.to)
	}
	c.work = 0
}

// fillCell returns the exponent that the cell's values are relative to.
func (c *sums) fillCell(to int32, direct []arc) int32 {
	// The largest exponent of any split or word becomes that of the cell.
	exponent := int32(dead)
	for _, right := range c.spans[to] {
		if left := c.row[right.from]; left.exponent > dead {
			exponent = max(exponent, left.exponent+right.exponent)
		}
	}
	for _, a := range direct {
		c.risky = c.risky || a.score < dead/2
		exponent = max(exponent, int32(max(a.score, dead/2)/math.Ln2))
	}
	if exponent == dead {
		return dead
	}
	// Each split gets the factor that brings it to that exponent, or -1 if it has no left part.
	for _, right := range c.spans[to] {
		left, factor := c.row[right.from], -1.0
		if left.exponent > dead {
			shift := left.exponent + right.exponent - exponent
			factor = powerOfTwo(shift)
			c.risky = c.risky || shift+left.depth+right.depth-2*widestWeight < safeExponent
		}
		c.factors[right.from] = factor
	}
	c.join(to)
	for _, a := range direct {
		shift := a.score - float64(exponent)*math.Ln2
		c.risky = c.risky || shift/math.Ln2-2*widestWeight < safeExponent
		weight := math.Exp(shift)
		for _, w := range c.lexicon[a.word] {
			c.cell[w.symbol] += weight * w.weight
		}
	}
	c.raise(c.cell[:c.symbols])
	c.shape = c.shapeOf(direct)
	for _, u := range c.shape.closure {
		c.cell[u.to] += c.cell[u.from] * u.weight
	}
	return exponent
}

// join is [row.join] for sums, where nothing is pruned.
func (c *sums) join(to int32) {
	cell := c.cell
	for _, list := range c.columns[to].lists {
		offsets := c.offsets[int(list.symbol)*c.size:][:c.size]
		terms := c.terms
		n := 0
		for _, phrase := range list.phrases {
			factor := c.factors[phrase.from]
			terms[n] = kernel.Term[float64]{Offset: offsets[phrase.from], Weight: phrase.weight * factor}
			if factor >= 0 {
				n++
			}
		}
		if n == 0 {
			continue
		}
		g := &c.groups[list.symbol]
		c.kernels.SumProduct(cell[g.first:][:g.size], c.left[list.symbol], terms[:n])
		c.raise(cell[g.first:][:g.size])
		for _, e := range g.endings {
			cell[e.lhs] += cell[e.slot]
		}
		c.active = append(c.active, list.symbol)
		c.work += 2 * (n + callTerms) * (int(g.size) + termLanes)
	}
}

// raise adds what underflow may have lost, in the pass that finds the upper bound.
func (c *sums) raise(values []float64) {
	if c.floor > 0 {
		for i := range values {
			values[i] += c.floor
		}
	}
}

// keep stores the cell's phrases and left parts, scaled so that its largest
// value is near 1. It reports false if the cell is empty.
func (c *sums) keep(from, to, exponent int32) bool {
	least, most := c.kernels.Extent(c.cell[:c.head], math.MaxFloat64, 0)
	for _, symbol := range c.active {
		g := &c.groups[symbol]
		least, most = c.kernels.Extent(c.cell[g.first:][:g.size], least, most)
	}
	if most == 0 {
		return false
	}
	shift := max(exponentOf(most), safeExponent)
	scale := powerOfTwo(-shift)
	c.row[to] = magnitude{from: from, exponent: exponent + shift, depth: exponentOf(least) - shift}
	c.spans[to] = append(c.spans[to], c.row[to])
	for _, symbol := range c.shape.symbols {
		if weight := c.cell[symbol]; weight > 0 && c.groups[symbol].size > 0 {
			c.columns[to].add(symbol, summedEntry{from: from, weight: weight * scale})
			c.reached[from].Add(to)
			if !c.begun[symbol] {
				c.begun[symbol] = true
				c.beginning[from] = append(c.beginning[from], symbol)
			}
		}
	}
	for _, symbol := range c.beginning[to] {
		g, offset := &c.groups[symbol], len(c.left[symbol])
		c.left[symbol] = resize(c.left[symbol], offset+int(g.size))
		c.kernels.GatherSum(c.left[symbol][offset:], c.cell, &g.Gather, scale)
		c.offsets[int(symbol)*c.size+int(to)] = int32(offset)
	}
	c.work += scalarLanes*(len(c.shape.closure)+len(c.shape.symbols)) + 4*c.width
	return true
}

func (c *sums) clearCell() {
	clear(c.cell[:c.head])
	for _, symbol := range c.active {
		g := &c.groups[symbol]
		clear(c.cell[g.first:][:g.size])
	}
	c.active = c.active[:0]
}

// The layout of a float64.
const mantissaBits, exponentBias = 52, 1023

func exponentOf(x float64) int32 { return int32(math.Float64bits(x)>>mantissaBits) - exponentBias }

// powerOfTwo returns 0 where 2^exponent is too small for a normal float64.
func powerOfTwo(exponent int32) float64 {
	return math.Float64frombits(uint64(max(exponent+exponentBias, 0)) << mantissaBits)
}
