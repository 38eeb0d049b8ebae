package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/semiring"
)

// equations say that the weight of all derivations of a symbol is its weight as
// a tag plus the sum over its other rules. Tags are given as scores, by symbol.
type equations struct {
	*Summer
	phrasal []float64 // by rule: its weight
	weights []float64 // by symbol: the last solution
}

func newEquations(s *Summer) *equations {
	e := &equations{Summer: s, weights: make([]float64, s.symbols)}
	for _, r := range s.grammar.phrasal {
		e.phrasal = append(e.phrasal, math.Exp(r.score))
	}
	return e
}

// byWords weighs each tag as all its words together, which suits a PCFG.
func (e *equations) byWords() []float64 {
	tags := semiring.Zeros(e.symbols)
	for _, readings := range e.grammar.lexicon {
		for _, r := range readings {
			tags[r.symbol] = semiring.Log.Plus(tags[r.symbol], r.score)
		}
	}
	return tags
}

// byPotential gives each tag its potential (see [Bounds]), which suits a grammar whose
// weights are so far apart that a sum is hardly more than its best term. It may return nil.
func (e *equations) byPotential() []float64 {
	rules := e.grammar.phrasalAndUnary()
	tags := e.grammar.findPotential(rules)
	if tags == nil {
		return nil
	}
	raise(tags, rules, e.start)
	for symbol, score := range e.byWords() {
		if semiring.IsZero(score) {
			tags[symbol] = score
		}
	}
	return tags
}

func withBonus(tags []float64, bonus float64) []float64 {
	tags = slices.Clone(tags)
	for symbol := range tags {
		tags[symbol] += bonus
	}
	return tags
}

// withBestBonus raises all tags alike. That lowers the words' shares, until the sum over all
// derivations grows fast. The bound of a sentence of typical length is convex in the bonus.
func (e *equations) withBestBonus(tags []float64) []float64 {
	const (
		typicalLength = 20
		// Steps are in nats a word. The first is enough for a grammar without weights to converge.
		firstStep, lastStep = 32.0, 0.05
	)
	bonus := -firstStep
	least := e.solve(withBonus(tags, bonus)) - typicalLength*bonus
	for step := firstStep; step > lastStep; step /= 2 {
		for _, other := range []float64{bonus + step, bonus - step} {
			if cost := e.solve(withBonus(tags, other)) - typicalLength*other; cost < least {
				bonus, least = other, cost
				break
			}
		}
	}
	return withBonus(tags, bonus)
}

// leastWeight covers whatever underflows in the equations.
const leastWeight = 0x1p-500

// product returns the weight of a rule's derivations, or a little more.
func (e *equations) product(rule int) float64 {
	product := e.phrasal[rule]
	for _, symbol := range e.grammar.phrasal[rule].rhs {
		product *= e.weights[symbol]
		if product < leastWeight {
			product = leastWeight
		}
	}
	return product
}

// solve returns the log of a bound on the weight of all derivations of the start symbol, or infinity.
// Any weights that are no less than the equations make of them are such bounds, by induction on
// height. Iteration would only approach those from below, so each round overshoots.
func (e *equations) solve(tags []float64) float64 {
	const (
		mostRounds = 100 // to give up only costs lower tags
		overshoot  = 1.02
	)
	own, sums := make([]float64, e.symbols), make([]float64, e.symbols)
	for symbol, score := range tags {
		own[symbol] = math.Exp(score) + leastWeight
	}
	copy(e.weights, own)
	for range mostRounds {
		copy(sums, own)
		for i := range e.phrasal {
			sums[e.grammar.phrasal[i].lhs] += e.product(i)
		}
		for _, u := range e.unary {
			sums[u.to] += u.weight * e.weights[u.from]
		}
		bounded := true
		for symbol, sum := range sums {
			if !(sum < 1/leastWeight) {
				return math.Inf(1)
			}
			bounded = bounded && sum <= e.weights[symbol]
			e.weights[symbol] = sum * overshoot
		}
		if bounded {
			return math.Log(sums[e.start])
		}
	}
	return math.Inf(1)
}
