// Package wer counts word errors: the fewest substitutions, deletions and
// insertions that turn a reference into a hypothesis, or into any path of a
// lattice. Like NIST's sclite, it ignores case.
//
// For a reference of n words and a lattice of m arcs it takes O(nm log nm) time.
package wer

import (
	"context"
	"errors"
	"strings"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/heap"
	"github.com/espalier/espalier/lattice"
)

// Errors are the edits of an alignment.
type Errors struct{ Substitutions, Deletions, Insertions int }

// Total returns the number of edits.
func (e Errors) Total() int { return e.Substitutions + e.Deletions + e.Insertions }

// Plus returns the edits of both.
func (e Errors) Plus(f Errors) Errors {
	return Errors{
		Substitutions: e.Substitutions + f.Substitutions,
		Deletions:     e.Deletions + f.Deletions,
		Insertions:    e.Insertions + f.Insertions,
	}
}

// substitutionBits is half of what a float64 holds exactly, which leaves the other half to the total.
const substitutionBits = 26

// cost breaks ties as sclite does, in favour of fewer substitutions.
func (e Errors) cost() float64 {
	return float64(int64(e.Total())<<substitutionBits + int64(e.Substitutions))
}

// Count returns the errors of one hypothesis.
func Count(ctx context.Context, reference, hypothesis []string) (Errors, error) {
	return Closest(ctx, reference, lattice.FromWords(hypothesis))
}

// Closest returns the errors of the path that has fewest. Scores play no part.
func Closest(ctx context.Context, reference []string, l *lattice.Lattice) (fewest Errors, err error) {
	defer budget.Recover(&err)
	if err := l.Validate(); err != nil {
		return Errors{}, err
	}
	l = l.Trim()
	if l.NumStates() == 0 {
		return Errors{}, errors.New("the lattice has no path")
	}
	s := newSearch(budget.NewMeter(ctx), reference, l)
	// Dijkstra's search, which ends because a trimmed lattice has a path.
	s.reach(l.Start, 0, Errors{})
	for {
		a := s.agenda.Pop()
		if a.matched == len(reference) && l.IsFinal(a.state) {
			return a.errors, nil
		}
		if a.errors.cost() == s.costs[s.index(a.state, a.matched)] {
			s.extend(a)
		}
	}
}

// alignment is a path to a state, set against the first words of the reference.
type alignment struct {
	state   int32
	matched int
	errors  Errors
}

type search struct {
	meter     *budget.Meter
	reference []string
	lattice   *lattice.Lattice
	leaving   graph.Groups
	costs     []float64 // the lowest yet, by state and position; -1 if not reached
	agenda    heap.Max[alignment]
}

func newSearch(meter *budget.Meter, reference []string, l *lattice.Lattice) *search {
	cells := l.NumStates() * (len(reference) + 1)
	meter.Reserve(8 * int64(cells))
	s := &search{meter: meter, reference: reference, lattice: l, costs: make([]float64, cells)}
	for i := range s.costs {
		s.costs[i] = -1
	}
	s.leaving = scan.ArcsFrom(l)
	return s
}

func (s *search) index(state int32, matched int) int {
	return int(state)*(len(s.reference)+1) + matched
}

func (s *search) reach(state int32, matched int, errors Errors) {
	s.meter.Spend(1)
	if known := &s.costs[s.index(state, matched)]; *known < 0 || errors.cost() < *known {
		*known = errors.cost()
		s.agenda.Push(-*known, alignment{state: state, matched: matched, errors: errors})
	}
}

func (s *search) extend(a alignment) {
	wordsLeft := a.matched < len(s.reference)
	if wordsLeft {
		s.reach(a.state, a.matched+1, a.errors.Plus(Errors{Deletions: 1}))
	}
	for _, i := range s.leaving.At(a.state) {
		arc := s.lattice.Arcs[i]
		if arc.Label == lattice.Empty {
			s.reach(arc.To, a.matched, a.errors)
			continue
		}
		s.reach(arc.To, a.matched, a.errors.Plus(Errors{Insertions: 1}))
		if wordsLeft && strings.EqualFold(s.lattice.Words[arc.Label], s.reference[a.matched]) {
			s.reach(arc.To, a.matched+1, a.errors)
		} else if wordsLeft {
			s.reach(arc.To, a.matched+1, a.errors.Plus(Errors{Substitutions: 1}))
		}
	}
}
