package cfg

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/corner"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// method is how a chart's input is to be parsed.
type method int

const (
	plainChart    method = iota
	denseParser          // or the plain chart, if the weights or the input turn out not to fit
	alreadyParsed        // by a trial run of Earley, whose result is in the chart
)

// chooseMethod is the one choice between the plain chart and the dense parser.
func (c *chart) chooseMethod(ctx context.Context, algorithm Algorithm) method {
	if !c.suitsDense(algorithm) {
		return plainChart
	}
	return c.denseUnlessLinear(ctx, algorithm)
}

func (c *chart) denseUnlessLinear(ctx context.Context, algorithm Algorithm) method {
	if algorithm != Auto || !c.hasLongPath() {
		return denseParser
	}
	if err := c.tryLinearEarley(ctx); err != nil {
		return denseParser
	}
	return alreadyParsed
}

// suitsDense reports whether the dense parser is likely to win. It pays a fixed
// price for each span, and gains where scores prune or most spans are phrases anyway.
func (c *chart) suitsDense(algorithm Algorithm) bool {
	// An input of so few steps is parsed sooner than a grammar is compiled for the dense parser.
	const smallInput = 16
	in := c.input
	if algorithm == Earley || !in.Lattice.Sorted() || !fitsFloat32(in.Lattice) {
		return false
	}
	branches := len(in.Steps) > smallInput && len(in.Steps) >= in.NumPositions()
	return algorithm == CKY || c.weighted || branches
}

// fitsFloat32 reports whether no sum of l's scores can overflow in single precision.
// Some programs write 1e99 or the like for an arc that is all but impossible.
func fitsFloat32(l *lattice.Lattice) bool {
	const largest = 1e30 // a hundred million of these still sum to less than math.MaxFloat32
	huge := func(score float64) bool { return math.Abs(score) > largest && !semiring.IsZero(score) }
	return !slices.ContainsFunc(l.Final, huge) &&
		!slices.ContainsFunc(l.Arcs, func(arc lattice.Arc) bool { return huge(arc.Score) })
}

func (c *chart) hasLongPath() bool {
	return c.input.NumPositions() >= corner.LongInput && c.input.LongestPath() >= corner.LongInput
}

// tryLinearEarley runs Earley for as long as its work looks linear in the input:
// on a nearly deterministic grammar that beats any cubic parser.
func (c *chart) tryLinearEarley(ctx context.Context) error {
	// These are ample for such a grammar, and small beside a cubic parse of a long input.
	const workPerPosition, workPerStep = 500, 10
	work := workPerPosition*int64(c.input.NumPositions()) + workPerStep*int64(len(c.input.Steps))
	meter := c.meter
	c.meter = budget.NewMeter(budget.WithWork(ctx, work))
	err := budget.Try(func() { c.deduce(Earley) })
	c.meter = meter
	return err
}
