package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/cfg/internal/dense/kernel"
	"github.com/espalier/espalier/semiring"
)

// sumCeiling bounds the summed weight of a sentence's parses: its log is at most
// constant plus the shares of the words. sum_prune.go says how that prunes.
type sumCeiling struct {
	constant     float64
	shares       []float64 // by word
	perYardstick []float64 // by place in a cell
}

// findCeiling gives each tag a weight, and each word the least share that, times those weights,
// covers its own rules. The parses of a sentence then weigh no more than its shares times all
// derivations of all strings of tags together. A tag's weight is that of its words times a bonus:
// the larger that is, the smaller are the shares, until the sum over all derivations grows fast.
func (s *Summer) findCeiling() *sumCeiling {
	if s.depth <= safeExponent {
		return nil // some weight has underflowed
	}
	equations := newEquations(s)
	bonus := equations.bestBonus()
	b := &sumCeiling{constant: equations.solve(bonus), shares: semiring.Zeros(len(s.lexicon))}
	if math.IsInf(b.constant, 1) {
		return nil
	}
	tags := make([]float64, s.symbols)
	for symbol, weight := range equations.lexical {
		tags[symbol] = math.Log(weight) + bonus
	}
	for word, readings := range s.grammar.lexicon {
		for _, r := range readings {
			b.shares[word] = max(b.shares[word], r.score-tags[r.symbol])
		}
	}
	b.perYardstick = s.yardsticks(tags)
	if b.perYardstick == nil {
		return nil
	}
	return b
}

// equations say that the weight of all derivations of a symbol is the sum over its rules.
type equations struct {
	*Summer
	lexical []float64 // by symbol: the summed weights of its words
	phrasal []float64 // by rule: its weight
}

func newEquations(s *Summer) *equations {
	e := &equations{Summer: s, lexical: make([]float64, s.symbols)}
	for _, readings := range s.lexicon {
		for _, r := range readings {
			e.lexical[r.symbol] += r.weight
		}
	}
	for _, r := range s.grammar.phrasal {
		e.phrasal = append(e.phrasal, math.Exp(r.score))
	}
	return e
}

// bestBonus minimises the bound of a sentence of typical length, which is convex in the bonus.
func (e *equations) bestBonus() (bonus float64) {
	const (
		typicalLength = 20
		// Steps are in nats a word. The first is enough for a grammar without weights to converge.
		firstStep, lastStep = 32.0, 0.05
	)
	cost := func(bonus float64) float64 { return e.solve(bonus) - typicalLength*bonus }
	bonus = -firstStep
	least := cost(bonus)
	for step := firstStep; step > lastStep; step /= 2 {
		for _, other := range []float64{bonus + step, bonus - step} {
			if c := cost(other); c < least {
				bonus, least = other, c
				break
			}
		}
	}
	return bonus
}

// solve returns the log of a bound on the weight of all derivations of the start symbol, or infinity.
// Any weights that are no less than the equations make of them are such bounds, by induction on
// height. Iteration would only approach those from below, so each round overshoots.
func (e *equations) solve(bonus float64) float64 {
	const (
		mostRounds = 100 // to give up only costs a smaller bonus
		overshoot  = 1.02
		least      = 0x1p-500 // covers whatever underflows
	)
	weights, sums := make([]float64, e.symbols), make([]float64, e.symbols)
	factor := math.Exp(bonus)
	for range mostRounds {
		for symbol, weight := range e.lexical {
			sums[symbol] = weight*factor + least
		}
		for i := range e.grammar.phrasal {
			r := &e.grammar.phrasal[i]
			product := e.phrasal[i]
			for _, symbol := range r.rhs {
				product = max(product*weights[symbol], least)
			}
			sums[r.lhs] += product
		}
		for _, u := range e.unary {
			sums[u.to] += u.weight * weights[u.from]
		}
		bounded := true
		for symbol, sum := range sums {
			if sum > 1/least {
				return math.Inf(1)
			}
			bounded = bounded && sum <= weights[symbol]
			weights[symbol] = sum * overshoot
		}
		if bounded {
			return math.Log(sums[e.start])
		}
	}
	return math.Inf(1)
}

// yardsticks returns 1 / y for each place in a cell, where y is the weight of a good derivation of its
// item from tags with the given scores. Places that no rule goes on from get 0. It returns nil if
// the derivations are too deep to find quickly, or so light that a mass could overflow.
func (s *Summer) yardsticks(tags []float64) []float64 {
	const (
		mostRounds = 200 // each finds derivations that are at least one step deeper
		lightest   = -600 * math.Ln2
	)
	best := semiring.Zeros(s.width)
	copy(best, tags)
	for round := 0; s.deepen(best); round++ {
		if round == mostRounds {
			return nil
		}
	}
	for symbol := range s.groups {
		for _, e := range s.groups[symbol].endings {
			best[e.slot] = semiring.Zero()
		}
	}
	if slices.ContainsFunc(best, func(score float64) bool { return score < lightest && !semiring.IsZero(score) }) {
		return nil
	}
	inverses := make([]float64, s.width)
	for place, score := range best {
		if !semiring.IsZero(score) {
			inverses[place] = math.Exp(-score)
		}
	}
	return inverses
}

// deepen takes one step of every rule from the best derivations so far, and reports whether any got much better.
func (s *Summer) deepen(best []float64) (changed bool) {
	const slight = 0.1 // in nats; to miss such a gain only loosens the bound
	offer := func(place int32, score float64) {
		changed = changed || score > best[place]+slight
		best[place] = max(best[place], score)
	}
	for symbol := range s.groups {
		g := &s.groups[symbol]
		for slot := g.first; slot < g.first+g.used; slot++ {
			for i, end := g.sourcesOf(slot); i < end; i += kernel.Lanes {
				offer(slot, best[g.Sources[i]]+math.Log(g.Weights[i])+best[symbol])
			}
		}
		for _, e := range g.endings {
			offer(e.lhs, best[e.slot])
		}
	}
	for _, u := range s.grammar.unary {
		offer(u.To, best[u.From]+u.Score)
	}
	return changed
}
