package nonrec

import (
	"context"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/search"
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
	// Bound is a score that no derivation passes. It is infinite if the model has no bound.
	Bound float64
	Items int
}

// Search finds the best derivations of a forest that is too large to unfold or
// to parse by segments, under any model that can parse a lattice.
//
// It works in rounds. Each unfolds the sentences that an upper bound puts within
// a beam of the best, and parses them. Between rounds the bound is tightened.
// When the results beat the bound of everything left out, they are exact.
// Otherwise the next round is wider, while a deterministic budget of work lasts.
// Finding nothing, without proof that there is nothing, is a limit error.
func Search(ctx context.Context, f *forest.Forest, m Model, o SearchOptions) (result SearchResult, err error) {
	if err := validateCandidates(f); err != nil {
		return result, err
	}
	found, err := search.Run(ctx, f, search.Model(m), search.Options(o))
	return SearchResult(found), err
}
