package cfg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/espalier/espalier/cfg/internal/dense"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Search says which parses [Parser.Near] must find.
type Search struct {
	// K asks for the K best parses, or with Unique the best parse of each of
	// the K best sentences. 0 means 1.
	K      int
	Unique bool
	// Spellings, unless nil, tells sentences apart in place of the lattice's table of
	// words, which may have one word for all that the grammar lacks.
	Spellings []string
	// Floor, unless nil, waives the parses that score below it, which can save much work.
	Floor     *float64
	Algorithm Algorithm
	// Workers, unless nil, says how many threads may share the next pass over a large lattice.
	Workers func() int

	round *round // nil unless sentences are listed in rounds
}

// Margins are distances below the best score, in nats.
const (
	// narrowestMargin, a factor of 20, often holds the next few parses already.
	narrowestMargin = 3
	// Past widestMargin so little is pruned that doubling again only repeats work.
	widestMargin = 200
	// marginSlack keeps a parse on the very edge of a margin inside it.
	marginSlack = 0.01
)

func (s Search) firstMargin() float64 {
	if s.K > 1 {
		return narrowestMargin
	}
	return 0
}

func (s Search) floor() float64 {
	if s.Floor == nil {
		return semiring.Zero()
	}
	return *s.Floor
}

// Near returns a forest that holds the parses asked for, and usually few
// others, with the number of items deduced. It is the fast way to the best parses.
//
// If the work budget of ctx ends after some parse was found, Near returns the
// error and also a forest with the best parses known.
func (p *Parser) Near(ctx context.Context, l *lattice.Lattice, s Search) (f *forest.Forest, items int, err error) {
	if s.Spellings != nil && len(s.Spellings) != len(l.Words) {
		return nil, 0, fmt.Errorf("Search.Spellings has %d words, but the lattice has %d", len(s.Spellings), len(l.Words))
	}
	if s.Unique && s.K > 1 {
		return p.nearInRounds(ctx, l, s)
	}
	return p.near(ctx, l, s)
}

func (p *Parser) near(ctx context.Context, l *lattice.Lattice, s Search) (f *forest.Forest, items int, err error) {
	defer budget.Recover(&err)
	c := p.open(ctx, l)
	defer p.close(c)
	switch c.chooseSearchMethod(ctx, s.Algorithm) {
	case plainChart:
		return c.parse(s.Algorithm), c.nodes.Len(), nil
	case alreadyParsed:
		return c.builder.Finish(c.root), c.nodes.Len(), nil
	}
	if c.input.Acyclic {
		if f, items, err := c.searchBlocks(ctx, s); f != nil || err != nil {
			return f, items, err
		}
	}
	v, _ := p.viterbi()
	if v == nil {
		return c.parse(s.Algorithm), c.nodes.Len(), nil
	}
	var unproved error
	if paths := c.listedPaths(); paths != nil {
		items, unproved = c.keepBestPaths(v, paths, s)
	}
	if unproved != nil {
		ctx = budget.WithoutWork(ctx) // only the best of the paths tried are left to parse
	}
	f, more, err := c.search(ctx, v, s)
	return f, items + more, cmp.Or(unproved, err)
}

// search is Near by the dense parser.
func (c *chart) search(ctx context.Context, v *dense.Viterbi, s Search) (*forest.Forest, int, error) {
	in := v.Open(c.meter, c.input, s.Workers)
	defer in.Close()
	f, err := widen(ctx, s, in.BestScore, func(margin float64) *forest.Forest {
		var marks dense.Marks
		if in.Search(margin, in.Ceiling()-s.floor()) {
			marks = in.Mark(margin, s.Unique)
		}
		c.restrict(marks)
		return c.parse(Earley)
	})
	switch {
	case errors.Is(err, dense.ErrTooWide):
		c.region = nil
		return c.parse(Earley), in.Phrases + c.nodes.Len(), nil
	case budget.Exceeded(err, budget.Work):
		err = &budget.UnprovedError{Limit: err, Bound: max(in.Bound(), c.emptyBound())}
		f = c.bestKnown(in, s, f)
	}
	return f, in.Phrases, err
}

// widen builds the forest of the parses near the best, with a wider margin
// until it is sure to hold the K best. On an error it returns the last forest built.
func widen(
	ctx context.Context, s Search, bestScore func() float64, within func(margin float64) *forest.Forest,
) (f *forest.Forest, err error) {
	defer budget.Recover(&err)
	for margin := s.firstMargin(); ; {
		f = within(margin)
		if s.K <= 1 || f.Empty() || semiring.IsZero(bestScore()) || math.IsInf(margin, 1) {
			return f, nil
		}
		best, err := s.spelled(f).KBest(ctx, s.K, s.Unique)
		if err != nil {
			return f, err
		}
		last := best[len(best)-1].Score()
		switch sure := bestScore() - margin; {
		case sure <= s.floor() || len(best) == s.K && last >= sure:
			return f, nil
		case s.round.endsAt(f, best, sure):
			return f, nil
		case len(best) == s.K:
			margin = min(s.round.growth(f)*margin, bestScore()-last+marginSlack)
		case margin < widestMargin:
			margin *= s.round.growth(f)
		default:
			margin = math.Inf(1)
		}
	}
}

// emptyBound returns the best score of the empty sentence, which the dense parser leaves out.
func (c *chart) emptyBound() float64 {
	_, empty := c.viterbi()
	if semiring.IsZero(empty) {
		return empty
	}
	_, final := c.input.Scores(semiring.Viterbi)
	return empty + final[0]
}

// bestKnown returns the best parses known when the budget ended, or nil.
func (c *chart) bestKnown(in *dense.Input, s Search, built *forest.Forest) *forest.Forest {
	if built != nil {
		return built
	}
	c.meter.LiftWorkLimit()
	margin := s.firstMargin()
	if !in.RestoreBest(margin) {
		return nil
	}
	c.restrict(in.Mark(margin, s.Unique))
	return c.parse(Earley)
}

// recognizeDensely decides emptiness with the dense parser, if it can.
func (c *chart) recognizeDensely() (found bool, items int, ok bool) {
	v, empty := c.viterbi()
	if v == nil {
		return false, 0, false
	}
	if !semiring.IsZero(empty) && c.input.IsFinal(0) {
		return true, 0, true
	}
	in := v.Open(c.meter, c.input, nil)
	defer in.Close()
	found, err := in.Any()
	if err != nil && !errors.Is(err, dense.ErrTooWide) {
		budget.Stop(err)
	}
	return found, in.Phrases, err == nil
}
