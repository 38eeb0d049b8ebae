package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/semiring"
)

// isSubstochastic reports whether each symbol's rules weigh at most 1 together,
// give or take the rounding in a file.
func (g *Grammar) isSubstochastic() bool {
	sums := make([]float64, g.symbols)
	for _, r := range g.phrasal {
		sums[r.lhs] += math.Exp(r.score)
	}
	for _, u := range g.unary {
		sums[u.To] += math.Exp(u.Score)
	}
	for _, readings := range g.lexicon {
		for _, r := range readings {
			sums[r.symbol] += math.Exp(r.score)
		}
	}
	const rounding = 0.01 // of weights printed with few digits
	return slices.Max(sums) < 1+rounding
}

// fillBand sums a sentence without any scaling, and reports whether that was
// safe. Under a substochastic grammar a value's context weighs little more than
// 1, so what underflow loses is nothing beside a total as large as leastTotal.
// With keepAll it keeps what the outside pass needs.
func (c *sums) fillBand(keepAll bool) bool {
	const leastTotal = -550 // a float64 underflows near -708
	if c.band == nil || c.bound != nil || len(c.in.arcs) == 0 || !c.band.takes(c.in) {
		return false
	}
	b := &c.sentence
	b.visit = nil
	if keepAll && !b.keepCells(c.meter, c.band, len(c.in.final)-1) {
		return false
	}
	c.leaving = leaving(c.in.arcs, len(c.in.final))
	b.fill(c.meter, c.band, c.leaving, math.Exp, keepAll)
	c.total = semiring.Zero()
	for to := int32(1); int(to) < len(c.in.final); to++ {
		c.total = semiring.Log.Plus(c.total, math.Log(b.phrase(c.start, 0, to))+c.in.final[to])
	}
	return c.total >= leastTotal
}
