package nonrec

import (
	"slices"

	"github.com/espalier/espalier/forest"
)

// ckyPacker goes through a full chart from the goal down, and applies the rules
// again to the items that are part of a sentence. The others never get an edge.
type ckyPacker struct {
	*ckyChart
	result   *segmentResult
	nodes    []forest.Symbol // by item; 0, the result's root, until it is needed
	unary    []unaryUse
	children []forest.Symbol
}

type unaryUse struct{ edge, child int32 }

// pack expects the chart as fill left it, with the goal in the last batch.
func (c *ckyChart) pack(result *segmentResult) forest.Symbol {
	c.meter.Reserve(4 * int64(len(c.categories)))
	p := &ckyPacker{ckyChart: c, result: result, nodes: make([]forest.Symbol, len(c.categories))}
	last := int32(len(c.batches) - 1)
	goal := p.node(last, c.inCell.item(int32(c.grammar.nonEmptyRoot)))
	for id := last; id >= 0; id-- {
		batch := c.batches[id]
		if !slices.ContainsFunc(p.nodes[batch.first:batch.end], func(node forest.Symbol) bool { return node != 0 }) {
			continue
		}
		c.inCell.reset()
		c.load(&c.inCell, id)
		p.packUnary(id)
		for s := c.cells[batch.cell].split; s != noIndex; s = c.splits[s].next {
			p.packPairs(c.splits[s])
		}
	}
	return goal
}

// node returns the symbol of an item in the result, and so marks it as needed.
func (p *ckyPacker) node(batch, item int32) forest.Symbol {
	category := p.categories[item]
	if terminal := category - int32(p.grammar.NumNodes()); terminal >= 0 {
		return p.result.leaf(p.cells[p.batches[batch].cell].segment, terminal)
	}
	if p.nodes[item] == 0 {
		p.nodes[item] = p.result.builder.Node(p.grammar.Label(forest.Symbol(category)))
	}
	return p.nodes[item]
}

// needed returns the node of a category in the cell in hand, or 0.
func (p *ckyPacker) needed(category int32) forest.Symbol { return p.nodes[p.inCell.item(category)] }

func (p *ckyPacker) packUnary(batch int32) {
	p.unary = p.unary[:0]
	for item := p.batches[batch].end - 1; item >= p.batches[batch].first; item-- {
		for _, edge := range p.grammar.unary.At(p.categories[item]) {
			p.unary = append(p.unary, unaryUse{edge: edge, child: item})
		}
	}
	// Parents mostly come first, so a second round seldom finds more.
	for before := -1; before != len(p.unary); {
		before = len(p.unary)
		p.meter.Spend(1 + before/stepsPerUnit)
		p.unary = slices.DeleteFunc(p.unary, func(use unaryUse) bool {
			head := p.needed(p.grammar.heads[use.edge])
			if head != 0 {
				p.edge(head, use.edge, p.node(batch, use.child), noNode)
			}
			return head != 0
		})
	}
}

func (p *ckyPacker) packPairs(split ckySplit) {
	p.inRight.reset()
	p.load(&p.inRight, split.right)
	left, steps := p.batches[split.left], 0
	for item := left.first; item < left.end; item++ {
		rules := p.grammar.pairsOf(p.categories[item])
		for _, rule := range rules {
			if !p.inRight.has(rule.right) {
				continue
			}
			if head := p.needed(rule.head); head != 0 {
				p.edge(head, rule.edge, p.node(split.left, item), p.node(split.right, p.inRight.item(rule.right)))
			}
		}
		steps += 1 + len(rules)
	}
	p.meter.Spend(1 + steps/stepsPerUnit)
}

// edge adds a rule of the grammar with the given non-empty children, and its empty ones.
func (p *ckyPacker) edge(head forest.Symbol, rule int32, first, second forest.Symbol) {
	p.children = p.children[:0]
	for _, child := range p.grammar.Children(rule) {
		if p.grammar.isEmpty(child) {
			p.children = append(p.children, p.result.grammarEmpty[child])
		} else {
			p.children = append(p.children, first)
			first = second
		}
	}
	p.result.edge(head, p.grammar.Weight(rule), 0, p.children...)
}
