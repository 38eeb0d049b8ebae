package search

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/unfold"
	"github.com/espalier/espalier/semiring"
)

// beam is the part of the guide's forest that has been unfolded so far.
type beam struct {
	forest  *forest.Forest
	best    float64   // the guide's best score
	words   float64   // in its best sentence
	outside []float64 // by node: the best score of the rest of a derivation through it
	slope   float64   // how fast the logarithm of the work grows with the width
	unfolding
}

// unfolding holds the sentences within width of the best, unless a node ran out of subsets.
type unfolding struct {
	lattice     *lattice.Lattice // scored by the guide; nil until an unfolding has finished
	width       float64
	mostSubsets int     // that any node used
	lost        float64 // the best score that the lattice lacks
	work        float64
}

func newBeam(ctx context.Context, f *forest.Forest) beam {
	inside, marginals := budget.Must(f.Inside(ctx, semiring.Viterbi)), budget.Must(f.Marginals(ctx, semiring.Viterbi))
	b := beam{forest: f, best: inside[f.Root()], outside: make([]float64, f.NumNodes()), slope: 1}
	words := make([]float64, f.NumNodes())
	for v := range forest.Symbol(f.NumNodes()) {
		from, to := f.Edges(v)
		edge := from + int32(slices.Index(marginals[from:to], slices.Max(marginals[from:to])))
		b.outside[v] = b.best + marginals[edge] - inside[v]
		for _, child := range f.Children(edge) {
			if child.IsNode() {
				words[v] += words[child]
			} else {
				words[v]++
			}
		}
	}
	b.words = words[f.Root()]
	return b
}

// widen grows the beam until unfolding it takes about target work, or it is wide enough for a proof.
func (s *searcher) widen(target float64) {
	const (
		tries, mostFailures = 8, 3 // each try unfolds afresh, so few are affordable
		overshoot           = 2    // the work of a width is only an estimate, so a try may pass its target
	)
	b, needed := &s.beam, math.Inf(1)
	if !math.IsInf(s.guide.constant, 1) {
		needed = b.best + s.guide.constant - s.floor()
	}
	for try, failures := 0, 0; try < tries && failures < mostFailures; try++ {
		width, maxSubsets := 0.0, 1
		if b.lattice != nil {
			if semiring.IsZero(b.lost) || b.best-b.lost > needed || b.work > target/unfoldMargin ||
				try > 0 && b.work > target/2 {
				return
			}
			width, maxSubsets = b.plan(math.Pow(target/b.work, 1/float64(1+failures*failures)), needed)
		}
		next, err := b.unfold(budget.WithWork(s.ctx, int64(overshoot*target)), width, maxSubsets)
		s.limited += next.work + float64(b.forest.NumEdges())/4
		switch {
		case err == nil:
			b.adopt(next)
		case !budget.Exceeded(err, budget.Work) && !budget.Exceeded(err, budget.Size):
			budget.Stop(err)
		case b.lattice == nil:
			return
		default:
			failures++
		}
	}
}

// capped reports whether the subsets ran out within the width. Where many
// scores tie, only they can keep an unfolding small.
func (b *beam) capped() bool { return b.lost >= b.best-b.width-scoreRounding/2 }

// plan returns the width and subsets that should take growth times the present work.
func (b *beam) plan(growth, needed float64) (width float64, maxSubsets int) {
	maxSubsets = int(min(growth*float64(b.mostSubsets), unfold.MaxArcs))
	if b.capped() {
		return b.width, maxSubsets
	}
	// The slope was measured on narrower beams, so a step goes little past doubling the width.
	const firstStep = 3
	step := min(math.Log(growth)/b.slope, firstStep+b.width)
	// Nearly twice the planned work is worth a proof: one more round would cost at least that.
	const stretch = 0.6
	width = max(b.width+step, b.best-b.lost)
	if width+stretch/b.slope > needed {
		width = needed
	}
	return width, 2 * maxSubsets
}

func (b *beam) adopt(next unfolding) {
	last := b.unfolding
	b.unfolding = next
	if last.lattice != nil && next.width > last.width && !b.capped() {
		const flattest = 0.05 // plan divides by the slope
		b.slope = max(flattest, math.Log(next.work/last.work)/(next.width-last.width))
	}
}

// unfold tries one width. On an error only the work is set.
func (b *beam) unfold(ctx context.Context, width float64, maxSubsets int) (result unfolding, err error) {
	meter := budget.NewMeter(ctx)
	defer func() { result.work = float64(1 + meter.Spent()) }()
	defer budget.Recover(&err)
	floor := b.best - width - scoreRounding/2
	pruned := unfold.Above(meter, b.forest, b.outside, floor, maxSubsets)
	return unfolding{lattice: pruned.Lattice, width: width, mostSubsets: pruned.MostSubsets, lost: pruned.Lost}, nil
}
