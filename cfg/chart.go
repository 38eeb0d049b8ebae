package cfg

import (
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/corner"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/table"
)

// chart is the deduction that CKY and Earley share. They differ only in where
// rules are begun: CKY begins all of them at every position, Earley those of a
// nonterminal that some item is waiting for. Items are taken in any order, so
// cycles in the input or the grammar need no special care.
//
// An item [α, i, j] stands for the rules that begin with α, a state of the trie,
// read from position i to j. A phrase [A, i, j] is a whole nonterminal.
//
//	begin                               ⊢ [ε, i, i]   meetingFor (Earley), deduce (CKY)
//	scan      [α, i, j], step j -a-> k  ⊢ [αa, i, k]  scan
//	complete  [α, i, j], [B, j, k]      ⊢ [αB, i, k]  await and complete
//	end       [α, i, j], rule A -> α    ⊢ [A, i, j]   end
//	accept    [S, 0, j], j is final                   complete
//
// Two filters look one word ahead. An item is kept only if a symbol after α can
// begin at j, and on a long input a phrase only if A can end at j.
type chart struct {
	*Parser
	trie      *trie
	topDown   bool
	goal      goal
	region    *region // nil allows everything
	ownRegion region

	meter   *budget.Meter
	builder forest.Builder
	input   *scan.Input
	root    forest.Symbol

	nodes     table.Table // an item or a phrase to its forest node
	items     []item
	phrases   []phrase
	meetings  []meeting
	meetingAt table.Table // (position, nonterminal) to its index in meetings
	waiters   []waiter
	lookahead []bitset.Set    // by position, made on demand
	endings   *corner.Endings // nil allows everything
	spareBits bitset.Set
	scratch   []forest.Symbol

	trace []ruleUse // nil unless the edges that end rules are to be told apart

	accepted bool
	furthest scanned
}

// goal is what a chart is filled for. Short of a forest, a node keeps only its first edge.
type goal int

const (
	forestGoal   goal = iota
	sentenceGoal      // stop at the first sentence
	prefixGoal
)

// item is the rules of a trie state, read from one position to another.
type item struct {
	state, from, to int32
	node            forest.Symbol // derives what was read
}

// phrase is a nonterminal found between two positions.
type phrase struct {
	nonterminal, from, to int32
	node                  forest.Symbol
	next                  int32 // in the list of its meeting
}

// meeting is where the items that need a nonterminal at a position meet the
// phrases that begin there. Both are linked lists, ended by -1.
type meeting struct{ waiters, phrases int32 }

type waiter struct {
	state, from int32 // the item once it has read the nonterminal
	node        forest.Symbol
	next        int32
}

// scanned records an item taking a step.
type scanned struct {
	item item
	step scan.Step
}

// deduce fills the chart.
func (c *chart) deduce(algorithm Algorithm) {
	c.topDown = algorithm != CKY
	if c.topDown {
		c.trie = c.earleyTrie()
	} else {
		c.trie = c.ckyTrie()
	}
	n := c.input.NumPositions()
	if float64(len(c.trie.states)+len(c.grammar.Names))*float64(n)*float64(n) >= math.MaxUint64 {
		budget.Stop(budget.TooLarge("the input has too many states for a grammar of this size; split it"))
	}
	c.nodes.Clear()
	c.meetingAt.Clear()
	c.items = c.items[:0]
	c.phrases = c.phrases[:0]
	c.meetings = c.meetings[:0]
	c.waiters = c.waiters[:0]
	c.lookahead = make([]bitset.Set, n)
	c.spareBits = nil
	c.endings = c.followFilter()
	c.root = c.builder.Node(forest.Hidden)
	c.accepted = false
	c.furthest = scanned{}

	if c.topDown {
		c.meetingFor(0, int32(c.grammar.Start))
	} else {
		for p := range int32(n) {
			c.items = append(c.items, item{state: 0, from: p, to: p, node: noSymbol})
		}
	}
	sized := false
	for nextPhrase := 0; c.goal != sentenceGoal || !c.accepted; {
		if last := len(c.items) - 1; last >= 0 {
			it := c.items[last]
			c.items = c.items[:last]
			c.scan(it)
			c.await(it)
			c.end(it.state, it.from, it.to, it.node, noSymbol)
		} else if nextPhrase < len(c.phrases) {
			c.complete(int32(nextPhrase))
			nextPhrase++
			if !sized && c.builder.NumEdges() > largeForest {
				sized = true
				c.refuseHugeForest()
			}
		} else {
			return
		}
	}
}

func (c *chart) key(kind, from, to int32) uint64 {
	n := uint64(c.input.NumPositions())
	return (uint64(kind)*n+uint64(from))*n + uint64(to)
}

// scan moves an item over each word that follows it.
func (c *chart) scan(it item) {
	words := c.trie.wordsAfter(it.state)
	if len(words) == 0 {
		return
	}
	take := func(state int32, step scan.Step) {
		if c.region == nil || c.region.steps[step.ID] {
			if step.To > c.furthest.step.To {
				c.furthest = scanned{item: it, step: step}
			}
			c.advance(state, it.from, step.To, it.node, c.input.Leaf(step))
		}
	}
	if steps := c.input.From(it.to); len(steps) <= len(words) {
		for _, step := range steps {
			if state := findBranch(words, step.Terminal); state >= 0 {
				take(state, step)
			}
		}
		return
	}
	for _, word := range words {
		for _, step := range c.input.Reading(it.to, word.symbol) {
			take(word.to, step)
		}
	}
}

// await makes an item wait for each nonterminal that can begin where it ends,
// and moves it over the phrases already found there.
func (c *chart) await(it item) {
	branches := c.trie.nonterminalsAfter(it.state)
	if len(branches) == 0 {
		return
	}
	possible := c.beginning(it.to)
	for _, b := range branches {
		if !possible.Has(b.symbol) {
			continue
		}
		c.meter.Spend(1)
		m := c.meetingFor(it.to, b.symbol)
		c.waiters = append(c.waiters, waiter{state: b.to, from: it.from, node: it.node, next: m.waiters})
		m.waiters = int32(len(c.waiters) - 1)
		for i := m.phrases; i >= 0; i = c.phrases[i].next {
			c.advance(b.to, it.from, c.phrases[i].to, it.node, c.phrases[i].node)
		}
	}
}

// meetingFor is also Earley's predictor: the first call begins the nonterminal's rules.
func (c *chart) meetingFor(position, nonterminal int32) *meeting {
	i, added := c.meetingAt.Insert(table.Key(position, nonterminal), int32(len(c.meetings)))
	if added {
		c.meetings = append(c.meetings, meeting{waiters: -1, phrases: -1})
		if c.topDown {
			c.items = append(c.items, item{state: nonterminal, from: position, to: position, node: noSymbol})
		}
	}
	return &c.meetings[i]
}

// complete moves every waiting item over a new phrase.
func (c *chart) complete(index int32) {
	p := c.phrases[index]
	m := c.meetingFor(p.from, p.nonterminal)
	c.phrases[index].next, m.phrases = m.phrases, index
	for i := m.waiters; i >= 0; i = c.waiters[i].next {
		w := c.waiters[i]
		c.advance(w.state, w.from, p.to, w.node, p.node)
	}
	if p.from == 0 && p.nonterminal == int32(c.grammar.Start) && c.input.IsFinal(p.to) {
		c.input.Accept(c.root, 0, p.node, p.to)
		c.accepted = true
	}
}

// advance records that the symbols before, then last, lead to a trie state.
func (c *chart) advance(state, from, to int32, before, last forest.Symbol) {
	c.meter.Spend(1)
	switch {
	case !c.canContinue(state, to):
		c.end(state, from, to, before, last)
	case before == noSymbol:
		// A first symbol is found only once, and its node serves for the item.
		c.items = append(c.items, item{state: state, from: from, to: to, node: last})
	default:
		node, added := c.nodes.Insert(c.key(int32(len(c.grammar.Names))+state, from, to), c.builder.NumNodes())
		if added {
			c.items = append(c.items, item{state: state, from: from, to: to, node: c.builder.Node(forest.Hidden)})
		}
		if added || c.goal == forestGoal {
			c.builder.Edge(forest.Symbol(node), forest.Weight{}, before, last)
		}
	}
}

// end makes a phrase of each rule that ends at a trie state.
func (c *chart) end(state, from, to int32, first, second forest.Symbol) {
	for _, e := range c.trie.endingsAt(state) {
		key := c.key(e.lhs, from, to)
		if c.region != nil && from != to && c.region.phrases.Get(key) < 0 {
			continue
		}
		if c.endings != nil && !c.endings.Allows(e.lhs, to) {
			continue
		}
		node, added := c.nodes.Insert(key, c.builder.NumNodes())
		if added {
			c.phrases = append(c.phrases, phrase{nonterminal: e.lhs, from: from, to: to, node: c.builder.Node(e.lhs), next: -1})
		}
		if added || c.goal == forestGoal {
			children := []forest.Symbol{first, second}
			if second == noSymbol {
				children = children[:1]
			}
			if first == noSymbol {
				children = children[1:]
			}
			tag := c.tagFor(ruleUse{rule: e.rule, from: from, to: to})
			c.builder.TaggedEdge(forest.Symbol(node), forest.Weight{Model: e.score}, tag, children...)
		}
	}
}

// canContinue is the left-corner filter: it reports whether a symbol that
// follows a trie state may begin at a position.
func (c *chart) canContinue(state, position int32) bool {
	if branches := c.trie.nonterminalsAfter(state); len(branches) > 0 {
		possible := c.beginning(position)
		for _, b := range branches {
			if possible.Has(b.symbol) {
				return true
			}
		}
	}
	words := c.trie.wordsAfter(state)
	return len(words) > 1 || len(words) == 1 && len(c.input.Reading(position, words[0].symbol)) > 0
}

// beginning returns the nonterminals that may begin at a position.
func (c *chart) beginning(position int32) bitset.Set {
	if c.lookahead[position] == nil {
		c.findBeginning(position)
	}
	return c.lookahead[position]
}

func (c *chart) findBeginning(position int32) {
	size := len(c.corners.Nullable)
	if len(c.spareBits) < size {
		const setsAtOnce = 64 // one allocation serves a whole sentence of usual length
		c.spareBits = make(bitset.Set, size*min(setsAtOnce, len(c.lookahead)))
	}
	set := c.spareBits[:size]
	c.lookahead[position], c.spareBits = set, c.spareBits[size:]
	c.meter.Spend(size)
	if c.region == nil {
		c.scratch = c.corners.BegunBy(set, c.input.From(position), c.scratch)
	} else {
		for _, nonterminal := range c.region.beginning.At(position) {
			set.Add(nonterminal)
		}
	}
	set.Union(c.corners.Nullable)
}
