package search

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/search/relax"
	"github.com/espalier/espalier/nonrec/internal/unfold"
	"github.com/espalier/espalier/semiring"
)

// beam is the part of the guide's forest that has been unfolded so far, in the order of some bound.
type beam struct {
	// unfold returns the lattice of the sentences that the bound lets reach floor.
	unfold func(meter *budget.Meter, floor float64, maxSubsets int) unfold.Pruned
	best   float64 // the bound's best score, less the guide's constant
	slope  float64 // how fast the logarithm of the work grows with the width
	unfolding
}

// unfolding holds the sentences within width of the best, unless a node ran out of subsets.
type unfolding struct {
	unfold.Pruned // the lattice is scored by the guide, and nil until an unfolding has finished
	width, work   float64
}

// wordBeam ranks by the word bound. It can keep an unfolding small however many scores tie.
func wordBeam(ctx context.Context, f *forest.Forest, marginals []float64) *beam {
	inside := budget.Must(f.Inside(ctx, semiring.Viterbi))
	outside := make([]float64, f.NumNodes())
	for v := range forest.Symbol(f.NumNodes()) {
		from, to := f.Edges(v)
		outside[v] = inside[f.Root()] + slices.Max(marginals[from:to]) - inside[v]
	}
	above := func(meter *budget.Meter, floor float64, maxSubsets int) unfold.Pruned {
		return unfold.Above(meter, f, outside, floor, maxSubsets)
	}
	return &beam{unfold: above, best: inside[f.Root()], slope: 1}
}

// automatonBeam ranks by the automaton's bound.
func automatonBeam(product *relax.Product) *beam {
	above := func(meter *budget.Meter, floor float64, _ int) unfold.Pruned {
		l, whole := product.Unfold(meter, floor)
		if whole {
			return unfold.Pruned{Lattice: l, Lost: semiring.Zero()}
		}
		return unfold.Pruned{Lattice: l, Lost: floor - scoreRounding}
	}
	return &beam{unfold: above, best: product.Ceiling(), slope: 1}
}

// widen grows a beam until unfolding it takes about target work, or it is wide
// enough for a proof. That may take up to forProof.
func (s *searcher) widen(b *beam, target, forProof float64) {
	const (
		tries, mostFailures = 8, 3 // each try unfolds afresh, so few are affordable
		overshoot           = 2    // the work of a width is only an estimate, so a try may pass its target
	)
	needed := math.Inf(1)
	if !math.IsInf(s.guide.constant, 1) {
		needed = b.best + s.guide.constant - s.floor()
	}
	for try, failures := 0, 0; try < tries && failures < mostFailures; try++ {
		width, maxSubsets, limit := 0.0, 1, overshoot*target
		switch {
		case b.Lattice == nil:
		case semiring.IsZero(b.Lost) || b.best-b.Lost > needed:
			return
		case failures == 0 && b.nearly(needed, forProof):
			width, maxSubsets, limit = needed, unfold.MaxArcs, max(limit, forProof)
		case b.work > target/unfoldMargin || try > 0 && b.work > target/2:
			return
		default:
			width, maxSubsets = b.plan(math.Pow(target/b.work, 1/float64(1+failures*failures)))
			width = min(width, needed)
		}
		next, start := unfolding{width: width}, s.spent()
		finished := s.try(min(limit, s.left()), func(meter *budget.Meter) {
			next.Pruned = b.unfold(meter, b.best-width-scoreRounding/2, maxSubsets)
		})
		next.work = 1 + s.spent() - start
		s.meter.Spend(s.guide.forest.NumEdges() / 16)
		switch {
		case finished:
			b.adopt(next)
			s.offerSample(next.Lattice)
		case b.Lattice == nil:
			return
		default:
			failures++
		}
	}
}

// capped reports whether the subsets ran out within the width. Where many
// scores tie, only they can keep an unfolding small.
func (b *beam) capped() bool { return b.Lost >= b.best-b.width-scoreRounding/2 }

// longestStep goes little past doubling the width, since the slope was measured on narrower beams.
func (b *beam) longestStep() float64 {
	const firstStep = 3
	return firstStep + b.width
}

// nearly reports whether a width should take no more than the given work.
func (b *beam) nearly(width, work float64) bool {
	step := width - b.width
	return !b.capped() && step <= b.longestStep() && b.work*math.Exp(b.slope*step) <= work
}

// plan returns the width and subsets that should take growth times the present work.
func (b *beam) plan(growth float64) (width float64, maxSubsets int) {
	maxSubsets = int(min(growth*float64(b.MostSubsets), unfold.MaxArcs))
	if b.capped() {
		return b.width, maxSubsets
	}
	step := min(math.Log(growth)/b.slope, b.longestStep())
	return max(b.width+step, b.best-b.Lost), 2 * maxSubsets
}

func (b *beam) adopt(next unfolding) {
	last := b.unfolding
	b.unfolding = next
	if last.Lattice != nil && next.width > last.width && !b.capped() {
		const flattest = 0.05 // plan divides by the slope
		b.slope = max(flattest, math.Log(next.work/last.work)/(next.width-last.width))
	}
}

// offerSample keeps the latest lattice that is small enough to tune the automaton on.
func (s *searcher) offerSample(l *lattice.Lattice) {
	const mostStates = 4000 // a pass over them then costs no more than the rest of a step of tuning
	if l.NumStates() > 0 && (s.sample == nil || l.NumStates() <= mostStates) {
		s.sample = l
	}
}
