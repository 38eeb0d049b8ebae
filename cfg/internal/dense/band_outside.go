package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/kernel"
)

type block = [kernel.Lanes]float64

// sentenceSums is a band of sums, with what it takes to go back through it: the
// blocks from the first to the last, each from long spans to short. As in
// [outside], an outside weight times its inside value is a number of uses.
type sentenceSums struct {
	band[float64]
	kept   []float64 // every block of cells
	keptAt []int     // by block, in kept: the cells of length 1, which the longer ones follow

	// These hold the outside weights of the band's own.
	singleBack, phrasesBack []float64
	back, longerBack        []float64 // of the current block of cells, and of the one a word longer
	slotsBack               []float64 // of the long groups' slots, by long group, then length, then slot
	leftBack                []float64

	tallies [][]float64 // by group: the uses of its moves, without their weights
}

// keepCells has the next fill keep its cells. It reports false if they are too many.
func (b *sentenceSums) keepCells(meter *budget.Meter, l *bandLayout[float64], words int) bool {
	const mostValues = 8 << 20 // 64 MiB, which is 70 words under a small treebank's grammar
	cellSize := l.width * kernel.Lanes
	b.keptAt = b.keptAt[:0]
	size := 0
	for first := 0; first < words; first += kernel.Lanes {
		b.keptAt = append(b.keptAt, size)
		size += (words - first) * cellSize
	}
	if size > mostValues {
		return false
	}
	if size > cap(b.kept) {
		meter.Reserve(2 * 8 * int64(size))
	}
	b.kept = reuse(b.kept, size)
	b.visit = func(first, length int, cell []float64) { copy(b.keptCell(first, length), cell) }
	return true
}

func (b *sentenceSums) keptCell(first, length int) []float64 {
	size := b.width * kernel.Lanes
	return b.kept[b.keptAt[first/kernel.Lanes]+(length-1)*size:][:size]
}

func zeros(s []float64, n int) []float64 {
	s = reuse(s, n)
	clear(s)
	return s
}

func blockAt(values []float64, index int32) *block { return (*block)(values[int(index)*kernel.Lanes:]) }

// goBack is the outside pass over the band that c has filled.
func (b *sentenceSums) goBack(c *sums, uses *Uses) {
	b.singleBack = zeros(b.singleBack, len(b.single))
	b.phrasesBack = zeros(b.phrasesBack, len(b.phrases))
	b.back = reuse(b.back, b.width*kernel.Lanes)
	b.longerBack = reuse(b.longerBack, b.width*kernel.Lanes)
	b.leftBack = reuse(b.leftBack, b.width*kernel.Lanes)
	b.slotsBack = reuse(b.slotsBack, b.words*b.longSlots*kernel.Lanes)
	b.tallies = resize(b.tallies, len(b.groups))
	for i := range b.groups {
		b.tallies[i] = zeros(b.tallies[i], kernel.Tallies*len(b.groups[i].Sources))
	}
	for first := 0; first < b.words; first += kernel.Lanes {
		for length := b.words - first; length > 0; length-- {
			b.back, b.longerBack = b.longerBack, b.back
			clear(b.back)
			if first == 0 {
				blockAt(b.back, c.start)[0] = math.Exp(c.in.final[length] - c.total)
			}
			if first+length < b.words {
				b.extendBack(first, length)
			}
			b.closeBack(c, uses, first, length)
			if length > 1 {
				b.joinBack(first, length)
			} else {
				b.readBack(c, uses, first)
			}
			c.meter.Spend(1 + 2*kernel.Lanes*(length*b.longSlots+4*b.width)/workPerUnit)
		}
	}
	b.countRules(uses)
}

// slotsBackAt returns the outside weights of a long group's slots, from those of some length on.
func (b *sentenceSums) slotsBackAt(g *bandGroup[float64], length int) []float64 {
	return b.slotsBack[g.before*b.words+(length-1)*g.size:]
}

// nextWords returns the values of a symbol over the word after each span of a block, or nil if all are zero.
func (b *sentenceSums) nextWords(symbol int32, first, length int) *block {
	words := (*block)(b.single[int(symbol)*b.stride+first+length:])
	if *words == (block{}) {
		return nil
	}
	return words
}

// extendBack passes the outside weights of the longer spans' slots to the cells that they begin with.
func (b *sentenceSums) extendBack(first, length int) {
	cell := b.keptCell(first, length)
	for i := range b.groups {
		g := &b.groups[i]
		if b.long[g.symbol] >= 0 {
			b.splits = kernel.Splits{
				Count:     b.words - first - length,
				LeftStep:  g.size,
				Right:     b.phraseAt(g.symbol, 1) + first + length,
				RightStep: b.stride,
			}
			b.join(b.leftBack[:g.size], b.slotsBackAt(g, length+1), b.phrases, &b.splits)
			b.kernels.MoveBack(b.leftBack, cell, b.back, b.tallies[i], &g.Moves, &b.ones)
		} else if words := b.nextWords(g.symbol, first, length); words != nil {
			b.kernels.MoveBack(b.longerBack[g.first:], cell, b.back, b.tallies[i], &g.Moves, words)
		}
	}
}

// closeBack adds what the symbols have been passed as right parts, and takes it all down the unary rules.
func (b *sentenceSums) closeBack(c *sums, uses *Uses, first, length int) {
	cell := b.keptCell(first, length)
	shape := &b.longer
	if length == 1 {
		shape = &b.oneWord
	}
	for _, symbol := range shape.symbols {
		if b.long[symbol] >= 0 {
			b.add(blockAt(b.back, symbol)[:], b.phrasesBack[b.phraseAt(symbol, length)+first:], 1)
		} else {
			b.add(blockAt(b.back, symbol)[:], b.singleBack[int(symbol)*b.stride+first:], 1)
		}
	}
	for _, u := range slices.Backward(b.oneWord.closure) { // whole, as in [outside.readBack]
		if length == 1 || b.long[u.from] >= 0 {
			b.add(blockAt(b.back, u.from)[:], blockAt(b.back, u.to)[:], u.weight)
		}
	}
	for i, u := range c.unary {
		if length == 1 || b.long[u.from] >= 0 {
			products := b.kernels.Dot(blockAt(b.back, u.to)[:], blockAt(cell, u.from)[:])
			uses.Rules[c.grammar.unaryNumbers[i]] += products * u.weight
		}
	}
	if !uses.wantsPhrases {
		return
	}
	for _, symbol := range shape.symbols {
		for lane, inside := range blockAt(cell, symbol) {
			from := int32(first + lane)
			uses.addPhrase(c.Summer, symbol, from, from+int32(length), inside*blockAt(b.back, symbol)[lane])
		}
	}
}

// joinBack passes the outside weights of the slots to the phrases that end their spans.
func (b *sentenceSums) joinBack(first, length int) {
	cell := b.keptCell(first, length)
	for i := range b.groups {
		g := &b.groups[i]
		words := b.nextWords(g.symbol, first, length-1)
		if b.long[g.symbol] < 0 && words == nil {
			continue
		}
		for _, e := range b.layout.groups[g.symbol].endings {
			*blockAt(b.back, e.slot) = *blockAt(b.back, e.lhs)
		}
		outside := b.back[g.first:][:g.size]
		if b.long[g.symbol] < 0 {
			b.wordsBack(outside, cell[g.first:], words, b.singleBack[int(g.symbol)*b.stride+first+length-1:])
			continue
		}
		copy(b.slotsBackAt(g, length), outside)
		for left := 1; left < length; left++ {
			right := (*block)(b.phrasesBack[b.phraseAt(g.symbol, length-left)+first+left:])
			b.kernels.DotLanes(right, outside, b.lefts[b.leftAt(g, first, left):])
		}
	}
}

// wordsBack serves the symbols that only a word can be. Their left parts were not kept,
// but are the slots over the word.
func (b *sentenceSums) wordsBack(outside, slots []float64, words *block, back []float64) {
	uses := (*block)(b.leftBack)
	*uses = block{}
	b.kernels.DotLanes(uses, outside, slots)
	for lane, inside := range words {
		if inside > 0 {
			back[lane] += uses[lane] / inside
		}
	}
}

func (b *sentenceSums) readBack(c *sums, uses *Uses, first int) {
	for lane, arcs := range c.leaving[first:min(first+kernel.Lanes, b.words)] {
		for _, a := range arcs {
			uses.addWord(c.Summer, a, math.Exp(a.score), func(symbol int32) float64 { return blockAt(b.back, symbol)[lane] })
		}
	}
}

func (b *sentenceSums) countRules(uses *Uses) {
	for i := range b.groups {
		g := &b.groups[i]
		for move, number := range g.numbers {
			for _, tally := range b.tallies[i][move*kernel.Tallies:][:kernel.Tallies] {
				uses.Rules[number] += tally * g.Weights[move]
			}
		}
	}
}
