package search

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/nonrec/internal/rewrite"
	"github.com/espalier/espalier/nonrec/internal/search/relax"
	"github.com/espalier/espalier/nonrec/internal/unfold"
	"github.com/espalier/espalier/semiring"
)

// guide is the input as the model sees it, scored by an upper bound: each
// spelling has one index, and an edge's score includes the bounds of its words.
type guide struct {
	forest   *forest.Forest
	words    []float64 // the bound of each word
	constant float64   // what the bound adds to a whole sentence; infinite if nothing is known
	// ceiling is a score that nothing passes, under any of the bounds tried.
	ceiling float64
	bound   *relax.WordBound // if words and constant come from a grammar, which has a tighter bound too
}

// newGuide takes the model's own word bound, or a better one made from its grammar.
func newGuide(ctx context.Context, meter *budget.Meter, f *forest.Forest, m Model) guide {
	spelling, known := rewrite.FirstIndices(f.Words()), make([]bool, len(f.Words()))
	words, constant := make([]float64, len(known)), math.Inf(1)
	for i, word := range f.Words() {
		if m.Bound != nil {
			words[i], constant = m.Bound(word), m.Constant
		}
		known[i] = !semiring.IsZero(words[i])
	}
	var fitter *relax.Fitter
	if m.Grammar != nil {
		fitter = relax.NewFitter(meter, m.Grammar, f.Words(), known)
		for i := range known {
			known[i] = fitter.Has(spelling[i])
		}
	}
	plain := respell(f, spelling, known)
	if plain.Empty() {
		return guide{forest: plain}
	}
	if unfold.LongestSentence(plain) > maxSearchWords {
		budget.Stop(budget.TooLarge(fmt.Sprintf("the forest has a sentence of more than the limit of %d words, "+
			"too long to parse", maxSearchWords)))
	}
	// The guide keeps its bounds in the model scores, so those of f move aside.
	plain = plain.Reweight(func(edge int32) forest.Weight { return forest.Weight{Input: plain.Weight(edge).Score()} })
	g := guideOf(ctx, plain, words, constant)
	if fitter != nil {
		g = g.tightened(ctx, fitter)
	}
	return g
}

// respell returns f with one index for each spelling, and without the words that are not known.
func respell(f *forest.Forest, spelling []int32, known []bool) *forest.Forest {
	return rewrite.Edges(f, func(children []forest.Symbol) bool {
		for i, child := range children {
			if child.IsNode() {
				continue
			}
			if !known[child.WordIndex()] {
				return false
			}
			children[i] = forest.Word(spelling[child.WordIndex()])
		}
		return true
	})
}

// guideOf puts the bounds of each edge's words in its model score.
func guideOf(ctx context.Context, input *forest.Forest, words []float64, constant float64) guide {
	f := input.Reweight(func(edge int32) forest.Weight {
		weight := forest.Weight{Input: input.Weight(edge).Input}
		for _, child := range input.Children(edge) {
			if child.IsWord() {
				weight.Model += words[child.WordIndex()]
			}
		}
		return weight
	})
	return guide{
		forest:   f,
		words:    words,
		constant: constant,
		ceiling:  constant + budget.Must(f.Inside(ctx, semiring.Viterbi))[f.Root()],
	}
}

// tightened returns the guide with bounds from the grammar, if it has any. The
// word bound is tuned to the words of the sentences that it scores highest.
// Those change with it, so their counts are averaged over the steps.
func (g guide) tightened(ctx context.Context, fitter *relax.Fitter) guide {
	best := fitter.Bound(ctx)
	if best == nil {
		return g
	}
	adopt := func() {
		ceiling := g.ceiling
		g = guideOf(ctx, g.forest, best.Words, best.Constant)
		g.ceiling = min(g.ceiling, ceiling)
	}
	counts, step := make([]float64, len(g.words)), 0.0
	// Each stage lists its sharpnesses, and looks again for the edges that matter.
	// They rise, since a blunt fit moves fast and a sharp one comes near.
	stages := [][]float64{{1, 2, 4, 4, 8}, {8, 16, 16, 32, 64}}
	for _, stage := range stages {
		adopt()
		sample := bestEdges(ctx, g.forest)
		// The bound with the least total over all sentences lets the fewest into a beam.
		leastTotal, seen := tally(ctx, sample, best)
		for _, sharpness := range stage {
			// The least count keeps rare words from getting scores that would make them common.
			const rarest = 1e-3
			// At 1 the counts would be a plain mean; above it, later steps weigh more.
			const recency = 3
			for word, count := range seen {
				counts[word] += recency / (step + recency) * (count + rarest - counts[word])
			}
			step++
			const sweeps = 30 // come near enough for counts that will change again
			fitter.Fit(counts, relax.Effort{Sharpness: sharpness, Sweeps: sweeps})
			if bound := fitter.Bound(ctx); bound != nil {
				var total float64
				total, seen = tally(ctx, sample, bound)
				if total < leastTotal {
					best, leastTotal = bound, total
				}
			}
		}
	}
	adopt()
	g.bound = best
	return g
}

// bestEdges returns a part of a large forest that is enough for tuning.
func bestEdges(ctx context.Context, f *forest.Forest) *forest.Forest {
	const enough = 12000
	if f.NumEdges() <= 2*enough {
		return f
	}
	marginals := budget.Must(f.Marginals(ctx, semiring.Viterbi))
	least := leastOfBest(marginals, enough)
	return f.Filter(func(edge int32) bool { return marginals[edge] >= least })
}

// leastOfBest returns a score that about n of the scores reach. It reads it from a sample, to save sorting them all.
func leastOfBest(scores []float64, n int) float64 {
	if len(scores) <= n {
		return semiring.Zero()
	}
	probed := make([]float64, min(len(scores), 1000))
	for i := range probed {
		probed[i] = scores[i*len(scores)/len(probed)]
	}
	slices.Sort(probed)
	return probed[len(probed)-1-len(probed)*n/len(scores)] - scoreRounding
}

// tally returns the total of f under a bound, and how often a sentence has each word on average.
func tally(ctx context.Context, f *forest.Forest, bound *relax.WordBound) (total float64, counts []float64) {
	f = guideOf(ctx, f, bound.Words, bound.Constant).forest
	counts = make([]float64, len(f.Words()))
	for edge, marginal := range budget.Must(f.Marginals(ctx, semiring.Log)) {
		for _, child := range f.Children(int32(edge)) {
			if child.IsWord() {
				counts[child.WordIndex()] += math.Exp(marginal)
			}
		}
	}
	return bound.Constant + budget.Must(f.Total(ctx)), counts
}
