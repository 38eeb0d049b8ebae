package solve

import (
	"context"
	"math"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/semiring"
)

// RuleUses returns how often the derivations are expected to use each rule of a plain CFG. The answer has their total.
func (s *Solver) RuleUses(ctx context.Context, p Problem) ([]float64, Answer, error) {
	if p.Input.Forest != nil && s.lm == nil && !s.BelowWords(p) {
		p.Input.Forest = s.withoutLackedWords(p.Input.Forest)
		l, err := smallestLattice(ctx, semiring.Log, p)
		if err != nil {
			return nil, Answer{}, err
		}
		p.Input = format.Input{Lattice: l}
	}
	l, answer, err := s.summedLattice(ctx, p)
	if err != nil {
		return nil, Answer{}, err
	}
	e, err := s.engine.expect(ctx, s.asRead(l), cfg.Wanted{Rules: true})
	answer.Methods = append(answer.Methods, plan.Outside)
	answer.Empty = semiring.IsZero(e.Total)
	if !answer.Empty {
		answer.Total = &e.Total
	}
	return e.Rules, answer, err
}

// wordUses returns how often the grammar's derivations are expected to read each
// entry of a lattice's table of words, and their total, which must be finite.
func (s *Solver) wordUses(ctx context.Context, l *lattice.Lattice, p Problem) ([]float64, float64, error) {
	if s.methodOfUses() == plan.Outside {
		e, err := s.engine.expect(ctx, l, cfg.Wanted{})
		return e.Words, e.Total, err
	}
	f, items, err := s.engine.intersect(ctx, l)
	p.Stats.Items += items
	if err != nil {
		return nil, 0, err
	}
	total, err := finiteTotal(ctx, f)
	if err != nil {
		return nil, 0, err
	}
	marginals, err := f.Marginals(ctx, semiring.Log)
	uses := make([]float64, len(l.Words))
	for edge, marginal := range marginals {
		for _, child := range f.Children(int32(edge)) {
			if child.IsWord() {
				uses[child.WordIndex()] += math.Exp(marginal)
			}
		}
	}
	return uses, total, err
}

func (s *Solver) methodOfUses() plan.Method {
	return plan.ForUses(plan.Model{Grammar: true, Bounded: s.engine.general == nil})
}

func (e *engine) expect(ctx context.Context, l *lattice.Lattice, w cfg.Wanted) (cfg.Expectations, error) {
	w.Algorithm = e.algorithm
	expected, err := e.plain().parser.Expect(ctx, l, w)
	if err == nil && math.IsInf(expected.Total, 1) {
		err = ErrDiverges
	}
	return expected, err
}
