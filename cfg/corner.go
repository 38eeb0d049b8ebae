package cfg

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/corner"
)

// leftCorners relates each nonterminal to the symbols that can begin its rules.
func (g *Grammar) leftCorners() *corner.Left {
	nullable := g.derives(true)
	// By symbol: one more than its last parent. Rules come grouped, so this drops most repeats.
	lastParent := make([]forest.Symbol, len(g.Words)+len(g.Names))
	return corner.NewLeft(nullable, len(g.Words), func(add func(child, parent forest.Symbol)) {
		clear(lastParent)
		for _, rule := range g.Rules {
			for _, s := range rule.RHS {
				if last := &lastParent[len(g.Words)+int(s)]; *last != rule.LHS+1 {
					*last = rule.LHS + 1
					add(s, rule.LHS)
				}
				if s.IsWord() || !nullable[s] {
					break
				}
			}
		}
	})
}

// follows relates each nonterminal to what can come after it.
func (g *Grammar) follows(left *corner.Left) *corner.Follow {
	return corner.NewFollow(left, 0, func(before, last func(a, b forest.Symbol)) {
		for _, rule := range g.Rules {
			for i, s := range rule.RHS {
				switch {
				case s.IsWord():
				case i == len(rule.RHS)-1:
					last(s, rule.LHS)
				default:
					before(s, rule.RHS[i+1])
				}
			}
		}
	})
}

// followFilter returns the filter for the chart's input, or nil if it would not pay.
func (c *chart) followFilter() *corner.Endings {
	if c.input.NumPositions() < corner.LongInput || c.region != nil {
		return nil
	}
	if c.goal == prefixGoal {
		return c.follows().On(c.meter, c.input)
	}
	return c.follows().On(c.meter, c.input, c.grammar.Start)
}
