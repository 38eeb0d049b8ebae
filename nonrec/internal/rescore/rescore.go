// Package rescore intersects an acyclic forest with a back-off n-gram model,
// as Langkilde (2000, "Forest-based statistical sentence generation") does to
// rank generated sentences, but without pruning by guesswork.
//
// It goes top-down, with one row for each node and state of the model on
// entering it, and shortens a state as soon as no word that can come next
// extends it. For E edges and S states that takes O(E S^3) time at worst. The
// search for the best derivations also leaves out whatever provably loses in
// every context, which on real forests is nearly everything.
package rescore

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

const (
	// What is stored costs extra work, so that the budget bounds memory too.
	storeCost, edgeCost = 16, 64
	// workPerEdge is added to the budget, so that size alone never forces pruning.
	workPerEdge = 256
	// maxScale is far above any tuned weight, and keeps all sums finite.
	maxScale = 1e6
)

// rounding is a margin for sums of the size of score that were made in different orders.
func rounding(score float64) float64 { return 1e-11 * (100 + math.Abs(score)) }

// Options are those of nonrec.Rescore, which explains them.
type Options struct {
	Scale                       float64
	K                           int
	Unique, Total, Whole, Exact bool
}

// Result is that of nonrec.Rescore, and the work that it took.
type Result struct {
	Forest *forest.Forest
	Exact  bool
	Total  float64
	Items  int
	Work   int64 // spent in all searches and sums
}

// Run rescores f. Each exact computation may spend work units, besides a fixed
// amount for each edge of f.
func Run(ctx context.Context, f *forest.Forest, model *backoff.Trie, o Options, work int64) (result Result, err error) {
	if err := check(f, o); err != nil {
		return Result{}, err
	}
	if f.Empty() {
		return Result{Forest: f, Exact: true, Total: semiring.Zero()}, nil
	}
	defer budget.Recover(&err)
	r := &run{ctx: ctx, Options: o, model: model, work: work + workPerEdge*int64(f.NumEdges())}
	r.setProblem(f)
	r.result.Exact = true
	r.rescore()
	return r.result, nil
}

func check(f *forest.Forest, o Options) error {
	if math.IsNaN(o.Scale) || math.Abs(o.Scale) > maxScale {
		return fmt.Errorf("the scale of the n-gram model must be between %g and %g, not %v", -maxScale, maxScale, o.Scale)
	}
	if f.Cyclic() {
		return errors.New("a forest must not be recursive, but this one has the cycle " + strings.Join(f.Cycle(), " -> "))
	}
	for e := range int32(f.NumEdges()) {
		for _, child := range f.Children(e) {
			if !child.IsNode() && !child.IsWord() {
				return errors.New("a forest with adjunction cannot be rescored; rescore the input before parsing it")
			}
		}
	}
	return nil
}
