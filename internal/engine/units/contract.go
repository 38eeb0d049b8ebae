package units

import (
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// contract takes out of a trimmed automaton the empty arcs that are a state's only way
// in or only way out. Paths keep their number and their scores, and nothing grows.
// Each such arc would cost a token, and keep two tries from sharing their prefixes.
func contract(l *lattice.Lattice) *lattice.Lattice {
	for _, backwards := range []bool{false, true} {
		// ends returns the end of an arc whose state may go, and the end that would take its place.
		ends := func(arc *lattice.Arc) (going, staying *int32) {
			if backwards {
				return &arc.From, &arc.To
			}
			return &arc.To, &arc.From
		}
		degrees := make([]int32, l.NumStates())
		for i := range l.Arcs {
			going, _ := ends(&l.Arcs[i])
			degrees[*going]++
		}
		// by has, for a state that goes, the state in its place and the score of the arcs between.
		by := make([]link, l.NumStates())
		for state := range by {
			by[state].to = int32(state)
		}
		// In this order, a state's replacement has already been replaced.
		for i := range l.Arcs {
			if backwards {
				i = len(l.Arcs) - 1 - i
			}
			arc := &l.Arcs[i]
			going, staying := ends(arc)
			if arc.Label == lattice.Empty && arc.From < arc.To && degrees[*going] == 1 &&
				*going != l.Start && !l.IsFinal(*going) {
				by[*going] = link{to: by[*staying].to, score: by[*staying].score + arc.Score}
				arc.Score = semiring.Zero()
			}
		}
		for i := range l.Arcs {
			_, moved := ends(&l.Arcs[i])
			l.Arcs[i].Score += by[*moved].score
			*moved = by[*moved].to
		}
		l = l.Trim()
	}
	return l
}
