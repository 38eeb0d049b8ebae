package rescore

import (
	"context"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
)

// run solves a forest exactly or, if that is too much work, a shortlist of its edges.
type run struct {
	Options
	ctx     context.Context
	model   *backoff.Trie
	problem *problem
	work    int64
	result  Result
}

// shortlist is the edges that pruned searches find within beam of their best.
type shortlist struct {
	beam     float64
	searches []pruning
}

// shortlists get ever shorter. A search that hopes for long n-grams and one that
// does not make different errors, so the two do better than one of twice the work.
// The numbers were tuned on the reference translation forests. They decide how good
// an inexact result is, and never whether a result is called exact.
func shortlists() []shortlist {
	return []shortlist{
		{
			beam:     8,
			searches: []pruning{{maxGain: 4, maxLaterGain: math.Inf(1), width: 32}, {maxGain: 3, maxLaterGain: 0, width: 32}},
		},
		{beam: 3, searches: []pruning{{maxGain: 2, maxLaterGain: 0, width: 8}}},
	}
}

func (r *run) setProblem(f *forest.Forest) {
	r.problem = newProblem(budget.NewMeter(r.ctx), f, r.model, r.Scale)
}

func (r *run) rescore() {
	if r.solve() {
		return
	}
	// Pruning makes up to four more attempts, two for each shortlist, which share one budget's worth.
	const prunedAttempts = 4
	r.work /= prunedAttempts
	for _, list := range shortlists() {
		if r.shorten(list) && r.solve() {
			return
		}
	}
	r.result.Forest = r.search(budget.NewMeter(r.ctx), 0, pruning{width: 1}, false).unpack(0)
	r.sumResult()
}

// solve reports whether the current problem was solved within the budget.
// The best derivations come first: if they are too much work, so is the rest.
func (r *run) solve() bool {
	switch {
	case !r.try(r.best):
		return false
	case r.Whole:
		return r.try(r.whole)
	case r.Total:
		return r.try(r.total)
	}
	return true
}

func (r *run) shorten(list shortlist) bool {
	return r.try(func(meter *budget.Meter) {
		for _, cut := range list.searches {
			r.search(meter, 0, cut, false).unpack(list.beam)
		}
		r.setProblem(r.problem.Filter(func(edge int32) bool { return r.problem.shortlisted[edge] }))
	})
}

func (r *run) total(meter *budget.Meter) {
	total, items := r.problem.total(meter)
	r.result.Total, r.result.Items = total, r.result.Items+items
}

func (r *run) whole(meter *budget.Meter) {
	r.result.Forest = r.search(meter, math.Inf(1), noPruning(), false).unpack(math.Inf(1))
	r.sumResult()
}

func (r *run) sumResult() {
	if r.Total {
		r.result.Total = budget.Must(r.result.Forest.Total(r.ctx))
	}
}

// best raises the slack until K derivations lie within it. What one search
// finds shows how much slack is enough, so there are seldom more than two.
func (r *run) best(meter *budget.Meter) {
	const stride = 4 // the least growth of the slack, which cannot double from 0
	k := 1
	if r.K > 1 {
		// The model neither adds derivations nor takes any away.
		k = len(budget.Must(r.problem.KBest(r.ctx, r.K, r.Unique)))
	}
	for slack := 0.0; ; {
		enough := r.unpack(r.search(meter, slack, noPruning(), !r.Exact), k)
		if enough <= slack {
			return
		}
		slack = min(enough, 2*slack+stride)
	}
}

// search returns a prepared search. With stopEarly it gives up as soon as it looks
// like needing more than a small part of the budget, so that pruning starts early.
func (r *run) search(meter *budget.Meter, slack float64, cut pruning, stopEarly bool) *search {
	s := newSearch(r.problem, meter, slack, cut)
	s.prepare(func(edges int32) int64 {
		if !stopEarly {
			return math.MaxInt64 / 2
		}
		// The shares of the budget allowed before the first edge and after the last.
		const atOnce, inAll = 1.0 / 100, 1.0 / 4
		// Each node asks those below it for new rows, so work grows faster than the edges reached.
		reached := float64(edges) / float64(s.NumEdges())
		return int64(float64(r.work)*(atOnce+(inAll-atOnce)*reached*reached) + inAll*workPerEdge*float64(edges))
	})
	r.result.Items += len(s.items)
	return s
}

// unpack makes the result a forest with the k best derivations that s found. It
// returns a slack that is enough for the true k best, or infinity if it cannot tell.
func (r *run) unpack(s *search, k int) (spread float64) {
	// Rows keep little that is further than this below the slack.
	const reach = 16
	for beam := s.slack; beam <= s.slack+reach; beam += 1 + (beam-s.slack)/2 {
		r.result.Forest = s.unpack(beam)
		if k == 1 {
			return 0
		}
		if found := budget.Must(r.result.Forest.KBest(r.ctx, k, r.Unique)); len(found) == k {
			best, last := found[0].Score(), found[k-1].Score()
			if best-last <= s.slack+rounding(best) {
				return s.slack
			}
			return best - last + rounding(best)
		}
	}
	return math.Inf(1)
}

// try reports whether compute ended within the budget. If not, the result is no longer exact.
func (r *run) try(compute func(*budget.Meter)) bool {
	meter := budget.NewMeter(budget.WithWork(r.ctx, r.work))
	err := budget.Try(func() { compute(meter) })
	if err != nil && (r.Exact || !budget.Exceeded(err, budget.Work)) {
		budget.Stop(err)
	}
	r.result.Work += meter.Spent()
	r.result.Exact = r.result.Exact && err == nil
	return err == nil
}
