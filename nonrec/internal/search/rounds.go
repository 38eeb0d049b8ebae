package search

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// These numbers share out the work. They were tuned on the reference translation
// forests, and decide whether a proof is reached in time, never whether it holds.
const (
	firstRoundWork  = 400e3    // small, so that an easy forest is answered at once
	firstRoundShare = 1.0 / 16 // of a small budget, which leaves room for two more rounds
	roundGrowth     = 4        // so that all earlier rounds cost a third of the latest
	leastGrowth     = 1.5      // a round with less would mostly repeat the one before
	mostRounds      = 32       // ends a search whose rounds spend next to nothing

	firstUnfoldShare = 0.1  // of a round: parsing usually costs far more than unfolding
	leastUnfoldShare = 0.05 // so that the beam still grows after a costly parse
	unfoldMargin     = 1.25 // an unfolding within this factor of its target is not worth redoing

	itemWork, arcWork = 10, 8 // the steps that a parser takes for an item and for an arc
	unfinishedFactor  = 4     // a parse that was cut short is taken to need this many times its limit
	mostRateFall      = 8     // in one round, so that one cheap parse does not invite a huge lattice
)

// searcher is one search. Its heuristics only choose what to look at next:
// exactness rests on ceiling alone.
type searcher struct {
	ctx     context.Context
	model   Model
	guide   guide
	beam    beam
	results *shortlist
	ceiling float64 // bounds the score of every result that the list may have missed
	items   int

	meter   *budget.Meter // for the steps that have no limit of their own
	limited float64       // the work of those that have
	// These are learnt from round to round: the share of a round that goes to
	// unfolding, and the parser's work for each unit of its estimate.
	unfoldShare, parseRate float64
}

func newSearcher(ctx context.Context, f *forest.Forest, m Model, o Options) *searcher {
	meter := budget.NewMeter(ctx)
	s := &searcher{
		ctx: ctx, model: m, guide: newGuide(ctx, meter, f, m), results: newShortlist(f, max(o.K, 1), o.Unique),
		ceiling: semiring.Zero(), meter: meter, unfoldShare: firstUnfoldShare, parseRate: 1,
	}
	// Making the guide takes time linear in the forest and the grammar, and is not charged.
	s.limited = -float64(meter.Spent())
	if !s.guide.forest.Empty() {
		s.ceiling, s.beam = s.guide.ceiling, newBeam(ctx, s.guide.forest)
	}
	return s
}

// floor returns the least score that would change the results.
func (s *searcher) floor() float64 { return s.results.floor() + scoreRounding }

func (s *searcher) proved() bool { return semiring.IsZero(s.ceiling) || s.ceiling < s.floor() }

func (s *searcher) spent() float64 { return float64(s.meter.Spent()) + s.limited }

// run allows each round several times the work of the one before, and the last
// all that is left. A round with no more than the one before would repeat it.
func (s *searcher) run(work float64) (err error) {
	defer budget.Recover(&err)
	allowance, last := min(firstRoundWork, work*firstRoundShare), 0.0
	for range mostRounds {
		start, ceiling := s.spent(), s.ceiling
		left := work - start
		if s.proved() || left < leastGrowth*last {
			break
		}
		final := 2*allowance > left
		if final {
			allowance = left
		}
		s.round(allowance)
		if final && s.ceiling == ceiling {
			break
		}
		allowance, last = roundGrowth*allowance, s.spent()-start
	}
	return nil
}

func (s *searcher) round(allowance float64) {
	s.widen(allowance * s.unfoldShare)
	if s.beam.lattice == nil {
		return
	}
	start := s.spent()
	c := &candidates{Lattice: s.beam.lattice, guide: s.guide, lost: semiring.Zero()}
	c.lose(s.beam.lost)
	s.narrow(c, allowance/2, allowance/2)
	if c.NumStates() == 0 || s.parse(c.withInputScores(), allowance) {
		s.ceiling = min(s.ceiling, c.lost)
	}
	s.unfoldShare = max(leastUnfoldShare, s.beam.work/(unfoldMargin*s.beam.work+s.spent()-start))
}

// parse adds the best of l to the results, and reports whether the parser finished.
func (s *searcher) parse(l *lattice.Lattice, limit float64) (finished bool) {
	parsed, items, err := s.model.Parse(budget.WithWork(s.ctx, int64(limit)), l, s.floor())
	work := min(limit, float64(itemWork*items+arcWork*len(l.Arcs)))
	rate := (1 + work) / (1 + chartWork(l))
	if budget.Exceeded(err, budget.Work) {
		// Although the next round has more work, it will try a smaller lattice.
		work, rate = limit, unfinishedFactor*limit/(1+chartWork(l))
	} else if err != nil {
		budget.Stop(err)
	}
	s.items += items
	s.limited += work
	s.parseRate = max(rate, s.parseRate/mostRateFall)
	if parsed != nil {
		s.results.add(s.ctx, s.meter, parsed)
	}
	return err == nil
}
