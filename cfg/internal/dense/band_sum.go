package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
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

// runBand sums a sentence without any scaling, and reports whether that was
// safe. Under a substochastic grammar a value's context weighs little more than
// 1, so what underflow loses is nothing beside a total as large as leastTotal.
func (c *sums) runBand(meter *budget.Meter, in pushed) (total float64, ok bool) {
	const leastTotal = -550 // a float64 underflows near -708
	if c.band == nil || len(in.arcs) == 0 || !c.band.takes(in) {
		return 0, false
	}
	c.sentence.fill(meter, c.band, leaving(in.arcs, len(in.final)), math.Exp, false)
	total = semiring.Zero()
	for to := int32(1); int(to) < len(in.final); to++ {
		total = semiring.Log.Plus(total, math.Log(c.sentence.phrase(c.start, 0, to))+in.final[to])
	}
	return total, total >= leastTotal
}
