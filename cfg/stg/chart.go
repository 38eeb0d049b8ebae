package stg

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/corner"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// item is [A -> β.Γ, from, to]. The state Γ knows A, and the node derives every β.
type item struct {
	state, from, to int32
	node            forest.Symbol
}

// noChildren is the node of an item that has read nothing.
const noChildren = forest.Foot

// phrase is a word or a complete constituent.
type phrase struct {
	from, to int32
	node     forest.Symbol
}

// chart holds what both parsers share: items that grow to the right, and the
// phrases they complete. Steps may be taken in any order, so cycles in the
// lattice or the grammar need no special case.
type chart struct {
	grammar automaton
	meter   *budget.Meter
	builder *forest.Builder
	input   *scan.Input
	ahead   *lookahead      // or nil
	endings *corner.Endings // or nil

	items   []item      // also the agenda
	spans   table.Table // (from, to) to a number
	itemIDs table.Table // (span, state) to one more than an index in items, or 0 for a dead end
	phrases table.Table // (span, nonterminal) to a node
	right   meetings
}

func newChart(
	meter *budget.Meter, grammar automaton, l *lattice.Lattice, names []string, terminal func(string) int32,
) *chart {
	c := &chart{grammar: grammar, meter: meter, builder: forest.NewBuilder(l.Words, names)}
	c.input = scan.New(meter, c.builder, l, terminal)
	c.right.meet = c.advance
	return c
}

func (c *chart) key(from, to, what int32) uint64 {
	span, _ := c.spans.Insert(table.Key(from, to), int32(c.spans.Len()))
	return table.Key(span, what)
}

// begin adds an item that has read nothing.
func (c *chart) begin(entry, at int32) {
	c.meter.Spend(1)
	c.items = append(c.items, item{state: entry, from: at, to: at, node: noChildren})
}

// advance moves an item over the phrase that follows it.
func (c *chart) advance(w waiter, p phrase) {
	c.meter.Spend(3)
	key := c.key(w.end, p.to, w.target)
	id := c.itemIDs.Get(key)
	if id < 0 {
		id = 0
		if c.ahead == nil || c.ahead.canGoOn(c.grammar.state(w.target), p.to) {
			c.items = append(c.items, item{state: w.target, from: w.end, to: p.to, node: c.builder.Node(forest.Hidden)})
			id = int32(len(c.items))
		}
		c.itemIDs.Insert(key, id)
	}
	switch weight := (forest.Weight{Model: w.score}); {
	case id == 0:
	case w.node == noChildren:
		c.builder.Edge(c.items[id-1].node, weight, p.node)
	default:
		c.builder.Edge(c.items[id-1].node, weight, w.node, p.node)
	}
}

// scan is D^Scan of Figure 1, for every word that leaves the item's end.
func (c *chart) scan(it item, s *state) {
	arcs, steps := s.arcs[:s.words], c.input.From(it.to)
	c.meter.Spend(min(len(arcs), len(steps)))
	read := func(a arc, step scan.Step) {
		c.advance(waiter{
			end:    it.from,
			target: a.to,
			node:   it.node,
			score:  a.score,
		}, phrase{from: step.From, to: step.To, node: c.input.Leaf(step)})
	}
	if len(arcs) <= len(steps) {
		for _, a := range arcs {
			for _, step := range c.input.Reading(it.to, a.child.WordIndex()) {
				read(a, step)
			}
		}
		return
	}
	for _, step := range steps {
		word := forest.Word(step.Terminal)
		for i := firstArc(arcs, word); i < len(arcs) && arcs[i].child == word; i++ {
			read(arcs[i], step)
		}
	}
}

// complete adds the constituent of an item in a final state. If it is new, the
// items that wait for it move on: D^Compl of Figure 1.
func (c *chart) complete(it item, s *state) (p phrase, added bool) {
	c.meter.Spend(2 + len(s.finals))
	key, appearance := c.key(it.from, it.to, int32(s.lhs)), c.grammar.appearance(s.lhs)
	if c.endings != nil && appearance.label != forest.Hidden && !c.endings.Allows(appearance.label, it.to) {
		return phrase{}, false
	}
	p = phrase{from: it.from, to: it.to, node: forest.Symbol(c.phrases.Get(key))}
	added = p.node < 0
	if added {
		p.node = c.builder.Node(appearance.label)
		c.phrases.Insert(key, int32(p.node))
		c.right.offer(s.lhs, p.from, p)
	}
	for _, score := range s.finals {
		if it.node == noChildren {
			c.builder.TaggedEdge(p.node, forest.Weight{Model: score}, appearance.tag)
		} else {
			c.builder.TaggedEdge(p.node, forest.Weight{Model: score}, appearance.tag, it.node)
		}
	}
	return p, added
}

// forest returns the derivations of whole sentences.
func (c *chart) forest() *forest.Forest {
	root, starts := c.builder.Node(forest.Hidden), c.grammar.roots()
	for end := range int32(c.input.NumPositions()) {
		if !c.input.IsFinal(end) {
			continue
		}
		c.meter.Spend(len(starts))
		for _, start := range starts {
			if node := c.phrases.Get(c.key(0, end, int32(start))); node >= 0 {
				c.input.Accept(root, 0, forest.Symbol(node), end)
			}
		}
	}
	return c.builder.Finish(root)
}
