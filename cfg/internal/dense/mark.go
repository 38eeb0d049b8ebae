package dense

import (
	"math"

	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/buffer"
	"github.com/espalier/espalier/internal/flat/graph"
)

// Phrase is a nonterminal between two positions of the input.
type Phrase struct{ Nonterminal, From, To int32 }

// Marks is the phrases and steps that good parses use.
type Marks struct {
	Phrases []Phrase
	Steps   []int32
}

// demand asks for the derivations of a cell's value that come within slack of it.
type demand struct {
	index, to int32
	slack     float32
}

// view is a filled chart, seen one row at a time.
type view interface {
	// enter turns to the spans from one position, up to last, and returns the work that took.
	enter(from, last int32) int
	// value returns one value of the cell of the span that ends at to.
	value(index, to int32) float32
	// splits appends the ways to derive a slot of that cell.
	splits(all []split, symbol, slot, to int32) []split
}

type split struct {
	at          int32
	left, right float32
}

// marker walks the chart top-down. Each value that it marks has a slack: how much
// worse than the best a derivation of it may be, and still be in a parse within the
// margin. A derivation passes on to its parts the slack that it does not use up.
// Rows go from first to last and spans from long to short, so parents come first.
type marker struct {
	*pass
	view
	Marks
	from         int32
	byRow, byEnd [][]demand
	paths        []uint8   // by end: the paths from the row's position, up to 2
	slack        []float32 // by index in the current cell; negative unless it is marked
	symbols      []int32   // marked in the current cell
	slots        []int32
	queue        []int32
	ways         []split
	work         int
}

// Mark returns what the parses within margin of the best use, after a Search
// that found one. With onePerString, a span that has only one path keeps only
// its best derivations.
func (in *Input) Mark(margin float64, onePerString bool) Marks {
	p := in.pass
	m := marker{pass: p, view: in.chart, byRow: make([][]demand, p.size), byEnd: make([][]demand, p.size),
		paths: make([]uint8, p.size), slack: make([]float32, p.width)}
	buffer.Fill(m.slack, -1)
	tolerance := float32(in.tolerance(in.regret))
	rootSlack := float32(min(margin+in.tolerance(in.regret+margin), math.MaxFloat32))
	for to, score := range p.sentences {
		if slack := rootSlack - (p.best - score); slack >= 0 {
			m.byRow[0] = append(m.byRow[0], demand{index: p.start, to: int32(to), slack: slack})
		}
	}
	for from := range int32(p.size) {
		last := m.beginRow(from)
		for to := last; to >= from; to-- {
			most := rootSlack
			if onePerString && m.paths[to] == 1 {
				most = tolerance
			}
			if len(m.byEnd[to]) > 0 {
				m.markSpan(to, most)
			}
		}
		in.meter.Spend(1 + m.work/workPerUnit)
	}
	return m.Marks
}

// beginRow returns how far the row is needed, or -1.
func (m *marker) beginRow(from int32) (last int32) {
	last = -1
	for _, d := range m.byRow[from] {
		m.byEnd[d.to] = append(m.byEnd[d.to], d)
		last = max(last, d.to)
	}
	m.byRow[from], m.work = nil, 0
	if last < 0 {
		return last
	}
	m.from, m.work = from, m.enter(from, last)
	clear(m.paths[from:])
	m.paths[from] = 1
	for _, arcs := range m.leaving[from : last+1] {
		for _, a := range arcs {
			m.paths[a.to] = min(2, m.paths[a.to]+m.paths[a.from])
		}
	}
	return last
}

// markSpan serves the demands on one cell. At a loop, that makes new ones on the same cell.
func (m *marker) markSpan(to int32, mostSlack float32) {
	for m.takeDemands(to, mostSlack) {
		m.descend(to)
	}
	for _, slot := range m.slots {
		m.slack[slot] = -1
	}
	for _, symbol := range m.symbols {
		m.slack[symbol] = -1
		if int(symbol) < m.nonterminals {
			m.Phrases = append(m.Phrases, Phrase{Nonterminal: symbol, From: m.positions[m.from], To: m.positions[to]})
		}
	}
	m.symbols = m.symbols[:0]
	m.slots = m.slots[:0]
}

// takeDemands reports whether any of those on a cell asks for more than is marked.
func (m *marker) takeDemands(to int32, mostSlack float32) (more bool) {
	for _, d := range m.byEnd[to] {
		slack := min(d.slack, mostSlack)
		more = more || slack > m.slack[d.index]
		m.want(d.index, slack)
	}
	m.byEnd[to] = m.byEnd[to][:0]
	return more
}

// descend goes down a cell's unary rules, to the slots that end longer rules, and from there to words and splits.
func (m *marker) descend(to int32) {
	for i := 0; i < len(m.queue); i++ {
		parent := m.queue[i]
		for _, u := range m.unaryInto.At(parent) {
			child := m.unary[u]
			m.want(child.from, m.slackAfter(parent, to, m.value(child.from, to)+child.weight))
		}
	}
	m.queue = m.queue[:0]
	for _, symbol := range m.symbols {
		for _, slot := range m.slotsEnding.At(symbol) {
			m.want(slot, m.slackAfter(symbol, to, m.value(slot, to)))
		}
	}
	m.markWords(to)
	for _, slot := range m.slots {
		m.markSplits(to, slot)
	}
}

// slackAfter returns the slack left to a derivation of a value that has the given score.
func (m *marker) slackAfter(index, to int32, score float32) float32 {
	if lost := m.value(index, to) - score; lost > 0 {
		return m.slack[index] - lost
	}
	return m.slack[index]
}

// want marks a value of the current cell. A symbol is queued again whenever its slack grows.
func (m *marker) want(index int32, slack float32) {
	if slack < 0 || slack <= m.slack[index] {
		return
	}
	isSymbol := int(index) < m.head
	if isSymbol {
		m.queue = append(m.queue, index)
	}
	if m.slack[index] < 0 && isSymbol {
		m.symbols = append(m.symbols, index)
	} else if m.slack[index] < 0 {
		m.slots = append(m.slots, index)
	}
	m.slack[index] = slack
}

func (m *marker) markWords(to int32) {
	for _, a := range m.leaving[m.from] {
		if a.to != to {
			continue
		}
		for _, w := range m.lexicon[a.word] {
			if m.slackAfter(w.symbol, to, float32(a.score)+w.weight) >= 0 {
				m.Steps = append(m.Steps, a.step)
				break
			}
		}
	}
}

// markSplits passes a slot's slack on to the two sides of each split that is good enough.
func (m *marker) markSplits(to, slot int32) {
	symbol := m.owner[slot/kernel.Lanes]
	g := &m.groups[symbol]
	first, end := g.sourcesOf(slot)
	m.ways = m.splits(m.ways[:0], symbol, slot, to)
	for _, s := range m.ways {
		slack := m.slackAfter(slot, to, s.left+s.right)
		if slack < 0 {
			continue
		}
		if right := (demand{index: symbol, to: to, slack: slack}); s.at == m.from {
			m.byEnd[to] = ask(m.byEnd[to], right)
		} else {
			m.byRow[s.at] = ask(m.byRow[s.at], right)
		}
		for i := first; i < end; i += kernel.Lanes {
			if slack := m.slackAfter(slot, to, m.value(g.Sources[i], s.at)+g.Weights[i]+s.right); slack >= 0 {
				m.byEnd[s.at] = ask(m.byEnd[s.at], demand{index: g.Sources[i], to: s.at, slack: slack})
			}
		}
		m.work += workPerUnit + 2*int(end-first)
	}
}

// ask adds a demand, merging it with the last if that is for the same value.
func ask(demands []demand, d demand) []demand {
	if last := len(demands) - 1; last >= 0 && demands[last].index == d.index && demands[last].to == d.to {
		demands[last].slack = max(demands[last].slack, d.slack)
		return demands
	}
	return append(demands, d)
}

// indexSlots makes the tables that lead from a value back to its parts.
func (v *Viterbi) indexSlots() {
	v.owner = make([]int32, v.width/kernel.Lanes)
	for symbol, g := range v.groups {
		if g.size > 0 {
			v.continuing = append(v.continuing, opening{symbol: int32(symbol)})
		}
		for slot := g.first; slot < g.first+g.size; slot += kernel.Lanes {
			v.owner[slot/kernel.Lanes] = int32(symbol)
		}
	}
	v.slotsEnding = graph.Collect(v.symbols, func(add func(list, item int32)) {
		for _, g := range v.groups {
			for _, e := range g.endings {
				add(e.lhs, e.slot)
			}
		}
	})
}
