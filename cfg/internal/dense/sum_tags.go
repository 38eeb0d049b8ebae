package dense

import (
	"math"
	"slices"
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

// chooseTags returns scores for the tags that make a tight [sumCeiling], and its constant. The higher
// they are the smaller are the words' shares, until the sum over all derivations grows fast.
func (e *equations) chooseTags() (tags []float64, constant float64) {
	const (
		// Steps are in nats a word. The first is enough for a grammar without weights to converge.
		firstStep = 32
		// room is left below the best bonus while single tags are lifted.
		room = 0.5
	)
	tags = make([]float64, e.symbols)
	for _, readings := range e.lexicon {
		for _, r := range readings {
			tags[r.symbol] += r.weight
		}
	}
	for symbol, weight := range tags {
		tags[symbol] = math.Log(weight)
	}
	tags = e.withBestBonus(withBonus(tags, -firstStep), firstStep)
	if lifted := e.liftRare(withBonus(tags, -room)); lifted != nil {
		tags = e.withBestBonus(lifted, room)
	}
	return tags, e.solve(tags)
}

func withBonus(tags []float64, bonus float64) []float64 {
	tags = slices.Clone(tags)
	for symbol := range tags {
		tags[symbol] += bonus
	}
	return tags
}

// withBestBonus adds to all tags what minimises the bound of a sentence of typical length, which is convex in it.
func (e *equations) withBestBonus(tags []float64, firstStep float64) []float64 {
	const (
		typicalLength = 20
		lastStep      = 0.05
	)
	bonus, least := 0.0, e.solve(tags)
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

// liftRare raises the tags that the derivations hardly use, which costs the constant little.
// Under a grammar with sharpened weights that is nearly all of them. It returns nil if there is little to gain.
func (e *equations) liftRare(tags []float64) (lifted []float64) {
	const (
		rounds   = 16
		rare     = 0.02 // uses in a derivation
		worthIt  = 1.5  // nats of room, on average over the tags
		dearest  = 0.5  // nats that one round may add to the constant
		smallest = 0.02 // share of the room that a round takes
	)
	constant := e.solve(tags)
	for range rounds {
		if math.IsInf(constant, 1) {
			break
		}
		room, mean := e.roomBelow(rare, tags)
		if !(mean > worthIt) {
			break
		}
		// Tags that occur together cannot all take their whole room.
		for share := 0.5; ; share /= 2 {
			if share < smallest {
				return lifted
			}
			next := slices.Clone(tags)
			for symbol := range next {
				next[symbol] += share * room[symbol]
			}
			if raised := e.solve(next); raised < constant+dearest {
				tags, lifted, constant = next, next, raised
				break
			}
		}
	}
	return lifted
}

// roomBelow returns the log of how far the expected uses of each tag, in the
// last solution, are below the given number, and the mean of that.
func (e *equations) roomBelow(uses float64, tags []float64) (room []float64, mean float64) {
	const rounds = 20 // the depth to which uses are followed; this only steers a search
	outside, next := make([]float64, e.symbols), make([]float64, e.symbols)
	for range rounds {
		clear(next)
		next[e.start] = 1 / e.weights[e.start]
		for i := range e.grammar.phrasal {
			r := &e.grammar.phrasal[i]
			ruleUses := outside[r.lhs] * e.product(i)
			for _, symbol := range r.rhs {
				next[symbol] += ruleUses / e.weights[symbol]
			}
		}
		for _, u := range e.unary {
			next[u.from] += outside[u.to] * u.weight
		}
		outside, next = next, outside
	}
	room = make([]float64, e.symbols)
	count := 0.0
	for symbol, score := range tags {
		if own := math.Log(outside[symbol]) + score; !math.IsInf(own, 0) {
			room[symbol] = max(0, math.Log(uses)-own)
			mean += room[symbol]
			count++
		}
	}
	return room, mean / count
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
