package cfg

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// LongestPrefix returns the words of a path that goes as far into l as any can
// while it is still the beginning of a sentence of the grammar.
func (p *Parser) LongestPrefix(ctx context.Context, l *lattice.Lattice) (words []string, err error) {
	defer budget.Recover(&err)
	prefixes := l.Trim()
	clear(prefixes.Final)
	c := p.open(ctx, prefixes)
	defer p.close(c)
	c.goal = prefixGoal
	c.deduce(Earley)
	if c.furthest.step.To == 0 {
		return nil, nil
	}
	root := c.builder.Node(forest.Hidden)
	c.builder.Edge(root, forest.Weight{}, c.furthestPrefix()...)
	// Weights are dropped so that a cycle of the input cannot gain.
	return scan.Longest(ctx, c.builder.Finish(root), prefixes, func(int32) float64 { return 0 })
}

// furthestPrefix follows the predictions back from the furthest step to the start.
func (c *chart) furthestPrefix() []forest.Symbol {
	it := c.furthest.item
	symbols := []forest.Symbol{c.input.Leaf(c.furthest.step), it.node}
	for state, from := it.state, it.from; from > 0; {
		// The last in a list came first, and made the prediction.
		w := c.waiters[c.meetings[c.meetingAt.Get(table.Key(from, c.trie.states[state].root))].waiters]
		for w.next >= 0 {
			w = c.waiters[w.next]
		}
		symbols = append(symbols, w.node)
		state = w.state
		from = w.from
	}
	slices.Reverse(symbols)
	return slices.DeleteFunc(symbols, func(s forest.Symbol) bool { return s == noSymbol })
}
