package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/semiring"
)

// dead is the exponent of a span without values. Three of them can be added without overflow.
const dead = math.MinInt32 / 4

// magnitude describes some values of a span: the binary exponent that they are
// relative to, and how far below it the least of them is. If the chart is pruned,
// mass is their sum, each divided by its item's yardstick (see sum_prune.go).
type magnitude struct {
	exponent, depth int32
	mass            float64
}

// summedSpan is a span that has phrases: those from first up to end in its column.
type summedSpan struct {
	magnitude
	from, first, end int32
}

// summedColumn holds the phrases that end at one position, the shortest spans first.
type summedColumn struct {
	spans   []summedSpan
	phrases []weighted[float64]
	outside []float64 // by phrase, in the outside pass
}

// meeting is a span of the current column that a left part of the current row meets.
type meeting struct {
	*summedSpan
	// factor brings their product to the exponent of the cell.
	factor float64
	// reach turns the mass of a phrase into allowances.
	reach float64
}

// sums is the chart of a [Summer]. Only phrases outlive their row, so a pass
// that goes back down the chart fills each row again.
type sums struct {
	*Summer
	pruner
	meter    *budget.Meter
	in       pushed
	leaving  [][]arc
	total    float64 // its log, without the weight that was pushed out of the input
	floor    float64 // added to every value: 0, or lostAtMost for the upper bound
	risky    bool    // something may have underflowed
	sentence sentenceSums

	columns []summedColumn
	// beginning has, by position, the symbols of the phrases that begin there, with their summed masses.
	beginning [][]weighted[float64]
	reached   []bitset.Set // by position: where those phrases end

	// These are for the current row.
	from      int32
	ends      bitset.Set
	row       []magnitude // by end
	left      [][]float64 // by symbol: its left parts, one after another
	offsets   []int32     // by end, then symbol: where its left part is, or -1
	begun     []float64   // by symbol: what beginning will say of it
	noOffsets []int32     // -1 for each symbol
	work      int

	// These are for the current cell.
	cell   []float64
	active []int32 // the groups that are set in it
	splits []meeting
	terms  [][]kernel.Term[float64] // by symbol
}

// filledCell tells a visitor about the current cell.
type filledCell struct {
	to       int32
	words    []arc
	exponent int32   // that the cell's values are relative to
	scale    float64 // takes them to the exponent of row[to], which its phrases and left parts have
}

func newSums(s *Summer) *sums {
	return &sums{
		Summer:    s,
		cell:      make([]float64, s.width),
		noOffsets: slices.Repeat([]int32{-1}, s.symbols),
		left:      make([][]float64, s.symbols),
		begun:     make([]float64, s.symbols),
		terms:     make([][]kernel.Term[float64], s.symbols),
	}
}

// run fills the chart for some of the input's arcs.
func (c *sums) run(arcs []arc, allowance float64) {
	n := len(c.in.final)
	c.reset(n)
	c.leaving = leaving(c.allow(allowance, arcs), n)
	publish := c.publish
	for from := int32(n - 1); from >= 0; from-- {
		c.fillRow(from, int32(n-1), publish)
		for symbol, mass := range c.begun {
			if mass != 0 {
				c.beginning[from] = append(c.beginning[from], weighted[float64]{symbol: int32(symbol), weight: mass})
			}
		}
		clear(c.begun)
	}
}

func (c *sums) reset(positions int) {
	words := bitset.Words(positions)
	const bytesPerSymbol = 20 // at one position: its offset and its entry in beginning
	c.meter.Reserve(int64(positions) * int64(8*words+bytesPerSymbol*c.symbols))
	c.total = semiring.Zero()
	c.risky = false
	c.columns = resize(c.columns, positions)
	c.beginning = resize(c.beginning, positions)
	c.reached = resize(c.reached, positions)
	c.row = resize(c.row, positions)
	c.offsets = resize(c.offsets, positions*c.symbols)
	c.ends = resize(c.ends, words)
	for p := range positions {
		c.columns[p].spans = c.columns[p].spans[:0]
		c.columns[p].phrases = c.columns[p].phrases[:0]
		c.beginning[p] = c.beginning[p][:0]
		c.reached[p] = resize(c.reached[p], words)
		c.row[p].exponent = dead
		clear(c.reached[p])
	}
	clear(c.ends)
}

// fillRow computes the spans from one position up to last, and shows each cell that has values to visit.
func (c *sums) fillRow(from, last int32, visit func(filledCell)) {
	for to := c.ends.After(0); int(to) < len(c.row); to = c.ends.After(to) {
		c.row[to].exponent = dead
	}
	clear(c.ends)
	for symbol := range c.left {
		c.left[symbol] = c.left[symbol][:0]
	}
	c.from = from
	arcs := c.leaving[from]
	for _, a := range arcs {
		c.ends.Add(a.to)
	}
	for to := c.ends.After(from); to <= last; to = c.ends.After(to) {
		cell := filledCell{to: to}
		cell.words, arcs = cutTo(arcs, to)
		cell.exponent = c.findSplits(to, cell.words)
		if cell.exponent <= dead {
			continue
		}
		c.spread += atLeastPower(cell.exponent - c.cuts[from])
		c.join(to)
		c.read(cell)
		cell.scale = c.measure(cell)
		if cell.scale > 0 {
			visit(cell)
			c.extend(cell)
		}
		c.clearCell()
	}
	c.spend()
}

func (c *sums) spend() {
	c.meter.Spend(1 + c.work/workPerUnit)
	c.work = 0
}

// findSplits lists the splits of a span that are not pruned. It returns the
// exponent of the cell: the largest of any split or word.
func (c *sums) findSplits(to int32, words []arc) (exponent int32) {
	exponent = dead
	c.splits = c.splits[:0]
	spans := c.columns[to].spans
	cut := c.cuts[c.from]
	for i := range spans {
		right := &spans[i]
		left := &c.row[right.from]
		if left.exponent <= dead {
			continue
		}
		reach := left.mass * atLeastPower(left.exponent+right.exponent-cut)
		if bound := reach * right.mass; bound < 1 {
			c.lost += bound
			continue
		}
		exponent = max(exponent, left.exponent+right.exponent)
		c.risky = c.risky || exponent <= dead
		c.splits = append(c.splits, meeting{summedSpan: right, reach: reach})
	}
	for _, a := range words {
		c.risky = c.risky || a.score < dead/2
		exponent = max(exponent, int32(max(c.wordScore(a), dead/2)/math.Ln2))
	}
	for i := range c.splits {
		right := &c.splits[i]
		left := &c.row[right.from]
		shift := left.exponent + right.exponent - exponent
		right.factor = powerOfTwo(shift)
		c.risky = c.risky || shift+left.depth+right.depth+2*c.depth < safeExponent
	}
	c.work += termLanes * len(spans) / 2
	return exponent
}

// findTerms sorts the phrases of the splits by symbol, and makes those symbols
// active. Unless places is nil it gets, by symbol, where each term came from.
func (c *sums) findTerms(to int32, places [][]termPlace) {
	phrases, terms := c.columns[to].phrases, c.terms
	lost := 0.0
	for s, right := range c.splits {
		offsets := c.offsetsAt(right.from)
		for i, phrase := range phrases[right.first:right.end] {
			symbol := phrase.symbol
			offset := offsets[symbol]
			if offset < 0 {
				continue
			}
			if bound := right.reach * phrase.weight * c.perYardstick[symbol]; bound < 1 {
				lost += bound
				continue
			}
			if len(terms[symbol]) == 0 {
				c.active = append(c.active, symbol)
			}
			terms[symbol] = append(terms[symbol], kernel.Term[float64]{Offset: offset, Weight: phrase.weight * right.factor})
			if places != nil {
				places[symbol] = append(places[symbol], termPlace{split: int32(s), phrase: right.first + int32(i)})
			}
		}
	}
	c.lost += lost
}

// termPlace finds a term among the splits, and among the phrases of its column.
type termPlace struct{ split, phrase int32 }

func (c *sums) offsetsAt(position int32) []int32 {
	return c.offsets[int(position)*c.symbols:][:c.symbols]
}

// slots returns a group's part of a cell.
func (g *group[T]) slots(cell []T) []T { return cell[g.first:][:g.size] }

// join is [row.join] for sums.
func (c *sums) join(to int32) {
	c.findTerms(to, nil)
	cell := c.cell
	for _, symbol := range c.active {
		g, terms := &c.groups[symbol], c.terms[symbol]
		c.kernels.SumProduct(g.slots(cell), c.left[symbol], terms)
		c.raise(g.slots(cell))
		for _, e := range g.endings {
			cell[e.lhs] += cell[e.slot]
		}
		c.work += 2 * (len(terms) + callTerms) * (int(g.size) + termLanes)
	}
}

// wordWeight returns the weight of an arc relative to a cell's exponent.
func (c *sums) wordWeight(a arc, exponent int32) float64 {
	return math.Exp(c.wordScore(a) - float64(exponent)*math.Ln2)
}

// read adds the words that cover the span, and then all chains of unary rules.
func (c *sums) read(cell filledCell) {
	for _, a := range cell.words {
		weight := c.wordWeight(a, cell.exponent)
		c.risky = c.risky || exponentOf(weight)+2*c.depth < safeExponent
		for _, w := range c.lexicon[a.word] {
			c.cell[w.symbol] += weight * w.weight
		}
	}
	c.raise(c.cell[:c.symbols])
	shape := c.shapeOf(cell.words)
	for _, u := range shape.closure {
		c.cell[u.to] += c.cell[u.from] * u.weight
	}
	c.work += scalarLanes * (len(shape.closure) + len(shape.symbols))
}

// raise adds what underflow may have lost, in the pass that finds the upper bound.
func (c *sums) raise(values []float64) {
	if c.floor > 0 {
		for i := range values {
			values[i] += c.floor
		}
	}
}

// measure records the cell's magnitude. It returns the scale that takes its largest value near 1, or 0 if it has none.
func (c *sums) measure(cell filledCell) (scale float64) {
	head := c.cell[:c.head]
	least, most := c.kernels.Extent(head, math.MaxFloat64, 0)
	mass := c.kernels.Dot(head, c.perYardstick)
	for _, symbol := range c.active {
		g := &c.groups[symbol]
		least, most = c.kernels.Extent(g.slots(c.cell), least, most)
		mass += c.kernels.Dot(g.slots(c.cell), g.slots(c.perYardstick))
	}
	if most == 0 {
		return 0
	}
	shift := max(exponentOf(most), safeExponent)
	scale = powerOfTwo(-shift)
	c.row[cell.to] = magnitude{exponent: cell.exponent + shift, depth: exponentOf(least) - shift, mass: mass * scale}
	c.risky = c.risky || cell.exponent+shift <= dead
	return scale
}

// publish stores the phrases of the current cell in its column.
func (c *sums) publish(cell filledCell) {
	if c.from == 0 {
		c.total = semiring.Log.Plus(c.total, math.Log(c.cell[c.start])+c.endingScore(cell))
	}
	column := &c.columns[cell.to]
	span := summedSpan{magnitude: c.row[cell.to], from: c.from, first: int32(len(column.phrases))}
	span.mass = 0
	size := atLeastPower(span.exponent)
	for _, symbol := range c.shapeOf(cell.words).symbols {
		if c.cell[symbol] == 0 || c.groups[symbol].size == 0 {
			continue
		}
		weight := c.cell[symbol] * cell.scale
		column.phrases = append(column.phrases, weighted[float64]{symbol: symbol, weight: weight})
		mass := weight * c.perYardstick[symbol]
		span.mass += mass
		c.begun[symbol] += mass*size + leastMass
	}
	span.end = int32(len(column.phrases))
	if span.end > span.first {
		column.spans = append(column.spans, span)
		c.reached[c.from].Add(cell.to)
	}
}

// endingScore is what the start symbol's value in a cell of the first row lacks of being a share of the total.
func (c *sums) endingScore(cell filledCell) float64 {
	return float64(cell.exponent)*math.Ln2 + c.in.final[cell.to]
}

// extend keeps the left parts that the phrases after the current cell can use.
func (c *sums) extend(cell filledCell) {
	offsets := c.offsetsAt(cell.to)
	copy(offsets, c.noOffsets)
	span := &c.row[cell.to]
	reach := span.mass * atLeastPower(span.exponent-c.cuts[c.from])
	extended := false
	for _, next := range c.beginning[cell.to] {
		if bound := reach * next.weight; bound < 1 {
			c.lost += bound
			continue
		}
		g, offset := &c.groups[next.symbol], len(c.left[next.symbol])
		c.left[next.symbol] = resize(c.left[next.symbol], offset+int(g.size))
		left := c.left[next.symbol][offset:]
		c.kernels.GatherSum(left, c.cell, &g.Gather, cell.scale)
		offsets[next.symbol] = int32(offset)
		extended = true
		c.work += 2 * len(g.Sources)
	}
	if extended {
		c.ends.Union(c.reached[cell.to])
	} else {
		span.exponent = dead // no split needs to look at it
	}
}

// clearCell resets only the parts of the cell that were set.
func (c *sums) clearCell() {
	clear(c.cell[:c.head])
	for _, symbol := range c.active {
		clear(c.groups[symbol].slots(c.cell))
		c.terms[symbol] = c.terms[symbol][:0]
	}
	c.active = c.active[:0]
}
