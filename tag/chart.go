package tag

import (
	"fmt"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/table"
)

// A key packs a number and two positions into 64 bits.
const (
	positionBits = 20
	maxPositions = 1 << positionBits
	maxKeyed     = 1 << (64 - 2*positionBits)
)

// maxSteps bounds the steps of one parse, which would take 2 GiB to hold.
const maxSteps = 1 << 27

func key(id, p, q int32) uint64 {
	return uint64(id)<<(2*positionBits) | uint64(p)<<positionBits | uint64(q)
}

// item says that a category derives the words from at[0] to at[1] on the left
// of its foot, and from at[2] to at[3] on the right. A side without words is 0, 0.
type item struct {
	category category
	at       [4]int32
	lastStep int32
}

// step is one way to deduce an item.
type step struct {
	rule          int32
	head, sibling int32 // items, or none; for a word, head is the input's step
	previous      int32 // of the same item, or none
}

// meeting holds the heads and the siblings that fit each other, as linked lists of waiters.
type meeting struct{ heads, siblings int32 }

type waiter struct{ item, join, next int32 }

// chart deduces items bottom-up from the words. The order does not matter, so
// cycles in the grammar or the input need no care: of two children, the one
// that comes second finds the first at their meeting.
//
// An item [X, i, j, k, l] reads from i to j left of its foot and from k to l
// right of it; [X, i, j] has no foot. With the operations of a [program]:
//
//	word     step i -a-> j                      ⊢ [X, i, j]
//	empty                                       ⊢ [X, i, i]
//	foot                                        ⊢ [X, i, i, k, k]
//	unary    [Y, i, j, k, l]                    ⊢ [X, i, j, k, l]
//	append   [Y, i, j, k, m], [Z, m, l]         ⊢ [X, i, j, k, l]
//	prepend  [Z, i, m], [Y, m, j, k, l]         ⊢ [X, i, j, k, l]
//	adjoin   [Z, i, m, n, l], [Y, m, j, k, n]   ⊢ [X, i, j, k, l]
//
// Y is the head and Z the sibling; each rule also applies to a head without a
// foot. A side without words keeps no positions, so shape.go compiles each rule
// to one join for each way that its children can have words.
type chart struct {
	*program
	meter    *budget.Meter
	input    *scan.Input
	filter   *filter
	items    []item
	steps    []step
	meetings []meeting
	waiters  []waiter
	agenda   []int32
	order    *bestFirst // unless nil, it replaces the agenda

	meetingIDs table.Table // (channel, two positions)
	oneSided   table.Table // (category, two positions) to an item
	leftSides  table.Table // (category, left positions) to a number
	twoSided   table.Table // (that number, right positions) to an item
}

// newChart deduces the items for sentences of the state start.
func newChart(p *program, meter *budget.Meter, input *scan.Input, start int32, order *bestFirst) *chart {
	if input.NumPositions() > maxPositions || max(numShapes*len(p.states), len(p.channels)) > maxKeyed {
		budget.Stop(
			budget.TooLarge(
				fmt.Sprintf(
					"the limit for tree-adjoining grammars is %d states in the input and %d in the compiled grammar",
					maxPositions,
					maxKeyed/numShapes,
				),
			),
		)
	}
	c := &chart{program: p, meter: meter, input: input, filter: newFilter(p, meter, input, start), order: order}
	c.fill(start)
	// The rest is freed, to make room for the forest.
	return &chart{program: p, meter: meter, input: input, items: c.items, steps: c.steps, oneSided: c.oneSided}
}

func (c *chart) fill(start int32) {
	for _, r := range c.wordless {
		c.deduce(categoryOf(c.rules[r].parent, 0), &[4]int32{}, r, none, none)
	}
	for _, s := range c.input.Steps {
		if r := c.wordRule[s.Terminal]; r != none {
			c.deduce(categoryOf(c.rules[r].parent, leftSide), &[4]int32{s.From, s.To}, r, s.ID, none)
		}
	}
	for id := c.next(start); id != none; id = c.next(start) {
		c.useAsHead(id)
		c.useAsSibling(id)
	}
}

func (c *chart) next(start int32) int32 {
	if c.order != nil {
		return c.nextBest(start)
	}
	if len(c.agenda) == 0 {
		return none
	}
	id := c.agenda[len(c.agenda)-1]
	c.agenda = c.agenda[:len(c.agenda)-1]
	return id
}

// positions holds the positions of a rule's children by slot.
type positions [16]int32

func (p *positions) get(s slot) int32 { return p[s%16] } // no bounds check

func (p *positions) set(first slot, it *item) { *(*[4]int32)(p[first:]) = it.at }

func (c *chart) useAsHead(id int32) {
	var p positions
	head := c.items[id]
	p.set(headLeft, &head)
	for _, joinID := range c.joinsOf.At(int32(head.category)) {
		j := &c.joins[joinID]
		if j.channel == none {
			c.deduce(j.parent, &head.at, j.rule, id, none)
			continue
		}
		if !c.filter.mayFindSibling(j, &p) {
			continue
		}
		m := c.meeting(j.channel, p.get(j.headAt[0]), p.get(j.headAt[1]))
		c.enter(&m.heads, id, joinID)
		for g := m.siblings; g != none; g = c.waiters[g].next {
			sibling := c.waiters[g].item
			p.set(siblingLeft, &c.items[sibling])
			c.combine(j, &p, id, sibling)
		}
	}
}

func (c *chart) useAsSibling(id int32) {
	var p positions
	sibling := c.items[id]
	p.set(siblingLeft, &sibling)
	for _, channelID := range c.channelsOf.At(int32(sibling.category)) {
		contact := c.channels[channelID].contact
		if contact.closed && sibling.at[1] != sibling.at[2] {
			continue
		}
		m := c.meeting(channelID, p.get(contact.at[0]), p.get(contact.at[1]))
		c.enter(&m.siblings, id, none)
		for g := m.heads; g != none; g = c.waiters[g].next {
			head := c.waiters[g]
			p.set(headLeft, &c.items[head.item])
			c.combine(&c.joins[head.join], &p, head.item, id)
		}
	}
}

func (c *chart) meeting(channel, p, q int32) *meeting {
	id, added := c.meetingIDs.Insert(key(channel, p, q), int32(len(c.meetings)))
	if added {
		c.meetings = grow.Append(c.meetings, meeting{heads: none, siblings: none})
	}
	return &c.meetings[id]
}

func (c *chart) enter(list *int32, item, join int32) {
	c.meter.Spend(1)
	c.waiters = grow.Append(c.waiters, waiter{item: item, join: join, next: *list})
	*list = int32(len(c.waiters) - 1)
}

func (c *chart) combine(j *join, p *positions, head, sibling int32) {
	at := [4]int32{p.get(j.parentAt[0]), p.get(j.parentAt[1]), p.get(j.parentAt[2]), p.get(j.parentAt[3])}
	c.deduce(j.parent, &at, j.rule, head, sibling)
}

// deduce records a step, and its item if that is new.
func (c *chart) deduce(parent category, at *[4]int32, rule, head, sibling int32) {
	c.meter.Spend(1)
	if !c.filter.allows(parent, at) {
		return
	}
	items, k := &c.oneSided, key(int32(parent), at[0]+at[2], at[1]+at[3])
	if parent.shape() == bothSides {
		left, _ := c.leftSides.Insert(key(int32(parent), at[0], at[1]), int32(c.leftSides.Len()))
		items, k = &c.twoSided, key(left, at[2], at[3])
	}
	id, added := items.Insert(k, int32(len(c.items)))
	if added {
		c.items = grow.Append(c.items, item{category: parent, at: *at, lastStep: none})
	}
	if len(c.steps) == maxSteps || c.leftSides.Len() == maxKeyed {
		budget.Stop(
			budget.TooLarge(
				fmt.Sprintf(
					"the parse has grown past its limit of size after %d steps; "+
						"prune the input with Options.Beam, or allow fewer edits",
					len(c.steps),
				),
			),
		)
	}
	if c.order != nil {
		c.offer(id, step{rule: rule, head: head, sibling: sibling, previous: none})
		return
	}
	if added {
		c.agenda = append(c.agenda, id)
	}
	c.steps = grow.Append(c.steps, step{rule: rule, head: head, sibling: sibling, previous: c.items[id].lastStep})
	c.items[id].lastStep = int32(len(c.steps) - 1)
}
