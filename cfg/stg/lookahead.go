package stg

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/corner"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/graph"
)

// leftCorners relates each nonterminal to the symbols that can begin its rules.
func (n *network) leftCorners(words int) *corner.Left {
	nullable, _ := n.derive(false)
	overNullable := graph.Collect(len(n.states), func(add func(list, item int32)) {
		for i, s := range n.states {
			for _, a := range s.arcs[s.words:] {
				if nullable[a.child] {
					add(int32(i), a.to)
				}
			}
		}
	})
	atStart := overNullable.Reach(slices.Concat(n.entries...)...)
	return corner.NewLeft(nullable, words, func(add func(child, parent forest.Symbol)) {
		for i, s := range n.states {
			for j := 0; atStart[i] && j < len(s.arcs); j++ {
				add(s.arcs[j].child, s.lhs)
			}
		}
		for _, rule := range n.unordered {
			for _, child := range rule.children {
				add(child, rule.lhs)
			}
		}
	})
}

// follows relates each nonterminal to what can come after it.
func (n *network) follows(left *corner.Left) *corner.Follow {
	// Each state that a nonterminal leads to is a place of its own in the relation,
	// or the arcs into it would have to be paired with all the arcs out of it.
	places := map[int32]forest.Symbol{}
	for _, s := range n.states {
		for _, a := range s.arcs[s.words:] {
			if _, ok := places[a.to]; !ok {
				places[a.to] = forest.Symbol(len(n.appearances) + len(places))
			}
		}
	}
	return corner.NewFollow(left, len(places), func(before, last func(a, b forest.Symbol)) {
		for i, s := range n.states {
			for _, a := range s.arcs[s.words:] {
				last(a.child, places[a.to])
			}
			place, ok := places[int32(i)]
			if !ok {
				continue
			}
			for _, a := range s.arcs {
				before(place, a.child)
			}
			if len(s.finals) > 0 {
				last(place, s.lhs)
			}
		}
		for i := range n.unordered {
			n.unordered[i].neighbours(before, last)
		}
	})
}

// neighbours lists what the order of an ID rule lets come after each of its nonterminals.
func (rule *idRule) neighbours(before, last func(a, b forest.Symbol)) {
	for i, child := range rule.children {
		if child.IsWord() {
			continue
		}
		last(child, rule.lhs)
		for j, other := range rule.children {
			if j != i && rule.before[i]&(1<<j) == 0 {
				before(child, other)
			}
		}
	}
}

// followFilter returns the filter for a chart's input, or nil if it would not pay.
func (g *Grammar) followFilter(c *chart, starts ...forest.Symbol) *corner.Endings {
	if c.input.NumPositions() < corner.LongInput {
		return nil
	}
	return g.follows().On(c.meter, c.input, starts...)
}

// lookahead is a fast path: it spares the chart the items that the next word
// rules out. A nil lookahead allows everything.
type lookahead struct {
	corners    *corner.Left
	chart      *chart
	byPosition []bitset.Set // the labels that can begin there; made when first needed
	byWord     map[int32]bitset.Set
	scratch    []forest.Symbol
}

// filter gives a chart both filters, for parsing whole sentences.
func (g *Grammar) filter(c *chart) {
	c.ahead = &lookahead{
		corners:    g.corners,
		chart:      c,
		byPosition: make([]bitset.Set, c.input.NumPositions()),
		byWord:     map[int32]bitset.Set{},
	}
	c.endings = g.followFilter(c, g.starts...)
}

// allows reports whether a nonterminal may begin at a position.
func (l *lookahead) allows(nonterminal forest.Symbol, at int32) bool {
	if l == nil {
		return true
	}
	label := l.chart.grammar.appearance(nonterminal).label
	if label == forest.Hidden || l.corners.Nullable.Has(label) {
		return true
	}
	if l.byPosition[at] == nil {
		l.byPosition[at] = l.begunBy(l.chart.input.From(at))
	}
	return l.byPosition[at].Has(label)
}

// canGoOn reports whether an item in state s can end or move at a position.
func (l *lookahead) canGoOn(s *state, at int32) bool {
	const few = 8 // with more words than this, scanning is the quicker test
	if len(s.finals) > 0 || s.words > few {
		return true
	}
	return slices.ContainsFunc(s.arcs, func(a arc) bool {
		if a.child.IsNode() {
			return l.allows(a.child, at)
		}
		return len(l.chart.input.Reading(at, a.child.WordIndex())) > 0
	})
}

func (l *lookahead) begunBy(steps []scan.Step) bitset.Set {
	word, isShared := corner.OnlyWord(steps)
	if isShared && l.byWord[word] != nil {
		return l.byWord[word]
	}
	set := make(bitset.Set, len(l.corners.Nullable))
	l.scratch = l.corners.BegunBy(set, steps, l.scratch)
	l.chart.meter.Spend(len(l.scratch) + len(set))
	if isShared {
		l.byWord[word] = set
	}
	return set
}
