package solve

import (
	"context"
	"errors"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/semiring"
)

// suitsAutomaton reports whether a problem is about a long lattice, without cycles, under a regular grammar.
func (s *Solver) suitsAutomaton(p Problem) bool {
	l := p.Input.Lattice
	if l == nil || p.thinned || s.BelowWords(p) || l.NumStates() < plan.LongPath || len(l.Arcs) < l.NumStates() {
		return false
	}
	l = l.Trim()
	return l.Sorted() && scan.LongestPath(l) >= plan.LongPath && s.engine.regular()
}

// byThinning finds the best paths of a lattice with the grammar's automaton, and parses only those.
func (s *Solver) byThinning(ctx context.Context, p Problem) (Answer, error) {
	g := s.graph(p, extent{})
	if !g.exact {
		return Answer{}, budget.TooLarge("the grammar is too large as a finite automaton")
	}
	heard := s.hear(p, p.Input.Lattice)
	search := s.searchIn(ctx, p, g, heard)
	k := max(p.K, 1)
	err := budget.Try(func() {
		if k == 1 {
			p.Input.Lattice = heard.Thin(search.Within(semiring.Zero(), 0), k, false)
		} else {
			p.Input.Lattice = heard.Thin(search.All(), k, p.Unique)
		}
	})
	if errors.Is(err, units.ErrGainingCycle) {
		err = budget.TooLarge(err.Error()) // a parser can name the cycle, and a verdict does not mind it
	}
	if err != nil {
		return Answer{}, err
	}
	p.thinned = true
	p.Total = false
	return s.Solve(ctx, p)
}
