package search

import (
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/nonrec/internal/search/relax"
	"github.com/espalier/espalier/semiring"
)

// tightening is one step towards a tight automaton.
type tightening struct {
	contexts     int     // beyond one for each tag
	blunt, sharp float64 // the sharpness of its tuning
	mostEdges    int     // of the forest that it is tried on
	// A dear step waits until a round costs as much as the step before it did.
	dear bool
}

// tightenings begin cheaply, on the best edges, to find the sentences that are worth tuning to.
// A blunt tuning moves fast and a sharp one comes near.
func tightenings() []tightening {
	return []tightening{
		{contexts: 0, blunt: 3, sharp: 12, mostEdges: 6000},
		{contexts: 32, blunt: 8, sharp: 32, mostEdges: 25_000},
		{contexts: 40, blunt: 24, sharp: 64, mostEdges: math.MaxInt32},
		{contexts: 112, blunt: 24, sharp: 64, mostEdges: math.MaxInt32, dear: true},
	}
}

// worthTaking reports whether a step would leave enough work to profit by it, after a round of the given allowance.
func (s *searcher) worthTaking(t tightening, allowance float64) bool {
	const dearFactor = 4 // twice the contexts take that many times the work
	if t.dear && (s.productWork > allowance || 2*dearFactor*s.productWork > s.left()) {
		return false
	}
	return s.guide.bound != nil && s.sample != nil && 2*s.guide.bound.TuningWork() < s.left()
}

// tighten refines and tunes the automaton, and starts a beam that it ranks.
// If that would take over half of the work that is left, the beam stays as it was.
func (s *searcher) tighten(t tightening) {
	a := s.automaton
	if a == nil {
		a = s.guide.bound.Automaton(s.ctx, s.meter)
	} else {
		a = a.Refine(s.ctx, t.contexts)
	}
	s.automaton = a
	a.Tune(s.ctx, s.sample, t.blunt, t.sharp)
	edges := float64(t.mostEdges)
	if s.productRate > 0 {
		const share = 0.3 // of the work that is left
		edges = min(edges, share*s.left()/(s.productRate*a.WorkPerEdge()))
	}
	f, lost := s.hopefulEdges(int(edges))
	if f.Empty() {
		s.ceiling = semiring.Zero()
		return
	}
	var product *relax.Product
	start := s.spent()
	finished := s.try(s.left()/2, func(meter *budget.Meter) { product = a.Intersect(s.ctx, meter, f) })
	s.productWork = s.spent() - start
	s.productRate = s.productWork / (float64(f.NumEdges()) * a.WorkPerEdge())
	if !finished {
		return
	}
	s.ceiling = min(s.ceiling, max(lost, product.Ceiling())+s.guide.constant)
	if !semiring.IsZero(product.Ceiling()) {
		s.tight, s.unranked = automatonBeam(product), lost
	}
}

// hopefulEdges returns about the given number of the guide's best edges, without
// those that cannot reach the floor, and the best score of the others that it lacks.
func (s *searcher) hopefulEdges(most int) (f *forest.Forest, lost float64) {
	f = s.guide.forest
	floor := s.floor() - s.guide.constant - s.loose.best
	least := leastOfBest(s.marginals, most)
	lost = semiring.Zero()
	for _, marginal := range s.marginals {
		if floor-scoreRounding <= marginal && marginal < least {
			lost = max(lost, s.loose.best+marginal)
		}
	}
	s.meter.Spend(f.NumEdges())
	return f.Filter(func(edge int32) bool { return s.marginals[edge] >= max(least, floor-scoreRounding) }), lost
}

// sift parses the candidates with the automaton's help, but only as far down as
// the best that they lack: below that nothing could be proved.
func (s *searcher) sift(c candidates, work float64) {
	if s.proved() {
		return
	}
	var scores []float64
	floor := max(s.floor(), c.lost-scoreRounding) - c.guide.constant
	sift := func(meter *budget.Meter) { scores = s.automaton.Sift(meter, c.Lattice, floor, s.onlyBest) }
	if !s.try(work, sift) {
		// The work grows exponentially with the depth, so half way down is cheap, and the best is often there.
		floor = (floor + s.ceiling - c.guide.constant) / 2
		c.lose(floor)
		if !s.try(min(work, s.left()), sift) {
			return
		}
	}
	best := slices.Max(append(scores, semiring.Zero()))
	if s.onlyBest {
		c.lose(best)
	}
	s.narrow(&c, scores, work)
	if s.parse(&c, work) && s.floor() < best+c.guide.constant {
		s.onlyBest = false // the grammar is not the model itself, which may prefer another path
	}
}

// guess parses the most promising candidates to the bottom. That proves little,
// but what it finds spares the sifting much.
func (s *searcher) guess(c candidates, work float64) {
	if s.proved() || work < 1 {
		return
	}
	s.narrow(&c, s.automaton.Rank(c.Lattice), work)
	s.parse(&c, max(1, min(2*work, s.left())))
}

// try runs compute on a budget of its own, and reports whether that was enough.
func (s *searcher) try(work float64, compute func(*budget.Meter)) (finished bool) {
	meter := budget.NewMeter(budget.WithWork(s.ctx, int64(work)))
	err := budget.Try(func() { compute(meter) })
	s.limited += float64(meter.Spent())
	if err != nil && !budget.Exceeded(err, budget.Work) && !budget.Exceeded(err, budget.Size) {
		budget.Stop(err)
	}
	return err == nil
}
