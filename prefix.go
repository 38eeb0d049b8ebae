package espalier

import (
	"cmp"
	"context"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/nextword"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/semiring"
)

// Prefix is the beginning of a candidate, from which a program can go on word by
// word. It is immutable, so one prefix can be extended in several ways, from several goroutines.
type Prefix struct {
	words  []string
	column *nextword.Column
	// unparsed is nil if the column is over the candidates with the models' scores.
	// Otherwise it is over this job's input, and each next word needs a parse.
	unparsed *job
	// endless says that there may be infinitely many candidates.
	endless bool
}

// NextWord is a way to go on from a prefix.
type NextWord struct {
	Word string
	// End says that the prefix can stop here. Word is then empty.
	End bool
	// Score is that of the best whole candidate that goes on so, as [Parser.Parse] would give it.
	Score float64
}

// Begin returns the empty prefix of the input's candidates that the grammar, if there is one, accepts.
//
// The input is intersected with the models once, and each step then takes one
// column of Earley's algorithm over the result. If that forest is past the work
// budget, or is a TAG's, [Prefix.Next] parses once for each word instead, which is far slower.
func (p *Parser) Begin(ctx context.Context, in Input) (*Prefix, error) {
	prefix := new(Prefix)
	stages := []stage{(*job).prune, (*job).repair, (*job).penalize}
	_, err := p.run(ctx, in, plan.Whole, stages, func(ctx context.Context, j *job) (solve.Answer, error) {
		return solve.Answer{}, prefix.begin(ctx, j)
	})
	if err != nil {
		return nil, err
	}
	return prefix, nil
}

func (x *Prefix) begin(ctx context.Context, j *job) error {
	j.Total = false
	j.Count = false
	whole, err := j.solver.Solve(budget.WithWork(ctx, budget.Scale(budget.NextWords, j.Effort)), j.Problem)
	candidates := whole.Forest
	hasWordInput := j.Input.Lattice != nil || j.Input.Forest != nil
	if hasWordInput && (budget.CanFallBack(ctx, err) || err == nil && candidates.Adjoins()) {
		x.unparsed = j
		candidates = j.Input.AsForest()
	} else if err != nil {
		return err
	}
	x.endless = candidates.Cyclic()
	x.column, err = nextword.Start(ctx, candidates)
	return err
}

// Words returns the words so far. They must not be changed.
func (x *Prefix) Words() []string { return x.words }

// Extend returns the prefix with more words. If no candidate begins so, nothing can follow it.
func (x *Prefix) Extend(ctx context.Context, words ...string) (*Prefix, error) {
	longer := *x
	longer.words = slices.Concat(x.words, words)
	for _, word := range words {
		var err error
		longer.column, err = longer.column.Extend(ctx, word)
		if err != nil {
			return nil, err
		}
	}
	return &longer, nil
}

// Next returns every way to go on, best first. It never approximates: a score
// that cannot be proved best is an [ErrLimit].
func (x *Prefix) Next(ctx context.Context) ([]NextWord, error) {
	words := x.column.Words()
	next := append(make([]NextWord, 0, 1+len(words)), NextWord{End: true, Score: x.column.End()})
	for _, word := range words {
		next = append(next, NextWord{Word: word.Spelling, Score: word.Score})
	}
	for i, way := range next {
		if x.unparsed == nil || semiring.IsZero(way.Score) {
			continue
		}
		var err error
		next[i].Score, err = x.parse(ctx, way)
		if err != nil {
			return nil, err
		}
	}
	next = slices.DeleteFunc(next, func(way NextWord) bool { return semiring.IsZero(way.Score) })
	slices.SortFunc(next, func(a, b NextWord) int {
		if a.Score != b.Score {
			return cmp.Compare(b.Score, a.Score)
		}
		return cmp.Compare(a.Word, b.Word)
	})
	return next, nil
}

// parse returns the best score of the candidates that go on in one way, or minus infinity.
func (x *Prefix) parse(ctx context.Context, way NextWord) (float64, error) {
	j := x.unparsed
	words := x.words
	if !way.End {
		words = append(slices.Clip(words), way.Word)
	}
	in, err := solve.Restrict(ctx, j.Input, words, !way.End)
	if err != nil {
		return 0, err
	}
	question := j.Question
	question.Goal = plan.Best
	question.K = 1
	question.Exact = true
	problem := solve.Problem{Question: question, Input: in, Stats: new(solve.Stats)}
	answer, err := j.solver.Solve(j.limitMemory(ctx), problem)
	if err != nil || answer.Empty {
		return semiring.Zero(), err
	}
	best, err := answer.Forest.Best(ctx)
	if err != nil {
		return 0, err
	}
	return best.Score(), nil
}
