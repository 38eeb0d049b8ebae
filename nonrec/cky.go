package nonrec

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/stackTrie"
)

// ckyChart derives the items [A, α, β] of Figure 5. Items with the same stacks
// share a cell, so stacks are matched once for all their categories.
//
// Cells are filled shortest first, and so each just once. To find one sentence
// soon they are filled longest first, and a cell may then gain several batches.
type ckyChart struct {
	*segmentTable
	grammar   *binaryGrammar
	stats     *Stats
	firstOnly bool

	cells      []ckyCell
	cellOf     table.Table // by stackPair
	splits     []ckySplit
	batches    []ckyBatch
	categories []int32 // by item
	agenda     heap.Max[int32]

	byFrom, byTo *stackTrie.Index // batches, by α and by β
	inCell       itemSet          // of the cell in hand
	inRight      itemSet          // of the right half of the split in hand
	found        []int32
}

type ckyCell struct {
	stackPair
	length                int64
	segment, split, batch int32 // noIndex, or the segment and the heads of two lists
	queued                bool
}

// ckySplit is two batches whose stacks combine to those of a cell.
type ckySplit struct{ left, right, next int32 }

// ckyBatch is the items first, ..., end-1, which joined a cell together.
type ckyBatch struct{ cell, first, end, next int32 }

// itemSet maps categories to items, and is emptied in constant time.
type itemSet struct {
	slots []struct{ round, item int32 }
	round int32
}

func newItemSet(categories int) itemSet {
	return itemSet{slots: make([]struct{ round, item int32 }, categories)}
}

func (s *itemSet) reset()                    { s.round++ }
func (s *itemSet) has(category int32) bool   { return s.slots[category].round == s.round }
func (s *itemSet) item(category int32) int32 { return s.slots[category].item }

func (s *itemSet) put(category, item int32) {
	s.slots[category].round, s.slots[category].item = s.round, item
}

func newCKYChart(t *segmentTable, g *Grammar, stats *Stats, firstOnly bool) segmentChart {
	return &ckyChart{
		segmentTable: t, grammar: g.binary, stats: stats, firstOnly: firstOnly,
		byFrom: stackTrie.NewIndex(t.stacks), byTo: stackTrie.NewIndex(t.stacks),
		inCell: newItemSet(len(g.binary.is)), inRight: newItemSet(len(g.binary.is)),
	}
}

func (c *ckyChart) fill() bool {
	if c.grammar.nonEmptyRoot == noNode {
		return false
	}
	for id, s := range c.segments {
		if c.borders(s) {
			c.enqueue(s.stackPair, s.length).segment = int32(id)
		}
	}
	for whole := c.whole(); c.agenda.Len() > 0; {
		cell := c.agenda.Pop()
		if !c.fillCell(cell) {
			continue
		}
		// Shortest first, no cell comes after the whole.
		if c.cells[cell].stackPair == whole && c.inCell.has(int32(c.grammar.nonEmptyRoot)) {
			return true
		}
		c.pairUp(c.cells[cell].batch)
	}
	return false
}

// enqueue returns a cell that is about to get a segment or a split.
func (c *ckyChart) enqueue(stacks stackPair, length int64) *ckyCell {
	id, added := c.cellOf.Insert(stacks.key(), nextInChart(c.cells))
	if added {
		c.cells = append(c.cells, ckyCell{
			stackPair: stacks, length: length, segment: noIndex, split: noIndex, batch: noIndex,
		})
	}
	cell := &c.cells[id]
	if !cell.queued {
		priority := -float64(length)
		if c.firstOnly {
			priority = -priority
		}
		cell.queued = true
		c.agenda.Push(priority, id)
		c.meter.Spend(2)
	}
	return cell
}

// fillCell applies the grammar to what a cell has gained, and reports whether that made a batch.
func (c *ckyChart) fillCell(id int32) bool {
	cell, first := &c.cells[id], nextInChart(c.categories)
	c.inCell.reset()
	for b := cell.batch; b != noIndex; b = c.batches[b].next {
		c.load(&c.inCell, b)
	}
	if cell.segment != noIndex && cell.batch == noIndex {
		// Rule (8): a segment is the item of its terminal, and A → a applies below as a unary rule.
		for _, terminal := range c.words.of(c.segments[cell.segment].child) {
			c.add(c.grammar.category(forest.Word(terminal)))
		}
	}
	terminals := len(c.categories) - int(first)
	for s := cell.split; s != noIndex; s = c.splits[s].next {
		c.applyPairs(c.splits[s])
	}
	for item := int(first); item < len(c.categories); item++ {
		edges := c.grammar.unary.At(c.categories[item])
		for _, edge := range edges {
			c.add(c.grammar.heads[edge])
		}
		c.meter.Spend(1 + len(edges)/stepsPerUnit)
	}
	cell.queued = false
	if c.firstOnly {
		cell.split = noIndex
	}
	end := nextInChart(c.categories)
	if end > first {
		c.stats.Items += int(end-first) - terminals
		c.batches = append(c.batches, ckyBatch{cell: id, first: first, end: end, next: cell.batch})
		cell.batch = int32(len(c.batches) - 1)
	}
	return end > first
}

func (c *ckyChart) add(category int32) {
	if !c.inCell.has(category) {
		c.inCell.put(category, int32(len(c.categories)))
		c.categories = append(c.categories, category)
	}
}

func (c *ckyChart) load(set *itemSet, batch int32) {
	b := c.batches[batch]
	for item := b.first; item < b.end; item++ {
		set.put(c.categories[item], item)
	}
	c.meter.Spend(int(b.end-b.first) / stepsPerUnit)
}

// applyPairs is the side condition A → B C of rules (9) and (10).
func (c *ckyChart) applyPairs(split ckySplit) {
	c.inRight.reset()
	c.load(&c.inRight, split.right)
	left, steps := c.batches[split.left], 0
	for _, category := range c.categories[left.first:left.end] {
		rules := c.grammar.pairsOf(category)
		for _, rule := range rules {
			if c.inRight.has(rule.right) {
				c.add(rule.head)
			}
		}
		steps += 1 + len(rules)
	}
	c.meter.Spend(1 + steps/stepsPerUnit)
}

// pairUp is rules (9) and (10). It finds the earlier batches that can follow or
// precede a new one. The stacks that meet are equal or the left is deeper in (9), and
// the right is deeper in (10); either is one walk through the trie from the other.
func (c *ckyChart) pairUp(id int32) {
	batch := c.batches[id]
	stacks := c.cells[batch.cell].stackPair
	var is, wants stackTrie.Kinds
	for _, category := range c.categories[batch.first:batch.end] {
		is |= c.grammar.is[category]
		wants |= c.grammar.wants[category]
	}
	c.found = c.byFrom.Matches(c.found[:0], stacks.to, wants)
	for _, right := range c.found {
		c.addSplit(id, right)
	}
	c.found = c.byTo.Matches(c.found[:0], stacks.from, is)
	for _, left := range c.found {
		c.addSplit(left, id)
	}
	c.byFrom.Add(stacks.from, is, id)
	c.byTo.Add(stacks.to, wants, id)
	c.chargeSearches(c.byFrom)
	c.chargeSearches(c.byTo)
}

func (c *ckyChart) addSplit(left, right int32) {
	l, r := &c.cells[c.batches[left].cell], &c.cells[c.batches[right].cell]
	cell := c.enqueue(c.combine(l.stackPair, r.stackPair), l.length+r.length)
	split := ckySplit{left: left, right: right, next: cell.split}
	cell.split = nextInChart(c.splits)
	c.splits = append(c.splits, split)
}
