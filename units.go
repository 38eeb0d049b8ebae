package espalier

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// Spaces says where a matrix must have separators.
type Spaces string

// The choices. The empty string means SpacesOptional with a grammar, and SpacesRequired without.
const (
	// SpacesOptional allows any number of separators, or none, before, between and after words.
	SpacesOptional Spaces = "optional"
	// SpacesRequired is the same, but for at least one between words.
	SpacesRequired Spaces = "required"
)

// unfoldToMatch makes a lattice of a forest, for Options.Fuzzy. Only the best score of a sentence matters there.
func (j *job) unfoldToMatch(ctx context.Context) error {
	if j.Input.Forest == nil {
		return nil
	}
	ctx = budget.WithWork(ctx, budget.Scale(budget.Sum, j.Effort))
	l, err := nonrec.UnfoldMinimal(ctx, j.Input.Forest, semiring.Viterbi)
	if budget.Exceeded(err, budget.Work) {
		return budget.TooLarge("Options.Fuzzy needs this forest as a lattice, which is past the work budget; " +
			"prune it with Options.Beam, or raise Options.Effort")
	}
	j.Input = Input{Lattice: l}
	return err
}

// explainMatrix says why no sentence of the grammar has an alignment.
func (j *job) explainMatrix() string {
	const opening = "no sentence of the grammar can be spelled in this matrix: "
	switch {
	case len(j.solver.Warnings(j.Problem)) > 0:
		return opening + "the labels cannot spell some of its words"
	case j.options.Spaces == SpacesRequired:
		return opening + "it has too few frames or no separators for Options.Spaces=required, or gives them no probability"
	}
	return opening + "it has too few frames, or gives a label that is needed no probability"
}
