package espalier

import (
	"context"

	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
)

// sample answers Options.Sample. What follows is then the work of any search for the best.
func sample(ctx context.Context, j *job) (solve.Answer, error) {
	problem := j.Problem
	problem.Samples = j.options.Sample
	problem.Seed = j.options.Seed
	j.Goal = plan.Best
	return j.solver.Sample(ctx, problem)
}

func (o *Options) validateSample() error {
	switch {
	case o.Sample == 0:
		return nil
	case o.K > 1 || o.Unique:
		const problem = "draws derivations at random, where Options.K and Options.Unique rank them; choose one"
		return &OptionError{Option: "Sample", Problem: problem}
	case o.MaxGap != nil:
		return &OptionError{Option: "Sample", Problem: "finds no best candidate for Options.MaxGap to judge; choose one"}
	}
	return nil
}
