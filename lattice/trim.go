package lattice

import (
	"slices"

	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// Trim drops the states and arcs that lie on no complete path, and sorts the
// rest: the start is state 0, arcs are grouped by the state they leave, and
// only arcs on cycles lead backwards. It takes linear time.
func (l *Lattice) Trim() *Lattice {
	var finals []int32
	for state := range int32(l.NumStates()) {
		if l.IsFinal(state) {
			finals = append(finals, state)
		}
	}
	live := graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for _, arc := range l.Arcs {
			if !semiring.IsZero(arc.Score) {
				add(arc.To, arc.From)
			}
		}
	}).Reach(finals...)
	if len(finals) == 0 || !live[l.Start] {
		return &Lattice{Words: l.Words}
	}
	useful := func(arc Arc) bool { return live[arc.To] && !semiring.IsZero(arc.Score) }
	order := graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for _, arc := range l.Arcs {
			if useful(arc) {
				add(arc.From, arc.To)
			}
		}
	}).Components(l.Start).Items
	slices.Reverse(order)

	trimmed := &Lattice{Words: l.Words, Arcs: make([]Arc, 0, len(l.Arcs)), Final: make([]float64, len(order))}
	renumber := make([]int32, l.NumStates())
	for i, state := range order {
		renumber[state], trimmed.Final[i] = int32(i), l.Final[state]
	}
	if l.Times != nil {
		trimmed.Times = make([]float64, len(order))
		for i, state := range order {
			trimmed.Times[i] = l.Times[state]
		}
	}
	leaving := l.arcsFrom()
	for _, state := range order {
		for _, i := range leaving.At(state) {
			if arc := l.Arcs[i]; useful(arc) {
				kept := Arc{From: renumber[state], To: renumber[arc.To], Label: arc.Label, Score: arc.Score}
				trimmed.Arcs = append(trimmed.Arcs, kept)
			}
		}
	}
	return trimmed
}

// Sorted reports whether every arc leads to a higher state. After [Lattice.Trim]
// that is so exactly when there is no cycle.
func (l *Lattice) Sorted() bool {
	return !slices.ContainsFunc(l.Arcs, func(arc Arc) bool { return arc.To <= arc.From })
}
