package stg

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// LongestPrefix returns the words of a longest beginning of a path of l that
// can also begin a sentence. Loops of the lattice are not followed.
func (g *Grammar) LongestPrefix(ctx context.Context, l *lattice.Lattice) (words []string, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	c := newChart(meter, g.ruleAutomaton(meter), prefixes(l), g.names, g.words.Lookup)
	c.earley()
	f := c.prefixForest()
	if f.Empty() {
		return nil, nil
	}
	longest, err := f.Reweight(func(edge int32) forest.Weight { return forest.Weight{Input: f.Weight(edge).Input} }).Best(ctx)
	if err != nil {
		return nil, err
	}
	return longest.Words(), nil
}

// prefixes returns the beginnings of l's paths, each scored by its number of words.
func prefixes(l *lattice.Lattice) *lattice.Lattice {
	l = l.Trim()
	arcs := slices.DeleteFunc(slices.Clone(l.Arcs), func(a lattice.Arc) bool { return a.To <= a.From })
	for i := range arcs {
		if arcs[i].Score = 0; arcs[i].Label != lattice.Empty {
			arcs[i].Score = 1
		}
	}
	return &lattice.Lattice{Words: l.Words, Start: l.Start, Arcs: arcs, Final: make([]float64, l.NumStates())}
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
