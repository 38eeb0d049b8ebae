package solve

import (
	"context"
	"errors"
	"math"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

// asRead returns a lattice in the grammar's spelling.
func (s *Solver) asRead(l *lattice.Lattice) *lattice.Lattice {
	renamed := s.GrammarWords.Rename(l.Words)
	if both := s.GrammarWords.renameFirst(l.Words, renamed); both != nil {
		return withFirstWords(l, both)
	}
	return l.WithWords(renamed)
}

func (s *Solver) recognize(ctx context.Context, p Problem) (Answer, error) {
	found, items, err := s.engine.recognize(ctx, s.asRead(p.Input.Lattice))
	p.Stats.Items += items
	return Answer{Empty: !found}, err
}

func (s *Solver) byChart(ctx context.Context, p Problem) (Answer, error) {
	whole, items, err := s.engine.intersect(ctx, s.asRead(p.Input.Lattice))
	p.Stats.Items += items
	if err != nil {
		return Answer{}, err
	}
	return answerFrom(ctx, whole, p)
}

func (s *Solver) byBounds(ctx context.Context, p Problem) (Answer, error) {
	l := s.asRead(p.Input.Lattice)
	search := cfg.Search{K: p.K, Unique: p.Unique, Spellings: spellings(l.Words, WordsOf(p.Input)), Workers: p.Workers}
	best, items, err := s.engine.near(ctx, l, search)
	p.Stats.Items += items
	if err == nil {
		return bestIn(best, p), nil
	}
	if p.Exact || !budget.Exceeded(err, budget.Work) || best == nil || best.Empty() {
		return Answer{}, err
	}
	answer := bestIn(best, p)
	answer.Caveats = []string{unprovedCaveat}
	if unproved, ok := errors.AsType[*budget.UnprovedError](err); ok {
		answer.Bound = &unproved.Bound
	}
	return answer, nil
}

func (s *Solver) byInside(ctx context.Context, p Problem) (Answer, error) {
	if p.Count {
		return s.byChart(ctx, p) // counts are too long for vectors
	}
	total, err := s.engine.plain().parser.Total(ctx, s.asRead(p.Input.Lattice), s.engine.algorithm)
	if err == nil && math.IsInf(total, 1) {
		return s.byChart(ctx, p) // only the forest can say what diverges
	}
	return Answer{Total: &total}, err
}

// LongestPrefix returns the longest beginning of a path of l that also begins a sentence of the grammar.
func (s *Solver) LongestPrefix(ctx context.Context, l *lattice.Lattice) ([]string, error) {
	return s.engine.longestPrefix(ctx, s.asRead(l))
}
