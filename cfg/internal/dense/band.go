package dense

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/buffer"
)

// lanes is the arithmetic of a band.
type lanes[T number] struct {
	zero  T
	ones  [kernel.Lanes]T
	bytes int
	join  func(dst, left, right []T, s *kernel.Splits)
	move  func(dst, cell []T, m *kernel.Moves[T], by *[kernel.Lanes]T)
	// add merges x times weight into each element of dst.
	add func(dst, x []T, weight T)
}

func maxLanes(k kernel.Set) lanes[float32] {
	add := func(dst, x []float32, weight float32) {
		for i := range dst {
			dst[i] = better(dst[i], x[i]+weight)
		}
	}
	var ones [kernel.Lanes]float32 // the logarithm of 1
	return lanes[float32]{zero: impossible, ones: ones, bytes: 4, join: k.JoinMax, move: k.MoveMax, add: add}
}

func sumLanes(k kernel.Set) lanes[float64] {
	add := func(dst, x []float64, weight float64) {
		for i := range dst {
			dst[i] += x[i] * weight
		}
	}
	ones := [...]float64{1, 1, 1, 1, 1, 1, 1, 1}
	return lanes[float64]{zero: 0, ones: ones, bytes: 8, join: k.JoinSum, move: k.MoveSum, add: add}
}

// bandLayout is a layout in which every value of a cell is a block of lanes.
type bandLayout[T number] struct {
	*layout[T]
	lanes[T]
	groups  []bandGroup[T] // those that have slots
	groupOf []int32        // by symbol
	endings kernel.Moves[T]
	// long numbers the symbols that can span several words; it is -1 for the others.
	long []int32
	// longSlots counts the slots of long symbols, whose left parts are kept for every length.
	longSlots int
}

type bandGroup[T number] struct {
	kernel.Moves[T]
	numbers     []int32 // of the moves
	symbol      int32
	first, size int // in values, not slots
	before      int // the size of the earlier long groups
}

// newBandLayout turns the gathers of l into moves of whole blocks, which need no padding.
func newBandLayout[T number](l *layout[T], arithmetic lanes[T]) *bandLayout[T] {
	b := &bandLayout[T]{
		layout:  l,
		lanes:   arithmetic,
		long:    slices.Repeat([]int32{-1}, l.symbols),
		groupOf: make([]int32, l.symbols),
	}
	for i, symbol := range l.longer.symbols {
		b.long[symbol] = int32(i)
	}
	padding := int32(l.head - 1)
	ending := make([][]int32, l.symbols)
	for symbol := range l.groups {
		g := &l.groups[symbol]
		if g.used == 0 {
			continue
		}
		group := bandGroup[T]{
			symbol: int32(symbol),
			first:  int(g.first) * kernel.Lanes,
			size:   int(g.used) * kernel.Lanes,
			before: b.longSlots * kernel.Lanes,
		}
		if b.long[symbol] >= 0 {
			b.longSlots += int(g.used)
		}
		for slot := g.first; slot < g.first+g.used; slot++ {
			depth := int32(0)
			for i, end := g.sourcesOf(slot); i < end && g.Sources[i] != padding; i += kernel.Lanes {
				group.Sources = append(group.Sources, g.Sources[i]*kernel.Lanes)
				group.Weights = append(group.Weights, g.Weights[i])
				group.numbers = append(group.numbers, g.numbers[i])
				depth++
			}
			group.Depths = append(group.Depths, depth)
		}
		b.groupOf[symbol] = int32(len(b.groups))
		b.groups = append(b.groups, group)
		for _, e := range g.endings {
			ending[e.lhs] = append(ending[e.lhs], e.slot)
		}
	}
	for _, slots := range ending {
		if len(slots) == 0 {
			slots = []int32{padding}
		}
		b.endings.Depths = append(b.endings.Depths, int32(len(slots)))
		for _, slot := range slots {
			b.endings.Sources = append(b.endings.Sources, slot*kernel.Lanes)
			b.endings.Weights = append(b.endings.Weights, b.ones[0])
		}
	}
	return b
}

// takes reports whether every arc leads to the next position, in an input short
// enough that the band stays near the processor's caches.
func (b *bandLayout[T]) takes(in pushed) bool {
	const mostBytes = 32 << 20 // a large last-level cache
	n := len(in.final) + kernel.Lanes
	return b.bytes*n*n*(b.longSlots/2+len(b.longer.symbols)) <= mostBytes &&
		!slices.ContainsFunc(in.arcs, func(a arc) bool { return a.to != a.from+1 })
}

// band is the chart of a sentence. A block holds the spans of one length from
// eight neighbouring positions, so each step of the grammar is one vector
// operation, without gathers or branches. Blocks are filled from the last to
// the first, each from short spans to long. Lanes past the end hold zero.
type band[T number] struct {
	*bandLayout[T]
	words, stride int
	cell, next    cells[T] // of this length, and of one more
	single        []T      // by symbol, then position
	phrases       []T      // by long symbol, then length, then position
	lefts         []T      // by block, then long group, then length, then slot
	blockAt       []int    // in lefts
	splits        kernel.Splits
	word          [1]T
	// visit, unless nil, is shown each block of cells once it is whole.
	visit func(first, length int, cell []T)
}

// cells is a block of cells.
type cells[T number] struct {
	values []T
	set    []bool // by group: its slots may be other than zero
}

func (c *cells[T]) prepare(l *bandLayout[T]) {
	if c.values == nil {
		c.values, c.set = slices.Repeat([]T{l.zero}, l.width*kernel.Lanes), make([]bool, len(l.groups))
	}
}

func (c *cells[T]) blank(l *bandLayout[T], group int) {
	g := &l.groups[group]
	if c.set[group] {
		buffer.Fill(c.values[g.first:][:g.size], l.zero)
		c.set[group] = false
	}
}

// open returns a group's slots for writing.
func (c *cells[T]) open(l *bandLayout[T], group int) []T {
	c.set[group] = true
	return c.values[l.groups[group].first:][:l.groups[group].size]
}

// fill computes the chart. Unless keepAll, the blocks share one space for their left parts.
func (b *band[T]) fill(meter *budget.Meter, l *bandLayout[T], in [][]arc, weigh func(score float64) T, keepAll bool) {
	b.bandLayout, b.words = l, len(in)-1
	b.stride = wholeBlocks(b.words) + kernel.Lanes
	b.blockAt = b.blockAt[:0]
	size := 0
	for first := 0; first < b.words; first += kernel.Lanes {
		b.blockAt = append(b.blockAt, 0)
		if keepAll || first == 0 {
			b.blockAt[len(b.blockAt)-1] = size
			size += (b.words - first) * b.longSlots * kernel.Lanes
		}
	}
	b.cell.prepare(l)
	b.next.prepare(l)
	b.lefts, b.phrases = reuse(b.lefts, size), reuse(b.phrases, len(b.longer.symbols)*b.words*b.stride)
	b.single = reuse(b.single, b.symbols*b.stride)
	buffer.Fill(b.single, b.zero)
	for first := wholeBlocks(b.words) - kernel.Lanes; first >= 0; first -= kernel.Lanes {
		for length := 1; first+length <= b.words; length++ {
			if length == 1 {
				b.read(first, in[first:min(first+kernel.Lanes, b.words)], weigh)
			} else {
				b.joinAll(first, length)
			}
			b.store(first, length)
			if b.visit != nil {
				b.visit(first, length, b.cell.values)
			}
			if first+length < b.words {
				b.extend(first, length)
			}
			meter.Spend(1 + kernel.Lanes*(length*b.longSlots+4*b.width)/workPerUnit)
		}
	}
}

// reuse returns storage for n values, whose content does not matter.
func reuse[T number](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, 2*n)
	}
	return s[:n]
}

func (b *band[T]) block(index int32) []T {
	return b.cell.values[int(index)*kernel.Lanes:][:kernel.Lanes]
}

// read fills the block of one-word spans that begin at first and the positions after it.
func (b *band[T]) read(first int, in [][]arc, weigh func(float64) T) {
	buffer.Fill(b.cell.values[:b.head*kernel.Lanes], b.zero)
	for i := range b.groups {
		b.cell.blank(b.bandLayout, i)
	}
	for lane, arcs := range in {
		for _, a := range arcs {
			b.word[0] = weigh(a.score)
			for _, w := range b.lexicon[a.word] {
				b.add(b.block(w.symbol)[lane:][:1], b.word[:], w.weight)
			}
		}
	}
	b.close(b.oneWord.closure)
	for symbol := range b.symbols {
		copy(b.single[symbol*b.stride+first:], b.block(int32(symbol)))
	}
}

func (b *band[T]) close(links []link[T]) {
	for _, u := range links {
		b.add(b.block(u.to), b.block(u.from), u.weight)
	}
}

// phraseAt returns where the phrases of a long symbol and some length begin.
func (b *band[T]) phraseAt(symbol int32, length int) int {
	return (int(b.long[symbol])*b.words + length - 1) * b.stride
}

// leftAt returns where the left parts of a long group and some length begin.
func (b *band[T]) leftAt(g *bandGroup[T], first, length int) int {
	return b.blockAt[first/kernel.Lanes] + g.before*(b.words-first) + (length-1)*g.size
}

// joinAll fills a block of longer spans. The slots of the symbols that are not long are
// there already, from extend; those of long symbols merge every split.
func (b *band[T]) joinAll(first, length int) {
	b.cell, b.next = b.next, b.cell
	for i := range b.groups {
		if g := &b.groups[i]; b.long[g.symbol] >= 0 {
			b.splits = kernel.Splits{
				Count:     length - 1,
				LeftStep:  g.size,
				Right:     b.phraseAt(g.symbol, length-1) + first + 1,
				RightStep: 1 - b.stride,
			}
			b.join(b.cell.open(b.bandLayout, i), b.lefts[b.leftAt(g, first, 1):], b.phrases, &b.splits)
		}
	}
	b.move(b.cell.values, b.cell.values, &b.endings, &b.ones)
	b.close(b.longer.closure)
}

// store copies the phrases of the current block to the chart.
func (b *band[T]) store(first, length int) {
	// The first block to reach a length is the last of that length, and earlier ones read past it.
	isLast := first+kernel.Lanes+length > b.words
	for _, symbol := range b.longer.symbols {
		at := b.phrases[b.phraseAt(symbol, length)+first:]
		*(*[kernel.Lanes]T)(at) = [kernel.Lanes]T(b.block(symbol))
		if isLast {
			buffer.Fill(at[kernel.Lanes:2*kernel.Lanes], b.zero)
		}
	}
}

// extend keeps the left parts of long symbols. The others can only be the next
// word, so they are joined at once, unless none of the next words is one.
func (b *band[T]) extend(first, length int) {
	for i := range b.groups {
		g := &b.groups[i]
		switch word := (*[kernel.Lanes]T)(b.single[int(g.symbol)*b.stride+first+length:]); {
		case b.long[g.symbol] >= 0:
			b.move(b.lefts[b.leftAt(g, first, length):], b.cell.values, &g.Moves, &b.ones)
		case slices.ContainsFunc(word[:], func(x T) bool { return x != b.zero }):
			b.move(b.next.open(b.bandLayout, i), b.cell.values, &g.Moves, word)
		default:
			b.next.blank(b.bandLayout, i)
		}
	}
}

// phrase returns the value of a symbol between two positions.
func (b *band[T]) phrase(symbol, from, to int32) T {
	switch {
	case to == from+1:
		return b.single[int(symbol)*b.stride+int(from)]
	case b.long[symbol] < 0:
		return b.zero
	}
	return b.phrases[b.phraseAt(symbol, int(to-from))+int(from)]
}
