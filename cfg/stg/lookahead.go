package stg

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
)

// corners says which symbols can begin which nonterminals.
type corners struct {
	words    int32        // symbols are shifted by this to index parents
	parents  graph.Groups // the nonterminals that each symbol can be the first word or phrase of
	nullable []bool
}

func newCorners(n *network, words int) *corners {
	c := &corners{words: int32(words)}
	c.nullable, _ = n.derive(false)
	silent := graph.Collect(len(n.states), func(add func(list, item int32)) {
		for i, s := range n.states {
			for _, a := range s.arcs[s.words:] {
				if c.nullable[a.child] {
					add(int32(i), a.to)
				}
			}
		}
	})
	atStart := silent.Reach(slices.Concat(n.entries...)...)
	c.parents = graph.Collect(words+len(n.looks), func(add func(list, item int32)) {
		for i, s := range n.states {
			for j := 0; atStart[i] && j < len(s.arcs); j++ {
				add(c.words+int32(s.arcs[j].child), int32(s.lhs))
			}
		}
		for _, rule := range n.unordered {
			for _, child := range rule.children {
				add(c.words+int32(child), int32(rule.lhs))
			}
		}
	})
	return c
}

// lookahead is a fast path: it spares the chart the items that the next word
// rules out. A nil lookahead allows everything.
type lookahead struct {
	*corners
	chart      *chart
	byPosition [][]uint64 // the set of labels that can begin there; made when first needed
	byWord     map[int32][]uint64
}

func (c *corners) lookahead(chart *chart) *lookahead {
	return &lookahead{corners: c, chart: chart, byPosition: make([][]uint64, chart.input.NumPositions()), byWord: map[int32][]uint64{}}
}

// allows reports whether a nonterminal may begin at a position.
func (l *lookahead) allows(nonterminal forest.Symbol, at int32) bool {
	if l == nil {
		return true
	}
	label := l.chart.grammar.look(nonterminal).label
	if label == forest.Hidden || l.nullable[label] {
		return true
	}
	if l.byPosition[at] == nil {
		l.byPosition[at] = l.begunBy(l.chart.input.From(at))
	}
	return l.byPosition[at][label/64]>>(label%64)&1 != 0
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

func (l *lookahead) begunBy(steps []scan.Step) []uint64 {
	oneWord := len(steps) > 0 && steps[0].Terminal == steps[len(steps)-1].Terminal
	if oneWord && l.byWord[steps[0].Terminal] != nil {
		return l.byWord[steps[0].Terminal]
	}
	set := make([]uint64, len(l.nullable)/64+1)
	var open []forest.Symbol
	for _, step := range steps {
		open = append(open, forest.Word(step.Terminal))
	}
	for i := 0; i < len(open); i++ {
		for _, parent := range l.parents.At(l.words + int32(open[i])) {
			if bit := uint64(1) << (parent % 64); set[parent/64]&bit == 0 {
				set[parent/64] |= bit
				open = append(open, forest.Symbol(parent))
			}
		}
	}
	l.chart.meter.Spend(len(open) + len(set))
	if oneWord {
		l.byWord[steps[0].Terminal] = set
	}
	return set
}
