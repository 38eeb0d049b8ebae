package espalier

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
)

// job is the work on one input. Before the models see it, the input goes through
// stages, each of which replaces it by one whose scores include what the stage adds.
type job struct {
	*Parser
	solve.Problem
	original Input
	// pruned says that the beam dropped some candidate.
	pruned bool
	// repairs, unless nil, finds what a candidate was before the input was repaired.
	repairs func(ctx context.Context, words []string, score float64, skip int) (repair.Source, error)
}

type stage func(*job, context.Context) error

func (j *job) prepare(ctx context.Context, stages ...stage) error {
	for _, run := range stages {
		if err := run(j, ctx); err != nil {
			return err
		}
	}
	return nil
}

// again prepares the same input for a further question, as Parse does.
func (j *job) again(ctx context.Context, p *Parser, goal plan.Goal) (*job, error) {
	other := &job{Parser: p, Problem: j.Problem, original: j.original}
	other.Input = j.original
	other.Beginnings = nil
	other.WordPenalty = 0
	other.Question = p.options.question(goal)
	return other, other.prepare(ctx, (*job).prune, (*job).repair, (*job).penalize)
}

// prune applies Options.Beam.
func (j *job) prune(ctx context.Context) (err error) {
	if j.options.Beam == nil {
		return nil
	}
	if m := j.Input.Matrix; m != nil {
		j.Input.Matrix, j.pruned = m.Prune(*j.options.Beam)
		return nil
	}
	before := j.Input.AsForest().NumEdges()
	if j.Input.Forest != nil {
		j.Input.Forest, err = j.Input.Forest.Prune(ctx, *j.options.Beam)
	} else {
		j.Input.Lattice, err = j.Input.Lattice.Prune(ctx, *j.options.Beam)
	}
	if err != nil {
		return err
	}
	j.pruned = j.Input.AsForest().NumEdges() < before
	return nil
}

func (p *Parser) isMark(word string) bool {
	looksLikeMark := word == repair.AnyWord || word == repair.AnyStretch
	return looksLikeMark && p.grammar != nil && !p.solver.GrammarWords.Has(word)
}

// repair applies Options.Edits and Options.Prefix, and fills in <?> and <*>; or it prepares for Options.Fuzzy.
func (j *job) repair(ctx context.Context) (err error) {
	if j.options.Fuzzy > 0 {
		return j.unfoldToMatch(ctx)
	}
	onlyEdits := !j.options.Prefix && !slices.ContainsFunc(solve.WordsOf(j.Input), j.isMark)
	if onlyEdits && j.options.Edits == 0 {
		return nil
	}
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	options := repair.Options{
		Edits:      j.options.Edits,
		Cost:       valueOr(j.options.EditCost, DefaultEditCost),
		Vocabulary: j.solver.GrammarWords.Words(),
		IsMark:     j.isMark,
	}
	l := j.Input.Lattice
	if f := j.Input.Forest; f != nil {
		if onlyEdits && j.editForest(meter, options) {
			return nil
		}
		l = budget.Must(nonrec.Unfold(ctx, f))
	}
	if j.options.Prefix && j.Goal == plan.Best && j.Total && !j.Count && j.solver.SumsCompletions() {
		j.Beginnings = &solve.Beginnings{Lattice: repair.Build(meter, l, options).Lattice}
	}
	if j.needsFewFillers() {
		options.Vocabulary = j.bestFillers()
	}
	options.Prefix = j.options.Prefix
	repaired := repair.Build(meter, l, options)
	j.repairs = repaired.Trace
	j.Input = Input{Lattice: repaired.Lattice}
	return nil
}

// editForest makes the edits without unfolding the input, and reports whether that was the better way.
func (j *job) editForest(meter *budget.Meter, options repair.Options) bool {
	if j.needsFewFillers() {
		options.Vocabulary = j.bestFillers()
	}
	edited := solve.EditForest(meter, j.Input.Forest, options)
	if edited != nil {
		j.repairs = edited.Trace
		j.Input = Input{Forest: edited.Forest}
	}
	return edited != nil
}

// needsFewFillers reports whether only the grammar ranks the words that a repair puts in, and only the best count.
func (j *job) needsFewFillers() bool {
	sums := j.Count || j.Total && j.Beginnings == nil
	return j.Goal == plan.Verdict || j.Goal == plan.Best && j.lm == nil && !sums
}

// penalize applies Options.WordPenalty.
func (j *job) penalize(context.Context) error {
	switch penalty := j.options.WordPenalty; {
	case penalty == 0:
	case j.Input.Matrix != nil || j.options.Fuzzy > 0:
		j.WordPenalty = penalty
	case j.Input.Forest != nil:
		j.Input.Forest = penalizeForest(j.Input.Forest, penalty)
	default:
		j.Input.Lattice = penalizeLattice(j.Input.Lattice, penalty)
		if j.Beginnings != nil {
			j.Beginnings = &solve.Beginnings{Lattice: penalizeLattice(j.Beginnings.Lattice, penalty), WordPenalty: penalty}
		}
	}
	return nil
}

func penalizeForest(f *forest.Forest, penalty float64) *forest.Forest {
	return f.Reweight(func(edge int32) forest.Weight {
		score := f.Weight(edge).Score()
		for _, child := range f.Children(edge) {
			if child.IsWord() {
				score += penalty
			}
		}
		return forest.Weight{Input: score}
	})
}

func penalizeLattice(l *lattice.Lattice, penalty float64) *lattice.Lattice {
	penalized := *l
	penalized.Arcs = slices.Clone(l.Arcs)
	for i, arc := range l.Arcs {
		if arc.Label != lattice.Empty {
			penalized.Arcs[i].Score += penalty
		}
	}
	return &penalized
}
