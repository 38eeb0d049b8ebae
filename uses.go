package espalier

import (
	"context"
	"errors"

	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
)

// RuleUses returns, for each rule of a plain context-free grammar, how often a derivation
// of the input is expected to use it. The result has the total, unless it is empty.
func (p *Parser) RuleUses(ctx context.Context, in Input) ([]float64, Result, error) {
	if p.grammar == nil || p.grammar.CFG == nil {
		return nil, Result{}, errors.New("the uses of rules are counted only for a plain context-free grammar")
	}
	var uses []float64
	stages := []stage{(*job).prune, (*job).repair, (*job).penalize}
	result, err := p.run(ctx, in, plan.Sums, stages, func(ctx context.Context, j *job) (answer solve.Answer, err error) {
		uses, answer, err = p.solver.RuleUses(ctx, j.Problem)
		return answer, err
	})
	if err != nil {
		return nil, result, err
	}
	return uses, result, nil
}
