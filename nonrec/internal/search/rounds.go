package search

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/search/relax"
	"github.com/espalier/espalier/semiring"
)

// These numbers share out the work. They were tuned on half of the reference
// translation forests, and decide whether a proof is reached in time, never whether it holds.
const (
	firstRoundWork  = 400e3    // small, so that an easy forest is answered at once
	firstRoundShare = 1.0 / 16 // of a small budget, which leaves room for two more rounds
	roundGrowth     = 4        // so that all earlier rounds cost a third of the latest
	leastGrowth     = 1.5      // a round with less would mostly repeat the one before
	lastShare       = 0.25     // of the budget is left for the last guess, or else added
	mostRounds      = 32       // ends a search whose rounds spend next to nothing

	// These shares of a round go to unfolding. The loose beam's lattice costs far more to parse than to make.
	looseShare, tightShare = 0.1, 0.5
	unfoldMargin           = 1.25 // an unfolding within this factor of its target is not worth redoing
	// An unfolding that is wide enough for a proof may take this many rounds' work, up to this share of what is left.
	proofRounds, proofShare = 8, 0.7
	siftPerState            = 200 // is allowed beside the round's work, so that a lattice that was dear to make is used

	itemWork, arcWork = 10, 8 // the steps that a parser takes for an item and for an arc
	unfinishedFactor  = 4     // a parse that was cut short is taken to need this many times its limit
	mostRateFall      = 8     // in one round, so that one cheap parse does not invite a huge lattice
)

// searcher is one search. Its heuristics only choose what to look at next:
// exactness rests on ceiling alone.
type searcher struct {
	ctx       context.Context
	model     Model
	guide     guide
	marginals []float64 // of the guide's edges
	results   *shortlist
	ceiling   float64 // bounds the score of every result that the list may have missed
	items     int

	// The loose beam is ranked by the word bound. The tight one is ranked by the
	// automaton, and nil before there is one. It lacks edges that score up to unranked.
	loose, tight *beam
	unranked     float64
	automaton    *relax.Automaton
	productWork  float64 // what it took to intersect the automaton with the forest
	productRate  float64 // the same for each unit of its estimate
	sample       *lattice.Lattice
	onlyBest     bool // the best parse under the automaton's grammar is all that is wanted

	work    float64       // the budget
	meter   *budget.Meter // for the steps that have no limit of their own
	limited float64       // the work of those that have
	// parseRate is learnt from round to round: the parser's work for each unit of its estimate.
	parseRate float64
}

func newSearcher(ctx context.Context, f *forest.Forest, m Model, o Options) *searcher {
	meter := budget.NewMeter(ctx)
	s := &searcher{
		ctx: ctx, model: m, guide: newGuide(ctx, meter, f, m), results: newShortlist(f, max(o.K, 1), o.Unique),
		ceiling: semiring.Zero(), onlyBest: o.K <= 1, meter: meter, parseRate: 1,
	}
	// Making the guide takes time linear in the forest and the grammar, and is not charged.
	s.limited = -float64(meter.Spent())
	if f := s.guide.forest; !f.Empty() {
		s.ceiling = s.guide.ceiling
		s.marginals = budget.Must(f.Marginals(ctx, semiring.Viterbi))
		s.loose = wordBeam(ctx, f, s.marginals)
		s.work = o.work(wordsOfBest(f, s.marginals))
	}
	return s
}

func wordsOfBest(f *forest.Forest, marginals []float64) float64 {
	words := make([]float64, f.NumNodes())
	for v := range forest.Symbol(f.NumNodes()) {
		from, to := f.Edges(v)
		edge := from + int32(slices.Index(marginals[from:to], slices.Max(marginals[from:to])))
		for _, child := range f.Children(edge) {
			if child.IsNode() {
				words[v] += words[child]
			} else {
				words[v]++
			}
		}
	}
	return words[f.Root()]
}

// floor returns the least score that would change the results.
func (s *searcher) floor() float64 { return s.results.floor() + scoreRounding }

func (s *searcher) proved() bool { return semiring.IsZero(s.ceiling) || s.ceiling < s.floor() }

func (s *searcher) spent() float64 { return float64(s.meter.Spent()) + s.limited }

func (s *searcher) left() float64 { return s.work - s.spent() }

// run tightens the automaton between small rounds. Then it allows each round
// several times the work of the one before, and the last all that is left.
// A round with no more than the one before would repeat it.
func (s *searcher) run() (err error) {
	defer budget.Recover(&err)
	allowance, last := min(firstRoundWork, s.work*firstRoundShare), 0.0
	steps := tightenings()
	for range mostRounds {
		if s.proved() || s.left() < leastGrowth*last {
			break
		}
		start, ceiling := s.spent(), s.ceiling
		final := 2*allowance > s.left()
		if final {
			allowance = s.left()
		}
		s.round(allowance, final)
		if final && s.ceiling == ceiling {
			break
		}
		last = s.spent() - start
		if len(steps) > 0 && !s.proved() && s.worthTaking(steps[0], allowance) {
			s.tighten(steps[0])
			steps = steps[1:]
			last = 0 // under another bound, even a small round is new
			allowance *= leastGrowth
		} else {
			allowance *= roundGrowth
		}
	}
	s.lastGuess()
	return nil
}

// lastGuess looks for a better result once there is no hope of a proof. The rounds
// may have spent their work on bounds, and the tight beam lacks edges that the loose one has.
func (s *searcher) lastGuess() {
	if s.proved() || s.automaton == nil {
		return
	}
	s.work = max(s.work, s.spent()+lastShare*s.work)
	s.widen(s.loose, s.left()*looseShare, 0)
	if s.loose.Lattice != nil {
		c := candidates{Lattice: s.loose.Lattice, guide: s.guide, lost: s.ceiling}
		s.guess(c, s.left()/2)
	}
}

func (s *searcher) round(allowance float64, final bool) {
	c, ok := s.unfold(allowance, final)
	if !ok {
		return
	}
	if s.automaton == nil {
		s.narrow(&c, c.wordBounds(), allowance/2)
		s.parse(&c, allowance)
		return
	}
	forSifting := allowance + siftPerState*float64(c.NumStates())
	if final && c.lost >= s.floor() {
		// A proof is unlikely now, so most of what is left goes to a better result.
		s.sift(c, min(forSifting, s.left()/3))
		s.guess(c, s.left())
		return
	}
	s.guess(c, min(allowance, s.left())/2)
	s.sift(c, min(forSifting, s.left()))
}

// unfold widens the tight beam or, if even the sentences that tie for its best are too many, the loose one.
func (s *searcher) unfold(allowance float64, final bool) (c candidates, ok bool) {
	c = candidates{guide: s.guide, lost: semiring.Zero()}
	b := s.tight
	if b != nil {
		forProof := min(s.left()*proofShare, allowance*proofRounds)
		if s.unranked+s.guide.constant >= s.floor() {
			forProof = 0
		}
		target := allowance * tightShare
		if final {
			target /= 2 // it may be passed twice over, and no later round can use the lattice
		}
		s.widen(b, target, forProof)
	}
	if b != nil && b.Lattice != nil {
		c.lose(s.unranked)
	} else {
		b = s.loose
		s.widen(b, allowance*looseShare, 2*allowance*looseShare)
	}
	c.Lattice = b.Lattice
	c.lose(b.Lost)
	return c, c.Lattice != nil
}

// parse adds the best of the candidates to the results, and reports whether the parser finished.
func (s *searcher) parse(c *candidates, limit float64) (finished bool) {
	if c.Lattice == nil {
		return false
	}
	if c.NumStates() > 0 && !s.parseLattice(c.withInputScores(), limit) {
		return false
	}
	s.ceiling = min(s.ceiling, c.lost)
	return true
}

func (s *searcher) parseLattice(l *lattice.Lattice, limit float64) (finished bool) {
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
