package cfg

import (
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
)

// bitset is a set of nonterminals.
type bitset []uint64

func newBitset(n int) bitset      { return make(bitset, (n+63)/64) }
func (s bitset) has(i int32) bool { return s[i>>6]>>(uint(i)&63)&1 != 0 }
func (s bitset) add(i int32)      { s[i>>6] |= 1 << (uint(i) & 63) }

// corners is the left-corner relation, read upwards.
type corners struct {
	nonterminals int
	nullable     bitset
	parents      graph.Groups // of each nonterminal, then of each word: the nonterminals it can begin
}

func newCorners(g *Grammar) corners {
	c := corners{nonterminals: len(g.Names), nullable: newBitset(len(g.Names))}
	for a, nullable := range g.derives(true) {
		if nullable {
			c.nullable.add(int32(a))
		}
	}
	lastParent := make([]int32, len(g.Names)+len(g.Words))
	c.parents = graph.Collect(len(lastParent), func(add func(list, item int32)) {
		clear(lastParent)
		for _, rule := range g.Rules {
			for _, s := range rule.RHS {
				corner := int32(s)
				if s.IsWord() {
					corner = int32(c.nonterminals) + s.WordIndex()
				}
				if lastParent[corner] != int32(rule.LHS)+1 {
					lastParent[corner] = int32(rule.LHS) + 1
					add(corner, int32(rule.LHS))
				}
				if s.IsWord() || !c.nullable.has(corner) {
					break
				}
			}
		}
	})
	return c
}

// begunBy fills the empty set with the nonterminals that can begin with the
// word of one of the steps. It returns its scratch stack for reuse.
func (c *corners) begunBy(set bitset, steps []scan.Step, stack []int32) []int32 {
	for _, step := range steps {
		stack = append(stack[:0], int32(c.nonterminals)+step.Terminal)
		for len(stack) > 0 {
			corner := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, parent := range c.parents.At(corner) {
				if !set.has(parent) {
					set.add(parent)
					stack = append(stack, parent)
				}
			}
		}
	}
	return stack
}
