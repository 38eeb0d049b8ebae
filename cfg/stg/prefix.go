package stg

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// LongestPrefix returns the words of a longest beginning of a path of l that
// can also begin a sentence. Loops of the lattice are not followed.
func (g *Grammar) LongestPrefix(ctx context.Context, l *lattice.Lattice) (words []string, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	c := newChart(meter, g.ruleAutomaton(meter), prefixes(l), g.names, g.words.Lookup)
	c.endings = g.followFilter(c)
	c.earley()
	f := c.prefixForest()
	return scan.Longest(ctx, f, l, func(edge int32) float64 { return f.Weight(edge).Input })
}

// prefixes returns the beginnings of l's paths without loops, each scored by its number of words.
func prefixes(l *lattice.Lattice) *lattice.Lattice {
	p := scan.Prefixes(l.Trim(), func(lattice.Arc) bool { return true })
	p.Arcs = slices.DeleteFunc(p.Arcs, func(a lattice.Arc) bool { return a.To <= a.From })
	return p
}

// prefixForest derives the words up to the end of any item: those before its
// constituent, which is Theorem 1's top-down condition, and then its own.
func (c *chart) prefixForest() *forest.Forest {
	var contexts table.Table
	before := func(nonterminal forest.Symbol, at int32) forest.Symbol {
		key := table.Key(int32(nonterminal), at)
		if contexts.Get(key) < 0 {
			contexts.Insert(key, int32(c.builder.Node(forest.Hidden)))
		}
		return forest.Symbol(contexts.Get(key))
	}
	for _, start := range c.grammar.roots() {
		c.builder.Edge(before(start, 0), forest.Weight{})
	}
	root := c.builder.Node(forest.Hidden)
	for _, it := range c.items {
		s := c.grammar.state(it.state)
		c.meter.Spend(1 + len(s.arcs) - s.words)
		read := []forest.Symbol{before(s.lhs, it.from), it.node}
		if it.node == noChildren {
			read = read[:1]
		}
		c.builder.Edge(root, forest.Weight{}, read...)
		for _, a := range s.arcs[s.words:] {
			c.builder.Edge(before(a.child, it.to), forest.Weight{}, read...)
		}
	}
	return c.builder.Finish(root)
}
