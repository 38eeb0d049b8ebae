package blocks

import (
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// marking lists the rules by their parents.
type marking struct {
	unaryOf  graph.Groups
	binaryOf graph.Groups // by parent, then family
}

func (g *Grammar) newMarking() *marking {
	m := new(marking)
	m.unaryOf = graph.Collect(g.width, func(add func(list, item int32)) {
		for i, u := range g.unary {
			add(u.To, int32(i))
		}
	})
	m.binaryOf = graph.Collect(g.width*families, func(add func(list, item int32)) {
		for i, r := range g.binary {
			add(r.parent*families+int32(g.familyOf(r)), int32(i))
		}
	})
	return m
}

// mark asks for the derivations of a symbol over a span that score at least so much.
// The others are in no parse within the margin.
type mark struct {
	slot  int32
	node  forest.Symbol
	least float64
}

// marker walks a chart top-down. Rows go from first to last and spans from long
// to short, so that all who ask something of a cell have done so by its turn.
type marker struct {
	*chart
	*marking
	input   *scan.Input
	builder *forest.Builder
}

// Near returns the forest of the parses within margin of the best that reach floor, in
// the builder of the input. With onePerString, a span that has only one path keeps only
// its best derivations.
func (b *Best) Near(builder *forest.Builder, margin, floor float64, onePerString bool) *forest.Forest {
	root := builder.Node(forest.Hidden)
	if semiring.IsZero(b.score) {
		return builder.Finish(root)
	}
	m := &marker{chart: b.chart, marking: b.chart.marking(), input: b.input, builder: builder}
	tolerance := b.tolerance()
	least := max(max(b.score-margin, floor)-tolerance, -math.MaxFloat64)
	n := int32(len(m.final))
	for to := int32(1); to < n; to++ {
		if m.sentence(to) >= least {
			m.input.Accept(root, 0, m.want(m.at(0, to), m.start, least-m.final[to]), to)
		}
	}
	for from := range n {
		for to := n - 1; to > from; to-- {
			cell := m.at(from, to)
			if cell.marks == nil {
				continue
			}
			m.markChains(cell)
			s := &m.batch[0]
			m.begin(s, from, to)
			s.scaleSplits(m.numbers)
			for _, parent := range cell.marks {
				if onePerString && cell.onePath {
					parent.least = max(parent.least, cell.values[parent.slot]-tolerance)
				}
				m.addChains(cell, parent)
				m.addSplits(s, parent)
				m.addWords(cell, parent)
				m.spend()
			}
			cell.marks = nil
			cell.markOf = nil
		}
	}
	return builder.Finish(root)
}

// want asks for derivations of a symbol, and returns its node.
func (m *marker) want(of *cell, slot int32, least float64) forest.Symbol {
	if of.markOf == nil {
		of.markOf = make([]uint16, len(of.values))
	}
	if of.markOf[slot] == 0 {
		of.marks = append(of.marks, mark{slot: slot, node: m.builder.Node(m.nonterminals[slot]), least: least})
		of.markOf[slot] = uint16(len(of.marks))
	}
	wanted := &of.marks[of.markOf[slot]-1]
	wanted.least = min(wanted.least, least)
	return wanted.node
}

// markChains passes the demands on a cell down its unary rules, until nothing changes.
func (m *marker) markChains(cell *cell) {
	const rounding = 1e-15 // which could otherwise let a cycle of weight 1 gain for ever
	for changed := true; changed; {
		changed = false
		for i := 0; i < len(cell.marks); i++ {
			m.eachChild(cell, cell.marks[i], func(child int32, _, least float64) {
				if place := cell.markOf[child]; place > 0 {
					if cell.marks[place-1].least-least <= rounding*math.Abs(least) {
						return
					}
					changed = true
				}
				m.want(cell, child, least)
			})
		}
	}
}

// eachChild visits the unary rules that are good enough for a mark.
func (m *marker) eachChild(cell *cell, parent mark, visit func(child int32, score, least float64)) {
	rules := m.unaryOf.At(parent.slot)
	for _, i := range rules {
		if u := m.unary[i]; m.value(cell, u.From)+u.Score >= parent.least {
			visit(u.From, u.Score, parent.least-u.Score)
		}
	}
	m.work += len(rules)
}

func (m *marker) addChains(cell *cell, parent mark) {
	m.eachChild(cell, parent, func(child int32, score, least float64) {
		m.addEdge(parent, score, m.want(cell, child, least))
	})
}

func (m *marker) addSplits(span *span, parent mark) {
	for family, splits := range span.splits {
		rules := m.binaryOf.At(parent.slot*families + int32(family))
		for _, i := range rules {
			r := &m.binary[i]
			for _, s := range splits {
				if left, right := s.left.values[r.left], s.right.values[r.right]; left+right+r.score >= parent.least {
					first := m.want(s.left, r.left, parent.least-r.score-right)
					second := m.want(s.right, r.right, parent.least-r.score-left)
					m.addEdge(parent, r.score, first, second)
				}
			}
		}
		m.work += len(splits) * len(rules)
	}
}

func (m *marker) addWords(cell *cell, parent mark) {
	for _, a := range cell.arcs {
		for _, i := range m.readings.At(a.Terminal) {
			if r := m.lexical[i]; r.slot == parent.slot && a.score+r.score >= parent.least {
				m.addEdge(parent, r.score, m.input.Leaf(a.Step))
			}
		}
	}
}

func (m *marker) addEdge(parent mark, score float64, children ...forest.Symbol) {
	m.builder.Edge(parent.node, forest.Weight{Model: score}, children...)
	m.work += blocksPerUnit
}
