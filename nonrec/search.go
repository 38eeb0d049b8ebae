package nonrec

import (
	"context"
	"errors"
	"fmt"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

const (
	// Past plainLength words, the budget grows with the sentences, up to longestFactor times.
	plainLength, longestFactor = 16, 4
	// maxSearchWords is far past what can be parsed; forty rules can describe 2^40 words.
	maxSearchWords = 1 << 20
	// scoreRounding is how near two scores must be to count as a tie.
	scoreRounding = 1e-7
)

// Model is what [Search] needs of a grammar or automaton.
type Model struct {
	// Parse intersects the model with an acyclic lattice. The items that it counts
	// are the measure of its work, and so decide how large the next lattice is.
	// Of the derivations that reach floor, the forest must hold the K best, or
	// with Unique the best of each of the K best sentences. Parse should keep to
	// the work budget of ctx; with that error it may return the best that it knows.
	Parse func(ctx context.Context, l *lattice.Lattice, floor float64) (f *forest.Forest, items int, err error)

	// The model's score for a sentence is at most Constant plus the Bound of each
	// word, which is minus infinity if the model lacks it. Bound is nil if none is known.
	Bound    func(word string) float64
	Constant float64

	// Grammar, unless nil, is the model itself, or any grammar whose best parse of
	// each sentence scores at least as high. Much tighter bounds are made from it.
	Grammar *cfg.Grammar
}

// SearchOptions says what [Search] looks for, and how hard.
type SearchOptions struct {
	K      int     // the number of results; 0 means 1
	Unique bool    // results are different sequences of indices into the input's words
	Exact  bool    // search longer, and return a limit error rather than an unproved result
	Effort float64 // multiplies the work budget; 0 means 1
}

// SearchResult is the outcome of [Search].
type SearchResult struct {
	// Forest has one derivation for each result, so its total and count say nothing of the input's.
	Forest *forest.Forest
	// Exact says that nothing left out is better than any of the results, and
	// that there are fewer than K only if no more exist.
	Exact bool
	Items int
}

// Search finds the best derivations of a forest that is too large to unfold or
// to parse by segments, under any model that can parse a lattice.
//
// It works in rounds. Each unfolds the sentences that an upper bound puts within
// a beam of the best, narrows them by a tighter bound, and parses what is left.
// When the results beat the bound of everything left out, they are exact.
// Otherwise the next round is wider, while a deterministic budget of work lasts.
// Finding nothing, without proof that there is nothing, is a limit error.
func Search(ctx context.Context, f *forest.Forest, m Model, o SearchOptions) (result SearchResult, err error) {
	if err := validateCandidates(f); err != nil {
		return result, err
	}
	if f.Empty() {
		return SearchResult{Forest: f, Exact: true}, nil
	}
	defer budget.Recover(&err)
	s := newSearcher(ctx, f, m, o)
	work := o.work(s.beam.words)
	err = s.run(work)
	// Running out of memory ends the search early, but what it found still stands.
	switch exact := s.proved(); {
	case err != nil && (!errors.Is(err, budget.ErrLimit) || o.Exact || len(s.results.best) == 0):
		return result, err
	case !exact && len(s.results.best) == 0:
		return result, &budget.Error{Kind: budget.Work, Message: fmt.Sprintf(
			"no grammatical candidate was found within the work budget of %.0f steps, but the forest was not searched to the end", work)}
	case !exact && o.Exact:
		return result, &budget.Error{Kind: budget.Work, Message: fmt.Sprintf(
			"the best candidates found could not be proved best within the work budget of %.0f steps; leave out Options.Exact to see them", work)}
	default:
		return SearchResult{Forest: s.results.forest(budget.WithoutWork(ctx)), Exact: exact, Items: s.items}, nil
	}
}

// work returns the budget for a forest whose sentences have about the given number of words.
func (o SearchOptions) work(words float64) float64 {
	work := budget.ForestSearch * min(max(words/plainLength, 1), longestFactor)
	if o.Exact {
		work *= budget.ExactEffort
	}
	if o.Effort > 0 {
		work *= o.Effort
	}
	return min(work, 1<<56)
}
