package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/semiring"
)

// Bounds splits the score of every parse into Constant, one share for each
// word, and a rest that is never positive. It comes from a potential U on the
// symbols with score + U(right side) <= U(left side) for every rule: the higher
// the potentials of the words' tags, the more of the rules' cost is known from
// the words alone, before parsing.
type Bounds struct {
	Constant float64
	Word     []float64
}

// shift rewrites the grammar's scores as that rest, so that none is positive.
// chains is the compiled closure of the unary rules.
func (g *Grammar) shift(chains []closure.Link) Bounds {
	rules := g.phrasalAndUnary()
	potential := g.findPotential(rules)
	if potential == nil {
		potential = g.safePotential(chains)
	}
	raise(potential, rules, g.start)
	for i := range g.phrasal {
		g.phrasal[i].score = min(0, rules[i].rest(potential))
	}
	for i := range g.unary {
		g.unary[i].Score = min(0, rules[len(g.phrasal)+i].rest(potential))
	}
	bounds := Bounds{Constant: potential[g.start], Word: semiring.Zeros(len(g.lexicon))}
	for word, readings := range g.lexicon {
		for _, r := range readings {
			bounds.Word[word] = max(bounds.Word[word], r.score-potential[r.symbol])
		}
		for i, r := range readings {
			readings[i].score = min(0, r.score-potential[r.symbol]-bounds.Word[word])
		}
	}
	return bounds
}

func (r *rule) rest(potential []float64) float64 {
	rest := r.score - potential[r.lhs]
	for _, s := range r.rhs {
		rest += potential[s]
	}
	return rest
}

// safePotential is a loose potential that always exists: what a symbol can gain
// by unary rules, less more than any longer rule gains.
func (g *Grammar) safePotential(chains []closure.Link) []float64 {
	potential := make([]float64, g.symbols)
	for _, link := range chains {
		potential[link.To] = max(potential[link.To], potential[link.From]+link.Score)
	}
	gain := 0.0
	for _, r := range g.phrasal {
		gain = max(gain, r.score)
	}
	gain += 2 * slices.Max(potential)
	for s := range potential {
		potential[s] -= gain
	}
	return potential
}

// findPotential gives every word the same bonus, as large as it can be before
// some recursion pays for itself, found by bisection. It may find none.
func (g *Grammar) findPotential(rules []rule) []float64 {
	lexical := semiring.Zeros(g.symbols)
	for _, readings := range g.lexicon {
		for _, r := range readings {
			lexical[r.symbol] = min(0, semiring.Log.Plus(lexical[r.symbol], r.score))
		}
	}
	var low, high float64
	for _, r := range rules {
		low, high = min(low, -r.score), max(high, -r.score)
	}
	// A bonus loosens the constant, so it is judged on a sentence of typical length.
	const typicalLength = 15
	// Each bisection reads all rules many times; eight come within 1/256 of the range.
	const bisections = 8
	best := potentialFor(low, lexical, rules)
	if best == nil {
		return nil
	}
	bestBound := best[g.start] - typicalLength*low
	for i := 0; i < bisections && high > low; i++ {
		bonus := (low + high) / 2
		if p := potentialFor(bonus, lexical, rules); p != nil && p[g.start]-typicalLength*bonus < bestBound {
			best = p
			bestBound = p[g.start] - typicalLength*bonus
			low = bonus
		} else {
			high = bonus
		}
	}
	return best
}

// potentialFor returns the least potential with the given bonus, or nil if it
// does not settle. Rounds alternate in direction, so rules in top-down or
// bottom-up order settle at once.
func potentialFor(bonus float64, lexical []float64, rules []rule) []float64 {
	const (
		rounds   = 24    // a potential still rising after these is taken to diverge, which only loosens the bound
		rounding = 1e-12 // a smaller rise is the error of the arithmetic
	)
	potential := slices.Clone(lexical)
	for s := range potential {
		potential[s] += bonus
	}
	for round := range rounds {
		changed := false
		for i := range rules {
			if round%2 == 0 {
				i = len(rules) - 1 - i
			}
			score := rules[i].score
			for _, s := range rules[i].rhs {
				score += potential[s]
			}
			if score > potential[rules[i].lhs]+rounding {
				potential[rules[i].lhs], changed = score, true
			}
		}
		if !changed {
			return potential
		}
	}
	return nil
}

// raise lifts each symbol by its share of the room left in the rules that use it.
func raise(potential []float64, rules []rule, start int32) {
	const rounds = 12 // each takes up part of the room that is left; stopping early only loosens the bound
	room := make([]float64, len(potential))
	for range rounds {
		for s := range room {
			room[s] = math.Inf(1)
		}
		room[start] = 0
		for i := range rules {
			share := max(0, -rules[i].rest(potential)) / float64(len(rules[i].rhs))
			for _, s := range rules[i].rhs {
				room[s] = min(room[s], share)
			}
		}
		for s := range room {
			if !math.IsInf(room[s], 1) {
				potential[s] += room[s]
			}
		}
	}
}
