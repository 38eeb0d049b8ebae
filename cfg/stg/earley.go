package stg

import "github.com/espalier/espalier/forest"

// earley fills the chart by the parsing schema of Figure 1.
func (c *chart) earley() {
	for _, start := range c.grammar.roots() { // D^Init
		c.right.open(start, 0)
		c.predict(start, 0)
	}
	for i := 0; i < len(c.items); i++ {
		it := c.items[i]
		s := c.grammar.state(it.state)
		c.scan(it, s)
		c.meter.Spend(len(s.arcs) - s.words)
		for _, a := range s.arcs[s.words:] {
			if c.ahead.allows(a.child, it.to) && c.right.wait(a.child, it.to, waiter{
				end:    it.from,
				target: a.to,
				node:   it.node,
				score:  a.score,
			}) {
				c.predict(a.child, it.to)
			}
		}
		if len(s.finals) > 0 {
			c.complete(it, s)
		}
	}
}

// predict is D^Predict of Figure 1.
func (c *chart) predict(nonterminal forest.Symbol, at int32) {
	for _, entry := range c.grammar.entries(nonterminal) {
		c.begin(entry, at)
	}
}
