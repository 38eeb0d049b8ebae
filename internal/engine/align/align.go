// Package align aligns every path of a lattice with one sentence, without listing the paths.
//
// An alignment is the cheapest at sclite's costs. It is traced from the end, and of tied moves takes a pair
// of words first, then an insertion, then a deletion. Which word an arc matches depends on the whole path,
// so [Paths] splits states until it does not: going forwards by the column of the edit table, and then
// going backwards by the row in which the trace passes.
package align

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
)

// Unmatched stands for the position of a word that matches none of the sentence.
const Unmatched = -1

// arcWork is the cost of an arc, with what is done with it afterwards.
const arcWork = 4

// Mark is what an arc of an aligned lattice stands for.
type Mark struct {
	// Label is that of the arc that it copies.
	Label int32
	// Position is that of the equal word of the sentence that it is aligned with, or Unmatched.
	Position int32
}

// Aligned has one path for each path of a lattice, with the same score. Its labels are indices into
// Marks, and only arcs from its start are empty.
type Aligned struct {
	*lattice.Lattice
	Marks []Mark
}

// Paths aligns the paths of a trimmed lattice without empty arcs, whose scores are at most 0. There can be
// exponentially many columns, unless borrow is set. Then a path takes the column of the best path to the same
// state, and its alignment may not be the cheapest.
func Paths(ctx context.Context, l *lattice.Lattice, sentence []string, borrow bool) (_ Aligned, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	p := &product{meter: meter, in: l, columns: newColumns(meter, sentence), borrow: borrow}
	p.forwards()
	return p.backwards(int32(len(sentence))), nil
}

// product is the lattice times the automaton of columns.
type product struct {
	meter   *budget.Meter
	in      *lattice.Lattice
	columns *columns
	borrow  bool

	states  []productState
	arcs    []productArc
	numbers table.Table // (state, column) to an index in states; the column is 0 if they are borrowed
	agenda  heap.Max[int32]
}

type productState struct {
	at, column int32
	score      float64 // of the best path here so far
	expanded   bool
}

type productArc struct{ from, to, arc, step int32 }

// forwards expands states best first, so that a borrowed column is the best path's by then.
func (p *product) forwards() {
	leaving := scan.ArcsFrom(p.in)
	p.number(productState{at: p.in.Start})
	for p.agenda.Len() > 0 {
		from := p.agenda.Pop()
		s := p.states[from]
		if s.expanded {
			continue
		}
		p.states[from].expanded = true
		for _, i := range leaving.At(s.at) {
			p.meter.Spend(arcWork)
			arc := p.in.Arcs[i]
			step := p.columns.read(s.column, p.in.Words[arc.Label])
			to := p.number(productState{at: arc.To, column: p.columns.steps[step].to, score: s.score + arc.Score})
			p.arcs = append(p.arcs, productArc{from: from, to: to, arc: i, step: step})
		}
	}
}

func (p *product) number(s productState) int32 {
	key := table.Key(s.at, s.column)
	if p.borrow {
		key = table.Key(s.at, 0)
	}
	number, added := p.numbers.Insert(key, int32(len(p.states)))
	switch {
	case added:
		p.states = append(p.states, s)
	case !p.states[number].expanded && s.score > p.states[number].score:
		p.states[number] = s
	default:
		return number
	}
	p.agenda.Push(s.score, number)
	return number
}

// backwards traces all alignments at once, from the last row at each final state.
func (p *product) backwards(lastRow int32) Aligned {
	type place struct{ state, row int32 }
	out := Aligned{Lattice: new(lattice.Lattice)}
	out.Start = out.AddState()
	var places []place // of the states after the start
	var numbers, labels table.Table
	number := func(at place) int32 {
		state, added := numbers.Insert(table.Key(at.state, at.row), int32(out.NumStates()))
		if added {
			out.AddState()
			places = append(places, at)
		}
		return state
	}
	for i, s := range p.states {
		if p.in.IsFinal(s.at) {
			state := number(place{state: int32(i), row: lastRow})
			out.Final[state] = p.in.Final[s.at]
		}
	}
	entering := graph.Collect(len(p.states), func(add func(list, item int32)) {
		for i, arc := range p.arcs {
			add(arc.to, int32(i))
		}
	})
	for to := int32(1); int(to) <= len(places); to++ {
		at := places[to-1]
		if at.state == 0 { // the rows that are left were deleted
			out.Arcs = append(out.Arcs, lattice.Arc{From: out.Start, To: to, Label: lattice.Empty})
		}
		for _, i := range entering.At(at.state) {
			p.meter.Spend(arcWork)
			arc := p.in.Arcs[p.arcs[i].arc]
			row, position := p.columns.steps[p.arcs[i].step].back(at.row)
			label, added := labels.Insert(table.Key(arc.Label, position+1), int32(len(out.Marks)))
			if added {
				out.Marks = append(out.Marks, Mark{Label: arc.Label, Position: position})
				out.Words = append(out.Words, p.in.Words[arc.Label])
			}
			from := number(place{state: p.arcs[i].from, row: row})
			out.Arcs = append(out.Arcs, lattice.Arc{From: from, To: to, Label: label, Score: arc.Score})
		}
	}
	return out
}
