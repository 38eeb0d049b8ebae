package espalier

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
)

// addConfidences applies Options.Confidence. If they cannot be found, the result stands and says why.
func (j *job) addConfidences(ctx context.Context, result *Result) error {
	if !j.options.Confidence {
		return nil
	}
	work := budget.Scale(budget.Confidence, j.Effort)
	caveats, err := j.findConfidences(budget.WithWork(ctx, work), result.Best)
	switch {
	case errors.Is(err, solve.ErrDiverges):
		result.remark("there are no confidences, since the weights sum to infinity; a negative Options.WordPenalty may help")
		return nil
	case (budget.Exceeded(err, budget.Work) || budget.Exceeded(err, budget.Size)) && !j.Exact:
		caveats = []string{"confidences are left out: they are past the work budget; try Options.Beam"}
	case err != nil:
		return err
	}
	for _, caveat := range caveats {
		result.Exact = false
		if !strings.Contains(result.Message, caveat) {
			result.remark(caveat)
		}
	}
	return nil
}

func (j *job) findConfidences(ctx context.Context, best []Candidate) (caveats []string, err error) {
	if j.isOneSentence() {
		for i := range best {
			best[i].Confidence = new(1.0)
			best[i].WordConfidences = slices.Repeat([]float64{1}, len(best[i].Words))
		}
		return nil, nil
	}
	summed, err := j.again(ctx, j.Parser, plan.Sums)
	if err != nil {
		return nil, err
	}
	posterior, err := j.solver.Posterior(ctx, summed.Problem)
	if err != nil {
		return nil, err
	}
	for _, group := range bySentence(best) {
		confidence, err := posterior.Of(ctx, group[0].Words)
		if err != nil {
			return nil, err
		}
		for _, c := range group {
			c.Confidence = new(confidence.Sentence)
			c.WordConfidences = slices.Clone(confidence.Words)
		}
	}
	if posterior.Estimated {
		return append(posterior.Caveats, "the confidences of words are estimates: exact ones are past the work budget"), nil
	}
	return posterior.Caveats, nil
}

// isOneSentence reports whether there is nothing to choose from.
func (j *job) isOneSentence() bool {
	if j.Input.Lattice == nil || j.options.allowsEdits() {
		return false
	}
	_, ok := j.Input.Lattice.Sentence()
	return ok
}
