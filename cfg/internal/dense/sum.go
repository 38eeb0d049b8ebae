package dense

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// Weights are plain float64 here, with one binary exponent for each span.
// A cell's values can still spread wider than a float64 reaches. Where that
// may have happened the sum is a lower bound, and is checked against an upper
// bound: a second pass that adds lostAtMost to every value.
const (
	safeExponent = -1000
	lostAtMost   = 0x1p-800
	// tolerance is the share of a total that pruning or underflow may lose: less than half the last printed digit.
	tolerance = 4e-11
	// largestWeight bounds the exponent of any weight or unary chain of the grammar, so
	// that none overflows a cell, or makes more than lostAtMost of what has underflowed.
	largestWeight = 100
	// mostChains gives up on unary rules so deep that their chains are slow to list.
	mostChains = 1 << 21
)

// Summer finds total weights, and what follows from them: the expected uses of
// steps, rules and phrases, and samples. It is safe for concurrent use.
type Summer struct {
	*layout[float64]
	grammar *Grammar
	start   int32
	unary   []link[float64] // the grammar's own, not their closure
	// shifted is what was taken out of the weights of the rules, if anything.
	shifted Bounds
	// depth is the binary exponent of the least weight or unary chain, and at most 0.
	depth int32
	// band is nil unless each symbol's rules weigh at most 1 together.
	band *bandLayout[float64]
	// ceilings returns none if no bound is found, and then nothing is pruned.
	ceilings func() []*sumCeiling
	charts   sync.Pool
}

// NewSummer compiles g, which it may change. It returns nil if a unary cycle diverges.
func NewSummer(meter *budget.Meter, g *Grammar) *Summer {
	if s := newSummer(meter, g); s != nil && s.depth > safeExponent {
		return s
	}
	shifted, ok := g.level(meter)
	if !ok {
		return nil
	}
	s := newSummer(meter, g)
	if s != nil {
		s.shifted = shifted
	}
	return s
}

// newSummer also returns nil if a weight is too large.
func newSummer(meter *budget.Meter, g *Grammar) *Summer {
	program, divergent := closure.Compile(meter, semiring.Log, g.symbols, g.unary)
	if divergent >= 0 {
		return nil
	}
	var least, most float64
	weigh := func(score float64) float64 {
		least = min(least, score)
		most = max(most, score)
		return math.Exp(score)
	}
	listing := budget.NewMeter(budget.WithWork(context.Background(), mostChains))
	chains, _ := closure.Chains(listing, semiring.Log, g.symbols, g.unary)
	for _, chain := range slices.Concat(chains...) {
		weigh(chain.Score)
	}
	s := &Summer{grammar: g, start: g.start, layout: newLayout(g, program, weigh)}
	if most > largestWeight*math.Ln2 {
		return nil
	}
	s.depth = int32(max(least/math.Ln2-1, safeExponent))
	for _, u := range g.unary {
		s.unary = append(s.unary, link[float64]{to: u.To, from: u.From, weight: math.Exp(u.Score)})
	}
	if g.isSubstochastic() {
		s.band = newBandLayout(s.layout, sumLanes(s.kernels))
	}
	s.ceilings = sync.OnceValue(s.findCeilings)
	s.charts.New = func() any { return newSums(s) }
	return s
}

// NewCounter is [NewSummer] for one that tells rules apart, as samples and the uses of rules need.
func NewCounter(meter *budget.Meter, g *Grammar) *Summer {
	g.keepsApart = true
	return NewSummer(meter, g)
}

// Total returns the log of the summed weights of the parses of an acyclic
// input's non-empty paths. It reports false if it cannot vouch for the sum.
func (s *Summer) Total(meter *budget.Meter, steps *scan.Input) (total float64, ok bool) {
	c := s.open(meter, steps)
	if c == nil {
		return 0, false
	}
	ok = c.fillBand(false) || c.fillRows()
	total = c.total + c.in.weight
	c.close()
	return total, ok
}

// open returns a chart for an input, or nil if that is too wide. A chart is
// closed only if its work was not stopped, which may leave values in its cell.
func (s *Summer) open(meter *budget.Meter, steps *scan.Input) *sums {
	if !fits(steps.NumPositions(), s.symbols) {
		return nil
	}
	c := s.charts.Get().(*sums)
	c.meter = meter
	c.bound = nil
	if worthPruning(steps) {
		for _, ceiling := range s.ceilings() {
			in := s.push(steps, ceiling)
			if c.bound == nil || in.weight+ceiling.constant < c.in.weight+c.bound.constant {
				c.in = in
				c.bound = ceiling
			}
		}
	}
	if c.bound == nil {
		c.in = s.push(steps, nil)
	}
	return c
}

// push gives the words what was shifted to them, and their shares of a ceiling unless that is nil.
func (s *Summer) push(steps *scan.Input, ceiling *sumCeiling) pushed {
	shares := s.shifted.Word
	if ceiling != nil {
		shares = ceiling.withShifted
	}
	in := push(steps, semiring.Log, shares)
	in.weight += s.shifted.Constant
	return in
}

func (c *sums) close() {
	const mostKept = 256 // positions; a larger chart would count against the next input's memory
	if len(c.in.final) <= mostKept {
		c.meter = nil
		c.charts.Put(c)
	}
}

// fillRows fills the chart, and reports whether its total is within the tolerance.
func (c *sums) fillRows() bool {
	allowance := c.firstAllowance()
	for {
		c.run(c.in.arcs, allowance)
		excess := c.lostWeight() - c.total - math.Log(tolerance/2)
		if !(excess > 0) { // which holds too if nothing was found and nothing lost
			break
		}
		allowance -= excess + 1 // what is lost falls a little slower than the allowance
	}
	if math.IsNaN(c.total) || math.IsInf(c.total, 1) {
		return false
	}
	if !c.risky || c.underflowIsSlight() {
		return true
	}
	upper := newSums(c.Summer)
	upper.meter = c.meter
	upper.in = c.in
	upper.bound = c.bound
	upper.floor = lostAtMost
	upper.run(c.in.arcs, allowance)
	most := semiring.Log.Plus(upper.total, upper.lostWeight())
	return semiring.IsZero(most) || most-c.total < tolerance
}

// The layout of a float64.
const mantissaBits, exponentBias = 52, 1023

func exponentOf(x float64) int32 { return int32(math.Float64bits(x)>>mantissaBits) - exponentBias }

// powerOfTwo returns 0 where 2^exponent is too small for a normal float64.
func powerOfTwo(exponent int32) float64 {
	return math.Float64frombits(uint64(max(exponent+exponentBias, 0)) << mantissaBits)
}

// atLeastPower returns 2^exponent, or more where that is out of range.
func atLeastPower(exponent int32) float64 {
	return powerOfTwo(min(max(exponent, safeExponent), exponentBias+1)) // the last is infinity
}
