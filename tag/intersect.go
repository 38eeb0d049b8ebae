package tag

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/lattice"
)

// Intersect returns the forest of all derivations of the lattice's paths, and
// the number of items it deduced. The forest's trees are derived trees;
// [Grammar.DerivationTree] gives derivation trees.
func (g *Grammar) Intersect(ctx context.Context, l *lattice.Lattice) (f *forest.Forest, items int, err error) {
	return g.intersect(ctx, l, func(*program, *scan.Input) *bestFirst { return nil })
}

func (g *Grammar) intersect(
	ctx context.Context, l *lattice.Lattice, order func(*program, *scan.Input) *bestFirst,
) (f *forest.Forest, items int, err error) {
	defer budget.Recover(&err)
	meter, b := budget.NewMeter(ctx), forest.NewBuilder(l.Words, g.labels.Names)
	p, input := g.program(), scan.New(meter, b, l, g.words.Lookup)
	c := newChart(p, meter, input, p.initial[g.start], order(p, input))
	items = len(c.items) // so that the chart can be freed before Finish
	return b.Finish(g.harvest(c, b)).WithEdgeNames(g.nameAdjunction), items, nil
}

// harvester copies the items that a whole parse uses into a forest.
type harvester struct {
	*chart
	builder *forest.Builder
	nodes   []forest.Symbol // by item; 0, which is never an item's, until it has one
	open    []int32
}

func (g *Grammar) harvest(c *chart, b *forest.Builder) (root forest.Symbol) {
	h := &harvester{chart: c, builder: b, nodes: make([]forest.Symbol, len(c.items))}
	root = b.Node(forest.Hidden)
	accept := func(s shape, end int32) {
		if id := c.oneSided.Get(key(int32(categoryOf(c.initial[g.start], s)), 0, end)); id >= 0 && c.input.IsFinal(end) {
			c.input.Accept(root, 0, h.node(id), end)
		}
	}
	accept(0, 0)
	for end := range int32(c.input.NumPositions()) {
		accept(leftSide, end)
	}
	for len(h.open) > 0 {
		id := h.open[len(h.open)-1]
		h.open = h.open[:len(h.open)-1]
		for next := c.items[id].lastStep; next != none; next = c.steps[next].previous {
			c.meter.Spend(1)
			s := c.steps[next]
			var head, sibling forest.Symbol
			if c.rules[s.rule].op == opWord {
				head = c.input.Leaf(c.input.Steps[s.head])
			} else if s.head != none {
				head = h.node(s.head)
			}
			if s.sibling != none {
				sibling = h.node(s.sibling)
			}
			addEdge(b, h.nodes[id], s.rule, &c.rules[s.rule], head, sibling)
		}
	}
	return root
}

// node returns the node of an item. An item that only passes on another shares its node.
func (h *harvester) node(id int32) forest.Symbol {
	if h.nodes[id] != 0 {
		return h.nodes[id]
	}
	if s := h.steps[h.items[id].lastStep]; s.previous == none && h.rules[s.rule].op == opPass {
		h.nodes[id] = h.node(s.head)
	} else {
		h.nodes[id] = h.builder.Node(h.states[h.items[id].category.state()].label)
		h.open = append(h.open, id)
	}
	return h.nodes[id]
}

// addEdge adds the edge of a rule, tagged with the rule's index plus one.
func addEdge(b *forest.Builder, parent forest.Symbol, id int32, r *rule, head, sibling forest.Symbol) {
	weight, tag := forest.Weight{Model: r.score}, id+1
	switch r.op {
	case opEmpty:
		b.TaggedEdge(parent, weight, tag)
	case opFoot:
		b.TaggedEdge(parent, weight, tag, forest.Foot)
	case opAppend:
		b.TaggedEdge(parent, weight, tag, head, sibling)
	case opPrepend:
		b.TaggedEdge(parent, weight, tag, sibling, head)
	case opAdjoin:
		b.TaggedEdge(parent, weight, tag, forest.Adjoin, sibling, head)
	default:
		b.TaggedEdge(parent, weight, tag, head)
	}
}

// Forest returns all the grammar's derivations, of whatever sentence. It is
// cyclic if the grammar is recursive.
func (g *Grammar) Forest() *forest.Forest {
	p, b := g.program(), forest.NewBuilder(g.words.Names, g.labels.Names)
	for _, s := range p.states {
		b.Node(s.label)
	}
	for id := range p.rules {
		r := &p.rules[id]
		head := forest.Symbol(r.head)
		if r.op == opWord {
			head = forest.Word(p.parts.all[r.source].label)
		}
		addEdge(b, forest.Symbol(r.parent), int32(id), r, head, forest.Symbol(r.sibling))
	}
	return b.Finish(forest.Symbol(p.initial[g.start])).WithEdgeNames(g.nameAdjunction)
}
