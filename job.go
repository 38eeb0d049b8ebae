package espalier

import (
	"context"
	"errors"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
)

// want is the question that a job answers.
type want int

const (
	wantBest want = iota
	wantVerdict
	wantForest
	wantRescored
	wantPosteriors
)

// job is the work on one input. Each stage replaces input with a new one, whose
// scores include what that stage adds. A stage that fails calls budget.Check.
type job struct {
	*Parser
	Result
	ctx             context.Context
	want            want
	original, input Input
	dropped         bool // some candidates were pruned before the grammar saw them
	// lmInModel says that the n-gram scores were added after the grammar's, and so to the model's part.
	lmInModel bool
	repairs   *repair.Automaton
	// found holds the derivations asked for, over the input's own words.
	found *forest.Forest
}

func (j *job) run() {
	j.prune()
	j.repair()
	if j.o.Algorithm == Unfold && j.engine == nil && j.want != wantRescored {
		j.unfold()
	}
	if j.want != wantVerdict {
		j.penalize()
		j.rescore()
	}
	switch {
	case j.found != nil:
	case j.want == wantRescored:
		return
	case j.want == wantPosteriors:
		j.findPosteriors()
	case j.engine == nil:
		j.use(asForest(j.input))
	case j.input.Forest != nil:
		j.parseForest()
	default:
		j.parseLattice(j.input.Lattice)
	}
	if j.Empty {
		j.explain()
	} else if j.want == wantBest {
		j.report()
	}
}

// use answers from a forest that holds every derivation, as far as that is still needed.
func (j *job) use(whole *forest.Forest) {
	j.keep(whole)
	if j.want == wantBest && j.o.Total && j.Total == nil {
		j.Total = new(budget.Must(whole.Total(j.ctx)))
	}
	if j.want == wantBest && j.o.Count && j.Count == nil {
		j.Count = &Count{Finite: budget.Must(whole.Count(j.ctx))}
	}
}

// keep takes a forest that holds at least the best derivations.
func (j *job) keep(f *forest.Forest) { j.found, j.Empty = f.WithWords(wordsOf(j.input)), f.Empty() }

func (j *job) approximate(why string) {
	if j.Exact = false; j.Message != "" {
		j.Message += "; "
	}
	j.Message += why
}

func (j *job) prune() {
	if j.o.Beam == nil {
		return
	}
	j.approximate("candidates outside Options.Beam were dropped")
	before := asForest(j.input).NumEdges()
	if j.input.Forest != nil {
		j.input.Forest = budget.Must(j.input.Forest.Prune(j.ctx, *j.o.Beam))
	} else {
		j.input.Lattice = budget.Must(j.input.Lattice.Prune(j.ctx, *j.o.Beam))
	}
	j.dropped = asForest(j.input).NumEdges() < before
}

func (j *job) unfold() {
	if j.input.Forest != nil {
		j.input = Input{Lattice: budget.Must(nonrec.Unfold(j.ctx, j.input.Forest))}
	}
}

func (j *job) isMark(word string) bool {
	return (word == repair.AnyWord || word == repair.AnyStretch) && j.grammar != nil && !j.grammarWords.has(word)
}

func (j *job) repair() {
	if j.o.Edits == 0 && !j.o.Prefix && !slices.ContainsFunc(wordsOf(j.input), j.isMark) {
		return
	}
	var fillers []string
	switch {
	case j.grammar == nil:
		budget.Check(errors.New("Options.Edits and Options.Prefix need a grammar to repair the input by"))
	case j.engine.scaled != nil && (j.want == wantVerdict || j.want == wantBest && j.lm == nil && !j.o.Total && !j.o.Count):
		fillers = j.fewFillers()
	default:
		fillers = j.grammar.vocabulary()
	}
	j.unfold()
	j.repairs = repair.Build(budget.NewMeter(j.ctx), j.input.Lattice, repair.Options{
		Edits: j.o.Edits, Cost: valueOr(j.o.EditCost, DefaultEditCost), Prefix: j.o.Prefix, Vocabulary: fillers, IsMark: j.isMark})
	j.input.Lattice = j.repairs.Lattice
}

func (j *job) penalize() {
	penalty := j.o.WordPenalty
	if penalty == 0 {
		return
	}
	if f := j.input.Forest; f != nil {
		j.input.Forest = f.Reweight(func(edge int32) forest.Weight {
			score := f.Weight(edge).Score()
			for _, child := range f.Children(edge) {
				if child.IsWord() {
					score += penalty
				}
			}
			return forest.Weight{Input: score}
		})
		return
	}
	l := *j.input.Lattice
	l.Arcs = slices.Clone(l.Arcs)
	for i := range l.Arcs {
		if l.Arcs[i].Label != lattice.Empty {
			l.Arcs[i].Score += penalty
		}
	}
	j.input.Lattice = &l
}
