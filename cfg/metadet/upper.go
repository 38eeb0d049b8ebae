package metadet

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/internal/text/notation/regular"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// upperAutomaton compiles an expression, without the machines that accept
// nothing. Being deterministic, it has one path for each sequence of atoms.
func upperAutomaton(e *regular.Expr, atoms []atom, words []string) *lattice.Lattice {
	l := &lattice.Lattice{Final: []float64{semiring.Zero(), 0}}
	for _, x := range atoms {
		if x.machine != nil {
			l.Words = append(l.Words, x.machine.name)
		} else {
			l.Words = append(l.Words, notation.QuoteWord(words[x.word]))
		}
	}
	addPaths(e, l, atoms, 0, 1)
	l, err := l.Minimize(compileContext(), semiring.Viterbi)
	if err != nil {
		budget.Stop(budget.TooLarge("its deterministic automaton passes the limit of about a million arcs"))
	}
	return l
}

// addPaths spells e between two states, with no arc into from or out of to.
func addPaths(e *regular.Expr, l *lattice.Lattice, atoms []atom, from, to int32) {
	skip := func(from, to int32) { l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Label: lattice.Empty}) }
	switch e.Op {
	case regular.Child:
		if m := atoms[e.Symbol].machine; m == nil || !m.empty {
			l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Label: int32(e.Symbol)})
		}
	case regular.Optional:
		skip(from, to)
		addPaths(e.Args[0], l, atoms, from, to)
	case regular.Repeat:
		first, last := l.AddState(), l.AddState()
		skip(from, first)
		skip(last, first)
		skip(last, to)
		addPaths(e.Args[0], l, atoms, first, last)
	case regular.Choice:
		for _, branch := range e.Args {
			addPaths(branch, l, atoms, from, to)
		}
	case regular.Sequence:
		if len(e.Args) == 0 {
			skip(from, to)
		}
		for i, part := range e.Args {
			next := to
			if i < len(e.Args)-1 {
				next = l.AddState()
			}
			addPaths(part, l, atoms, from, next)
			from = next
		}
	}
}
