package metadet

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// upperAutomaton compiles an expression, without the machines that accept
// nothing. Being deterministic, it has one path for each sequence of atoms.
func upperAutomaton(e *expression, atoms []atom, words []string) *lattice.Lattice {
	l := &lattice.Lattice{Final: []float64{semiring.Zero(), 0}}
	for _, x := range atoms {
		if x.machine != nil {
			l.Words = append(l.Words, x.machine.name)
		} else {
			l.Words = append(l.Words, notation.QuoteWord(words[x.word]))
		}
	}
	e.addPaths(l, atoms, 0, 1)
	l, err := l.Minimize(compileContext(), semiring.Viterbi)
	if err != nil {
		budget.Stop(budget.TooLarge("its deterministic automaton passes the limit of about a million arcs"))
	}
	return l
}

// addPaths spells e between two states, with no arc into from or out of to.
func (e *expression) addPaths(l *lattice.Lattice, atoms []atom, from, to int32) {
	skip := func(from, to int32) { l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Label: lattice.Empty}) }
	if e.optional {
		skip(from, to)
	}
	if e.repeated {
		first, last := l.AddState(), l.AddState()
		skip(from, first)
		skip(last, first)
		skip(last, to)
		from, to = first, last
	}
	switch e.operator {
	case single:
		if m := atoms[e.atom].machine; m == nil || !m.empty {
			l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Label: e.atom})
		}
	case choice:
		for _, part := range e.parts {
			part.addPaths(l, atoms, from, to)
		}
	case sequence:
		if len(e.parts) == 0 {
			skip(from, to)
		}
		for i, part := range e.parts {
			next := to
			if i < len(e.parts)-1 {
				next = l.AddState()
			}
			part.addPaths(l, atoms, from, next)
			from = next
		}
	}
}
