package cfg

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/espalier/espalier/cfg/internal/dense"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Sample draws n parses as [forest.Forest.Sample] would from the forest of [Parser.Intersect], but
// without building it where it can. The samples belong to one forest. There are none if there is no parse.
func (p *Parser) Sample(
	ctx context.Context, l *lattice.Lattice, n int, rng *rand.Rand, algorithm Algorithm,
) (samples []*forest.Derivation, err error) {
	defer budget.Recover(&err)
	c := p.open(ctx, l)
	defer p.close(c)
	switch c.chooseMethod(ctx, algorithm) {
	case alreadyParsed:
		return c.builder.Finish(c.root).Sample(ctx, n, rng)
	case denseParser:
		if summer, rules := p.counter(); summer != nil && n > 0 {
			if drawn, ok := summer.Sample(c.meter, c.input, n, rng); ok {
				return c.completeSamples(ctx, drawn, rules, n, rng)
			}
		}
	}
	return c.parse(algorithm).Sample(ctx, n, rng)
}

// completeSamples adds what the dense parser has summed away: empty phrases, empty
// arcs and parallel ones. Each tree becomes a small forest with all those choices
// open, and one sample of all these forests side by side makes them.
func (c *chart) completeSamples(
	ctx context.Context, drawn *dense.Samples, rules *nonEmpty, n int, rng *rand.Rand,
) ([]*forest.Derivation, error) {
	empty := c.emptyPaths(rules)
	total := semiring.Log.Plus(drawn.Total, empty)
	if semiring.IsZero(total) {
		return nil, nil
	}
	emptyNodes := rules.addEmpty(&c.builder, c.labelOf)
	nodes := c.buildTrees(drawn.Nodes, rules, emptyNodes)
	tops := make([]forest.Symbol, n)
	for i := range tops {
		tops[i] = c.builder.Node(forest.Hidden)
		if rng.Float64() < math.Exp(empty-total) {
			c.input.Accept(tops[i], 0, emptyNodes[rules.Start], 0)
		} else {
			c.input.Accept(tops[i], 0, nodes[i], drawn.Ends[i])
		}
	}
	root := c.builder.Node(forest.Hidden)
	c.builder.Edge(root, forest.Weight{}, tops...)
	all, err := c.builder.Finish(root).Sample(ctx, 1, rng)
	if err != nil {
		return nil, err
	}
	return childrenOf(all[0]), nil
}

func (c *chart) labelOf(nonterminal forest.Symbol) int32 {
	if c.isOwn(int32(nonterminal)) {
		return int32(nonterminal)
	}
	return forest.Hidden
}

// buildTrees returns the symbol in the forest of each node that was drawn.
func (c *chart) buildTrees(drawn []dense.Node, rules *nonEmpty, emptyNodes []forest.Symbol) []forest.Symbol {
	nodes := make([]forest.Symbol, len(drawn))
	var children []forest.Symbol
	for i, node := range slices.Backward(drawn) {
		c.meter.Spend(1)
		if node.Number == 0 {
			nodes[i] = c.input.Leaf(c.input.Steps[node.Step])
			continue
		}
		children = children[:0]
		for _, child := range node.Children {
			children = append(children, nodes[child])
		}
		origin := rules.origin(node.Number - 1)
		rule := &rules.binary.Rules[origin.rule]
		if origin.leftOut != noChild {
			children = slices.Insert(children, int(origin.leftOut), emptyNodes[rule.RHS[origin.leftOut]])
		}
		nodes[i] = c.builder.Node(c.labelOf(rule.LHS))
		c.builder.Edge(nodes[i], forest.Weight{Model: rule.Score}, children...)
	}
	return nodes
}

// childrenOf returns the derivations of the root's children, each of which d visits only once.
func childrenOf(d *forest.Derivation) []*forest.Derivation {
	tops := d.Forest.Children(d.Steps[0].Edge)
	var parts []*forest.Derivation
	for _, step := range d.Steps[1:] {
		if len(parts) < len(tops) && step.Node == tops[len(parts)] {
			parts = append(parts, &forest.Derivation{Forest: d.Forest})
		}
		part := parts[len(parts)-1]
		part.Steps = append(part.Steps, step)
		part.Weight = part.Times(d.Forest.Weight(step.Edge))
	}
	return parts
}
