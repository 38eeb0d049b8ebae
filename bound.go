package espalier

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/semiring"
)

// bound returns a score that no candidate of the original input passes.
func (j *job) bound(ctx context.Context, answer solve.Answer) float64 {
	bound := answer.BestScore(ctx)
	switch {
	case answer.Bound != nil:
		bound = max(bound, *answer.Bound)
	case !answer.Exact() || answer.Drawn:
		bound = max(bound, j.ceiling(ctx, j.Input))
	}
	if j.pruned {
		bound = max(bound, j.ceilingOfDropped(ctx))
	}
	return bound
}

func (j *job) ceiling(ctx context.Context, in Input) float64 {
	if in.Forest == nil && in.Lattice == nil {
		return math.Inf(1)
	}
	return j.solver.Ceiling(ctx, in.AsForest())
}

// ceilingOfDropped bounds what would have become of the candidates outside Options.Beam.
func (j *job) ceilingOfDropped(ctx context.Context) float64 {
	if j.options.Fuzzy > 0 {
		return math.Inf(1) // any word may become any other
	}
	rest := &job{Parser: j.Parser, Problem: j.Problem}
	rest.Input = j.original
	// Repairs need a lattice as it is, and then the bound is that of all its paths.
	if j.original.Forest != nil || j.original.Lattice != nil && j.repairs == nil {
		f := j.original.AsForest()
		marginals, err := f.Marginals(ctx, semiring.Viterbi)
		if err != nil {
			return math.Inf(1)
		}
		rest.Input = Input{Forest: through(f, func(edge int32) bool { return marginals[edge] < -*j.options.Beam })}
	}
	if rest.prepare(budget.WithWork(ctx, budget.Attempt), (*job).repair, (*job).penalize) != nil {
		return math.Inf(1)
	}
	return j.ceiling(ctx, rest.Input)
}

// through returns a forest of the derivations of f that use a marked edge. Some may be there twice.
func through(f *forest.Forest, marked func(edge int32) bool) *forest.Forest {
	// Node v is as in f, and node v+nodes has those of its derivations that use a mark.
	nodes := forest.Symbol(f.NumNodes())
	b := forest.NewBuilder(f.Words(), nil)
	for range 2 * nodes {
		b.Node(forest.Hidden)
	}
	for v := range nodes {
		for e, end := f.Edges(v); e < end; e++ {
			b.Edge(v, f.Weight(e), f.Children(e)...)
			if marked(e) {
				b.Edge(v+nodes, f.Weight(e), f.Children(e)...)
				continue
			}
			for i, child := range f.Children(e) {
				if child.IsNode() {
					children := slices.Clone(f.Children(e))
					children[i] += nodes
					b.Edge(v+nodes, f.Weight(e), children...)
				}
			}
		}
	}
	return b.Finish(f.Root() + nodes)
}
