// Package search finds the best grammatical sentences of a forest by unfolding
// only what upper bounds on the scores cannot rule out.
package search

import (
	"context"
	"errors"
	"fmt"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

const (
	// Past plainLength words, the budget grows with the sentences, up to longestFactor times.
	plainLength, longestFactor = 16, 4
	// maxSearchWords is far past what can be parsed; forty rules can describe 2^40 words.
	maxSearchWords = 1 << 20
	// scoreRounding is how near two scores must be to count as a tie.
	scoreRounding = 1e-7
)

// Model is nonrec.Model, which documents the fields.
type Model struct {
	Parse    func(ctx context.Context, l *lattice.Lattice, floor float64) (f *forest.Forest, items int, err error)
	Bound    func(word string) float64
	Constant float64
	Grammar  *cfg.Grammar
}

// Options is nonrec.SearchOptions.
type Options struct {
	K      int
	Unique bool
	Exact  bool
	Effort float64
}

// Result is nonrec.SearchResult.
type Result struct {
	Forest *forest.Forest
	Exact  bool
	Bound  float64
	Items  int
}

// Run searches an acyclic, context-free forest in ever wider rounds, until the
// results are proved best or the budget ends.
func Run(ctx context.Context, f *forest.Forest, m Model, o Options) (result Result, err error) {
	if f.Empty() {
		return Result{Forest: f, Exact: true, Bound: semiring.Zero()}, nil
	}
	defer budget.Recover(&err)
	s := newSearcher(ctx, f, m, o)
	err = s.run()
	// Running out of memory ends the search early, but what it found still stands.
	switch exact := s.proved(); {
	case err != nil && (!errors.Is(err, budget.ErrLimit) || o.Exact || len(s.results.best) == 0):
		return result, err
	case !exact && len(s.results.best) == 0:
		return result, &budget.Error{Kind: budget.Work, Message: fmt.Sprintf(
			"no grammatical candidate was found within the work budget of %.0f steps, "+
				"but the forest was not searched to the end", s.work)}
	case !exact && o.Exact:
		return result, &budget.Error{Kind: budget.Work, Message: fmt.Sprintf(
			"the best candidates found could not be proved best within the work budget of %.0f steps; "+
				"leave out Options.Exact to see them", s.work)}
	default:
		return Result{
			Forest: s.results.forest(budget.WithoutWork(ctx)),
			Exact:  exact,
			Bound:  max(s.ceiling, s.results.top()),
			Items:  s.items,
		}, nil
	}
}

// work returns the budget for a forest whose sentences have about the given number of words.
func (o Options) work(words float64) float64 {
	work := budget.ForestSearch * min(max(words/plainLength, 1), longestFactor)
	if o.Exact {
		work *= budget.ExactEffort
	}
	if o.Effort > 0 {
		work *= o.Effort
	}
	return min(work, 1<<56)
}
