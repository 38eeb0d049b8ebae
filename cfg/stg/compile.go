package stg

import (
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/corner"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
)

// compiler encodes rules as states, after Table 1.
type compiler struct {
	*network
	trieRoots []int32        // by nonterminal, or -1
	trie      [2]table.Table // (state, child) to a state; the second is for heads
	work      int            // what is left for regular rules
}

func newCompiler(source *syntax.Grammar) *compiler {
	size := len(source.Names) + source.Marks
	n := &network{appearances: make([]appearance, size), entries: make([][]int32, size)}
	for a := range n.appearances {
		switch mark := a - len(source.Names); {
		case mark < 0:
			n.appearances[a] = appearance{label: int32(a)}
		case mark < len(source.Outputs):
			n.appearances[a] = appearance{label: forest.Hidden, tag: int32(mark + 1)}
		default:
			n.appearances[a] = appearance{label: forest.Hidden}
		}
	}
	return &compiler{network: n, trieRoots: slices.Repeat([]int32{-1}, size), work: baseWork}
}

func compile(source *syntax.Grammar) (*Grammar, error) {
	c := newCompiler(source)
	for i := range source.Rules {
		switch rule := &source.Rules[i]; {
		case rule.Regular != nil:
			if err := c.addRegular(rule); err != nil {
				return nil, err
			}
		case rule.Before != nil:
			c.unordered = append(c.unordered, idRule{
				lhs:      rule.LHS,
				children: rule.Children,
				before:   rule.Before,
				head:     rule.Head,
				score:    rule.Score,
			})
		default:
			c.addPlain(rule)
		}
	}
	return c.grammar(source), nil
}

// addPlain adds a sequence of children, sharing its beginning with the other plain rules.
func (c *compiler) addPlain(rule *syntax.Rule) {
	if c.trieRoots[rule.LHS] < 0 {
		c.trieRoots[rule.LHS] = c.addEntry(rule.LHS)
	}
	at := c.trieRoots[rule.LHS]
	for i, child := range rule.Children {
		trie := &c.trie[0]
		if i == rule.Head {
			trie = &c.trie[1]
		}
		to, added := trie.Insert(table.Key(at, int32(child)), int32(len(c.states)))
		if added {
			c.addState(rule.LHS)
			c.states[at].arcs = append(c.states[at].arcs, arc{child: child, to: to, head: i == rule.Head})
		}
		at = to
	}
	c.states[at].finals = append(c.states[at].finals, rule.Score)
}

func (c *compiler) grammar(source *syntax.Grammar) *Grammar {
	g := &Grammar{
		title: source.Title, names: source.Names, words: symbol.Index(source.Words), outputs: source.Outputs,
		starts: source.Starts, constraints: source.Constraints, network: c.network,
		asWritten: newAsWritten(source, c.network), written: lazyWrittenRules(source),
	}
	g.asWritten.productive = c.finish()
	g.corners = g.network.leftCorners(len(source.Words))
	g.follows = sync.OnceValue(func() *corner.Follow { return g.network.follows(g.corners) })
	return g
}
