package solve

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// EditedForest is a forest with every way to edit its sentences.
type EditedForest struct {
	*forest.Forest
	source  *forest.Forest
	options repair.Options
}

// EditForest makes the edits in f itself. It returns nil if its unfolding is the better place for them.
func EditForest(meter *budget.Meter, f *forest.Forest, o repair.Options) *EditedForest {
	if !plan.EditsForest(describeForest(f), len(o.Vocabulary)) {
		return nil
	}
	return &EditedForest{Forest: repair.Forest(meter, f, o), source: f, options: o}
}

// Trace is [repair.Automaton.Trace]. It unfolds only the derivations that are few enough edits from the words.
func (e *EditedForest) Trace(
	ctx context.Context, words []string, score float64, skip int,
) (_ repair.Source, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	// An edit is undone by an edit, so the sources are among the repairs of the result.
	undoing := e.options
	undoing.Cost = 0
	undoing.Vocabulary = e.source.Words()
	near := budget.Must(repair.Build(meter, lattice.FromWords(words), undoing).Minimize(ctx, semiring.Viterbi))
	sources := budget.Must(derivationsIn(ctx, e.source, near))
	if sources.Empty() {
		return repair.Source{}, nil
	}
	const rounding = 1e-6
	best := budget.Must(sources.Inside(ctx, semiring.Viterbi))[sources.Root()]
	least := score + min(0, float64(e.options.Edits)*e.options.Cost)
	sources = budget.Must(sources.Prune(ctx, best-least+rounding))
	redoing := e.options
	redoing.Vocabulary = lattice.FromWords(words).Words
	return repair.Build(meter, budget.Must(nonrec.Unfold(ctx, sources)), redoing).Trace(ctx, words, score, skip)
}
