package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// A sum is pruned by a bound on the weight of the derivations that it loses.
//
// A [sumCeiling] gives each word a share u, such that all parses of a sentence
// together weigh at most C times the product of its words' shares. The input is
// pushed with those shares in its scores. Counted with them, the paths from any
// position to the end then weigh 1, and those from the start to i weigh a(i).
//
// An item x is a symbol, or the symbols that lead to a slot. Its yardstick y(x)
// is the weight of one fixed derivation of x, from words whose shares are 1.
//
// Claim: the outside weight of x between i and k is at most a(i) C / y(x).
// Proof: take a path to i and a path from k, and put the words of the yardstick
// between them. Each context of x, filled with that fixed derivation, is a
// different parse of this sentence. So y(x) times the weight of the contexts is at
// most C times the shares of the two paths. Now sum over the paths. The same holds
// for a left part x from i to j with a phrase z from j to k, and y(x) y(z).
//
// Call inside(x) / y(x) the mass of x. To leave out a left part with a phrase loses,
// by the claim, at most a(i) C mass(x) mass(z); an arc from i loses at most a(i) C times
// its weight. Either is left out where that is below an allowance, and
// these bounds are added up as the chart is filled. They use inside
// weights that are pruned already, which is enough: charge each lost derivation to
// a lowest step of it that was left out, below which nothing is missing. The total
// stands only if the sum of the bounds is within the tolerance of it; otherwise the
// chart is filled again with less allowance. So no guess below bears on a result.

// leastMass stands for any mass that underflows.
const leastMass = 0x1p-1000

// pruner is the part of a chart that decides what to leave out.
type pruner struct {
	// bound is nil if the input is not pruned.
	bound *sumCeiling
	// perYardstick is 1 / y, by place in a cell. If nothing is to be pruned it is
	// infinite, so that no bound compares as small.
	perYardstick, infinite []float64
	// allowance is the log of the weight that one omission may lose.
	allowance float64
	// cuts has, by position, the binary exponent of a mass that weighs no more than that.
	cuts []int32
	lost float64 // in allowances
	// spread is what a mass of 1 in every cell, relative to the cell's exponent, would come to in allowances.
	spread float64
}

// narrowPositions is the size of a first pass, which costs about as much as a long sentence.
const narrowPositions = 40

// worthPruning reports whether an input has alternatives, and is large enough to repay a narrow pass.
func worthPruning(steps *scan.Input) bool {
	n := steps.NumPositions()
	return n >= 2*narrowPositions && steps.LongestPath() < n-1
}

// wordScore returns the score of an arc without its word's share.
func (c *sums) wordScore(a arc) float64 {
	if c.bound == nil {
		return a.score
	}
	return a.score - c.bound.shares[a.word]
}

// behind returns the log of a(i), by position.
func (c *sums) behind() []float64 {
	behind := semiring.Zeros(len(c.in.final))
	behind[0] = 0
	for _, a := range c.in.arcs {
		behind[a.to] = semiring.Log.Plus(behind[a.to], behind[a.from]+a.score)
	}
	return behind
}

// allow prepares a pass, and returns the arcs that it needs. An allowance of minus infinity prunes nothing.
func (c *sums) allow(allowance float64, arcs []arc) []arc {
	c.allowance = allowance
	c.lost = 0
	c.spread = 0
	c.cuts = resize(c.cuts, len(c.in.final))
	if semiring.IsZero(allowance) {
		if c.infinite == nil {
			c.infinite = slices.Repeat([]float64{math.Inf(1)}, c.width)
		}
		c.perYardstick = c.infinite
		clear(c.cuts)
		return arcs
	}
	c.perYardstick = c.bound.perYardstick
	behind := c.behind()
	for position := range behind {
		cut := math.Floor((allowance - behind[position] - c.bound.constant) / math.Ln2)
		c.cuts[position] = int32(min(max(cut, dead), -dead))
	}
	var kept []arc
	for _, a := range arcs {
		if bound := math.Exp(behind[a.from] + a.score + c.bound.constant - allowance); bound < 1 {
			c.lost += bound
		} else {
			kept = append(kept, a)
		}
	}
	return kept
}

// lostWeight returns the log of a bound on what the last pass left out.
func (c *sums) lostWeight() float64 { return math.Log(c.lost) + c.allowance }

// underflowIsSlight reports whether the claim shows that the total would be
// within the tolerance even if every value of every cell had lost lostAtMost.
func (c *sums) underflowIsSlight() bool {
	if semiring.IsZero(c.allowance) {
		return false
	}
	mass := lostAtMost * slices.Max(c.perYardstick) * float64(c.width)
	return math.Log(c.lost+c.spread*mass)+c.allowance-c.total < math.Log(tolerance)
}

// likeliest returns the arcs between the given number of positions with the greatest a(i).
func (c *sums) likeliest(positions int) []arc {
	behind := c.behind()
	least := slices.Sorted(slices.Values(behind))[max(0, len(behind)-positions)]
	poor := func(a arc) bool { return behind[a.from] < least || behind[a.to] < least }
	return slices.DeleteFunc(slices.Clone(c.in.arcs), poor)
}

// firstAllowance sums the parses over ever more of the likeliest positions. That is no more than
// the total, and its tolerance is shared among the omissions to be expected.
func (c *sums) firstAllowance() float64 {
	const (
		sizeGrowth = 2
		settled    = 1 // nats; a pass that adds less to the total is the last narrow one
		// Most omissions are far below the allowance. On recognisers' lattices they
		// add up to less than this many allowances for each pair of positions.
		lostPerPair = 8
	)
	if c.bound == nil {
		return semiring.Zero()
	}
	n := len(c.in.final)
	allowance := semiring.Zero()
	for size := narrowPositions; sizeGrowth*size <= n; size *= sizeGrowth {
		c.run(c.likeliest(size), allowance)
		known := allowance
		if share := c.total + math.Log(tolerance/2/(lostPerPair*float64(n*n))); share > known {
			allowance = min(share, c.bound.constant)
		}
		if allowance < known+settled {
			break
		}
	}
	return allowance
}
