package relax

import (
	"math"
	"slices"

	"github.com/espalier/espalier/semiring"
)

// scoring is the automaton's present scores, in the forms that its passes need.
type scoring struct {
	// bound scores the arcs. Its constant is part of the arc that ends a sentence.
	bound *WordBound
	// rows has, by state and then by context, the best way to read one tag and
	// so arrive in that context. The way to the boundary ends the sentence.
	rows    []float32
	columns []float32 // the same by context and then by state
	largest float64   // the size of the largest score of an arc

	terms []term
	next  sparseMax
}

var minusInfinity = float32(math.Inf(-1))

// single rounds a score, and keeps what is possible from becoming impossible.
func single(score float64) float32 {
	const least = -1e30 // leaves room for sums
	if semiring.IsZero(score) {
		return minusInfinity
	}
	return float32(max(score, least))
}

func impossible(n int) []float32 { return slices.Repeat([]float32{minusInfinity}, n) }

// tolerance bounds the error of adding up in single precision a path that scores
// about score, and that has the given number of words and other parts.
func (a *Automaton) tolerance(score float64, parts int) float64 {
	const (
		epsilon = 0x1p-23
		perPart = 8 // roundings: of its own score, of its tag's, and of the arcs before it
	)
	// Arcs may gain as well as lose, so partial sums can be larger than the whole.
	return (1 + math.Abs(score) + 4*a.largest) * float64(perPart*(parts+4)) * epsilon
}

// sum sets dst to the best of the vectors of matrix that the terms select.
func (a *Automaton) sum(dst, matrix []float32, terms []term) {
	const additionsPerStep = 512 // vectors make them that much cheaper than a step of a parser
	if len(terms) == 0 {
		for i := range dst {
			dst[i] = minusInfinity
		}
		return
	}
	a.maxPlus(dst, matrix, terms)
	a.meter.Spend(1 + len(terms)*len(dst)/additionsPerStep)
}

// adopt scores the automaton by a bound on its arcs.
func (a *Automaton) adopt(bound *WordBound) {
	a.bound = bound
	a.largest = math.Abs(bound.Constant)
	a.rows = impossible(a.states * a.contexts)
	row := func(state int32) []float32 { return a.rows[int(state)*a.contexts:][:a.contexts] }
	row(a.end)[boundary] = single(bound.Constant)
	for i, arc := range a.arcs {
		a.largest = max(a.largest, bound.Words[i])
		if !a.isHub(arc.to) {
			row(arc.from)[arc.to] = single(bound.Words[i])
		}
	}
	scratch := make([]float32, a.contexts)
	followEmptyArcs := func(state int32) (rose bool) {
		a.terms = append(a.terms[:0], term{Offset: state * int32(a.contexts)})
		for _, i := range a.leaving.At(state) {
			if to := a.arcs[i].to; a.isHub(to) {
				a.terms = append(a.terms, term{Offset: to * int32(a.contexts), Weight: single(bound.Words[i])})
			}
		}
		a.sum(scratch, a.rows, a.terms)
		rose = !slices.Equal(scratch, row(state))
		copy(row(state), scratch)
		return rose
	}
	// No arc between hubs gains, so this ends.
	for rose := true; rose; {
		rose = false
		for hub := int32(a.contexts); int(hub) < a.states; hub++ {
			rose = followEmptyArcs(hub) || rose
		}
	}
	for context := range int32(a.contexts) {
		followEmptyArcs(context)
	}
	copy(row(boundary), row(a.before[a.root]))
	a.columns = make([]float32, len(a.rows))
	for state := range a.states {
		for context, score := range row(int32(state)) {
			a.columns[context*a.states+state] = score
		}
	}
	a.meter.Spend(len(a.arcs) + len(a.rows)/16)
}

// sparseMax keeps the best score offered for each context.
type sparseMax struct {
	entries []entry
	place   []int32 // by context: its entry, if it has one
}

func (m *sparseMax) reset(contexts int) {
	m.entries = m.entries[:0]
	if m.place == nil {
		m.place = make([]int32, contexts)
	}
}

func (m *sparseMax) find(context int32) *entry {
	if i := m.place[context]; int(i) < len(m.entries) && m.entries[i].context == context {
		return &m.entries[i]
	}
	return nil
}

func (m *sparseMax) offer(context int32, score float32) {
	if e := m.find(context); e != nil {
		if score > e.score {
			e.score = score
		}
	} else if score > minusInfinity {
		m.place[context] = int32(len(m.entries))
		m.entries = append(m.entries, entry{context: context, score: score})
	}
}
