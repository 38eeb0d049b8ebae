package nonrec

import (
	"context"
	"math/big"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/compress"
	"github.com/espalier/espalier/nonrec/internal/unfold"
	"github.com/espalier/espalier/semiring"
)

// Unfold returns a lattice with one path for each derivation of f, with the
// same words and score, so that counts and k-best lists carry over. Copies of a
// node with the same future are shared, or those with the same past if that is
// smaller: a lattice written as a forest comes back at its own size.
//
// The size is counted first, and a forest too large is refused with a limit error.
func Unfold(ctx context.Context, f *forest.Forest) (l *lattice.Lattice, err error) {
	if err := validateCandidates(f); err != nil {
		return nil, err
	}
	return unfold.Derivations(ctx, f)
}

// UnfoldMinimal returns the minimal deterministic lattice of f's sentences: one
// path for each, whose score merges in ring the scores of its derivations. Words
// are told apart by their index in the table.
//
// It determinises and minimises each node before its parents use it, so the
// plain unfolding is never built. The result can still be exponential, which
// ends in a limit error.
func UnfoldMinimal(ctx context.Context, f *forest.Forest, ring semiring.Semiring) (l *lattice.Lattice, err error) {
	if err := validateCandidates(f); err != nil {
		return nil, err
	}
	return unfold.Minimal(ctx, f, ring)
}

// UnfoldedSize returns the size of the lattice that copies each node of f at
// every use and shares nothing, without building it. An empty rule counts as
// one arc. Both results are nil if f is recursive.
func UnfoldedSize(f *forest.Forest) (states, arcs *big.Int) {
	return unfold.Size(f)
}

// Compress returns an acyclic lattice, such as an n-best list, as a forest with
// one derivation for each path, with the same words and score. States with the
// same future become one node, and a run of symbols that comes up twice anywhere
// becomes a node of its own. It takes O(n log n) time for n arcs.
func Compress(ctx context.Context, l *lattice.Lattice) (f *forest.Forest, err error) {
	return compress.Lattice(ctx, l)
}

// UnfoldHeaviest is [UnfoldMinimal] with summed scores, for a forest that is too large for
// that. It leaves out each way to go on from a prefix that weighs less than exp(-width)
// of the whole. lost is at least the log of the summed weight that is then missing.
func UnfoldHeaviest(
	ctx context.Context, f *forest.Forest, width float64,
) (l *lattice.Lattice, lost float64, err error) {
	if err := validateCandidates(f); err != nil {
		return nil, 0, err
	}
	return unfold.Heaviest(ctx, f, width)
}
