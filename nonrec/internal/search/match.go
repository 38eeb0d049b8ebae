package search

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
)

// sentenceMatcher finds a sentence in a forest, top-down, trying each node once at each position.
type sentenceMatcher struct {
	meter              *budget.Meter
	input              *forest.Forest
	builder            *forest.Builder
	spelling, sentence []int32
	present            []bool // by spelling
	usable             graph.Groups
	tried              table.Table
	matches            [][]sentenceMatch
}

// sentenceMatch is a node of the result that derives the words up to end.
type sentenceMatch struct {
	end  int32
	node forest.Symbol
}

// derivationsOf returns the derivations of f that spell sentence.
func derivationsOf(meter *budget.Meter, f *forest.Forest, spelling, sentence []int32) *forest.Forest {
	m := &sentenceMatcher{
		meter: meter, input: f, builder: forest.NewBuilder(f.Words(), nil),
		spelling: spelling, sentence: sentence, present: make([]bool, len(spelling)),
	}
	for _, word := range sentence {
		m.present[word] = true
	}
	m.usable = m.usableEdges()
	matches := m.match(f.Root(), 0)
	return m.builder.Finish(m.nodeFor(&matches, int32(len(sentence))))
}

// usableEdges lists each node's edges that have no word from outside the sentence.
func (m *sentenceMatcher) usableEdges() graph.Groups {
	foreign := func(s forest.Symbol) bool { return s.IsWord() && !m.present[m.spelling[s.WordIndex()]] }
	usable := graph.Groups{Start: make([]int32, m.input.NumNodes()+1)}
	for v := range forest.Symbol(m.input.NumNodes()) {
		for e, end := m.input.Edges(v); e < end; e++ {
			if !slices.ContainsFunc(m.input.Children(e), foreign) {
				usable.Items = append(usable.Items, e)
			}
		}
		usable.Start[v+1] = int32(len(usable.Items))
	}
	m.meter.Spend(m.input.NumEdges() / 4)
	return usable
}

func (m *sentenceMatcher) nodeFor(matches *[]sentenceMatch, end int32) forest.Symbol {
	i, found := slices.BinarySearchFunc(*matches, end, func(m sentenceMatch, end int32) int {
		return cmp.Compare(m.end, end)
	})
	if !found {
		*matches = slices.Insert(*matches, i, sentenceMatch{end: end, node: m.builder.Node(forest.Hidden)})
	}
	return (*matches)[i].node
}

// match returns the ways that a symbol derives words from start on.
func (m *sentenceMatcher) match(s forest.Symbol, start int32) (matches []sentenceMatch) {
	m.meter.Spend(1)
	if s.IsWord() {
		if int(start) < len(m.sentence) && m.sentence[start] == m.spelling[s.WordIndex()] {
			return []sentenceMatch{{end: start + 1, node: s}}
		}
		return nil
	}
	id, added := m.tried.Insert(table.Key(int32(s), start), int32(len(m.matches)))
	if !added {
		return m.matches[id]
	}
	m.matches = append(m.matches, nil)
	for _, e := range m.usable.At(int32(s)) {
		children := m.input.Children(e)
		if len(children) == 0 {
			m.builder.Edge(m.nodeFor(&matches, start), m.input.Weight(e))
			continue
		}
		for _, whole := range m.matchAll(children, start) {
			m.builder.Edge(m.nodeFor(&matches, whole.end), m.input.Weight(e), whole.node)
		}
	}
	m.matches[id] = matches
	return matches
}

func (m *sentenceMatcher) matchAll(symbols []forest.Symbol, start int32) []sentenceMatch {
	prefixes := m.match(symbols[0], start)
	for _, s := range symbols[1:] {
		var longer []sentenceMatch
		for _, prefix := range prefixes {
			for _, next := range m.match(s, prefix.end) {
				m.builder.Edge(m.nodeFor(&longer, next.end), forest.Weight{}, prefix.node, next.node)
			}
		}
		prefixes = longer
	}
	return prefixes
}
