package search

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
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
		ceiling: semiring.Zero(), meter: meter, unfoldShare: 0.1, parseRate: 1,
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
	const firstRound, growth, mostRounds = 400e3, 4, 32
	allowance, last := min(firstRound, work/16), 0.0
	for range mostRounds {
		start, ceiling := s.spent(), s.ceiling
		left := work - start
		if s.proved() || left < 1.5*last {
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
		allowance, last = growth*allowance, s.spent()-start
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
	s.unfoldShare = max(0.05, s.beam.work/(1.25*s.beam.work+s.spent()-start))
}

// parse adds the best of l to the results, and reports whether the parser finished.
func (s *searcher) parse(l *lattice.Lattice, limit float64) (finished bool) {
	const itemWork, arcWork = 10, 8
	parsed, items, err := s.model.Parse(budget.WithWork(s.ctx, int64(limit)), l, s.floor())
	work := min(limit, float64(itemWork*items+arcWork*len(l.Arcs)))
	rate := (1 + work) / (1 + chartWork(l))
	if budget.Exceeded(err, budget.Work) {
		// Although the next round has more work, it will try a smaller lattice.
		work, rate = limit, 4*limit/(1+chartWork(l))
	} else if err != nil {
		budget.Stop(err)
	}
	s.items, s.limited, s.parseRate = s.items+items, s.limited+work, max(rate, s.parseRate/8)
	if parsed != nil {
		s.results.add(s.ctx, s.meter, parsed)
	}
	return err == nil
}
