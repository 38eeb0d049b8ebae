package cfg

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
)

// longInput is the number of words from which the order of growth matters more than the price of a step.
const longInput = 200

// newFollows extends the left-corner relation to what may end before a word.
// Of n nonterminals, member A of a set says that A may begin at a position and
// member n+A that it may end there. One more word stands for the end of the sentence.
func newFollows(g *Grammar, left *corners) *corners {
	n := int32(len(g.Names))
	begins := func(s forest.Symbol) int32 {
		if s.IsWord() {
			return 2*n + s.WordIndex()
		}
		return int32(s)
	}
	end := int32(len(g.Words))
	return &corners{nonterminals: int(2 * n), parents: graph.Collect(int(2*n+end+1), func(add func(list, item int32)) {
		add(2*n+end, n+int32(g.Start))
		for corner := range n + end {
			for _, parent := range left.parents.At(corner) {
				if corner < n {
					add(corner, parent)
				} else {
					add(n+corner, parent)
				}
			}
		}
		for _, rule := range g.Rules {
			for i, s := range rule.RHS {
				if s.IsWord() {
					continue
				}
				if i == len(rule.RHS)-1 {
					add(n+int32(rule.LHS), n+int32(s))
					continue
				}
				next := rule.RHS[i+1]
				if add(begins(next), n+int32(s)); next.IsNode() && left.nullable.has(int32(next)) {
					add(n+int32(next), n+int32(s))
				}
			}
		}
	})}
}

// mayEnd reports whether what comes after a position can follow a nonterminal.
// Without this a right-recursive list would be completed after each of its
// words, which takes quadratic time.
func (c *chart) mayEnd(nonterminal, position int32) bool {
	if c.following[position] == nil {
		follows := c.follows()
		set := newBitset(follows.nonterminals)
		c.meter.Spend(len(set))
		c.stack = follows.begunBy(set, c.input.From(position), c.stack)
		if c.input.IsFinal(position) && c.goal != prefixGoal {
			c.stack = follows.begunBy(set, []scan.Step{{Terminal: int32(len(c.grammar.Words))}}, c.stack)
		}
		c.following[position] = set
	}
	return c.following[position].has(int32(len(c.grammar.Names)) + nonterminal)
}
