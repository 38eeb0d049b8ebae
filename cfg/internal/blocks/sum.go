package blocks

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// Sums are plain float64, scaled so that the largest value of a cell is 1. Whatever is
// tiny beside that, be it a value, a weight or a factor, is dropped, which keeps slow
// subnormal numbers rare. So a total is a lower bound, and is used only if an upper
// bound agrees with it. The first comes at no cost: each cell carries a bound on what
// any of its values lacks. That grows with the length of a span. Where it has become too
// loose, a second pass adds to every value all that it may have lost in its own cell.
const (
	// The product of two values that are not tiny is a normal number.
	tiny    = 0x1p-500
	logTiny = -500 * math.Ln2
	// lostAtMost is far more than the tiny terms of one value can sum to, even with the largest weights.
	lostAtMost = 0x1p-430
	// largestMass keeps that so, and outside values from overflow.
	largestMass = 0x1p20
	// agreement is how close the logarithms of the bounds must be: closer than results are printed.
	agreement = 1e-11
)

// measure finds the masses, and reports whether they allow sums.
func (w *weights) measure(g *Grammar, chains [kinds][]entry) bool {
	masses := make([]float64, g.width)
	for _, r := range g.binary {
		masses[r.parent] += math.Exp(r.score)
	}
	w.ruleMass = slices.Max(masses)
	clear(masses)
	for _, e := range slices.Concat(chains[:]...) {
		masses[e.to] += math.Exp(e.score)
	}
	w.chainMass = max(1, slices.Max(masses))
	return w.ruleMass <= largestMass && w.chainMass <= largestMass
}

// largestScale returns a scale at which no split's factor and no word's weight is above 1.
func (c *chart) largestScale(span *span) float64 {
	scale := semiring.Zero()
	for _, s := range span.splits[plain] {
		scale = max(scale, s.left.scale+s.right.scale)
	}
	for _, a := range span.arcs {
		for _, i := range c.readings.At(a.Terminal) {
			scale = max(scale, a.score+c.lexical[i].score)
		}
	}
	return scale
}

// normalize rescales a new cell, and bounds what it lacks.
func (c *chart) normalize(cell *span) {
	if c.roundsUp {
		addToAll(cell.values, lostAtMost*c.chainMass)
	}
	most := lostAtMost
	for _, x := range cell.values {
		if x > most {
			most = x
		}
	}
	for i, x := range cell.values {
		if x *= 1 / most; x < tiny {
			x = 0
		}
		cell.values[i] = x
	}
	cell.scale += math.Log(most)

	// No value is above 1, so the product of two lacks at most (1+a)(1+b) - 1.
	inherited := 0.0
	for _, s := range cell.splits[plain] {
		inherited += max(s.factor, tiny) * (s.left.lost + s.right.lost + s.left.lost*s.right.lost)
	}
	cell.lost = c.chainMass*(c.ruleMass*inherited+2*lostAtMost)/most + tiny
}

func addToAll(values []float64, x float64) {
	for i := range values {
		values[i] += x
	}
}

// Total returns the log of the summed weights of the parses of an acyclic input.
// It reports false if it cannot vouch for the sum.
func (g *Grammar) Total(meter *budget.Meter, in *scan.Input) (total float64, ok bool) {
	if g.sum() == nil {
		return 0, false
	}
	c := g.open(meter, in, semiring.Log, g.sum())
	defer c.close()
	return c.total(in)
}

// total leaves the lower bounds in the chart.
func (c *chart) total(in *scan.Input) (total float64, ok bool) {
	c.fillAll()
	total = c.overSentences(semiring.Log)
	if semiring.IsZero(total) {
		return total, c.hasNoParse(in)
	}
	lost := 0.0 // as a share of the total
	for to := int32(1); int(to) < len(c.final); to++ {
		if whole := c.at(0, to); whole.values != nil && !semiring.IsZero(c.final[to]) {
			lost += math.Exp(math.Log(whole.lost) + whole.scale + c.final[to] - total)
		}
	}
	if lost < agreement {
		return total, true
	}
	upper := c.open(c.meter, in, semiring.Log, c.weights)
	defer upper.close()
	upper.roundsUp = true
	upper.fillAll()
	// The passes have other scales, whose logarithms are rounded in other ways.
	const rounding = 1e-14
	return total, upper.overSentences(semiring.Log)-total < agreement+rounding*math.Abs(total)
}

// hasNoParse tells an input without a parse from one whose parses were all dropped. Scores drop nothing.
func (c *chart) hasNoParse(in *scan.Input) bool {
	best := c.Open(c.meter, in)
	if best == nil {
		return false
	}
	defer best.Close()
	return semiring.IsZero(best.Score())
}
