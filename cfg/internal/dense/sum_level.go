package dense

import (
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/semiring"
)

// level moves extreme weights out of the rules, to a constant and to the words, where the
// exponents of the spans take them up. It reports false if a unary cycle gains weight.
func (g *Grammar) level(meter *budget.Meter) (moved Bounds, ok bool) {
	best := g.divideByBest()
	program, divergent := closure.Compile(meter, semiring.Viterbi, g.symbols, g.unary)
	if divergent >= 0 {
		return Bounds{}, false
	}
	moved = g.shift(program)
	moved.Constant += best
	return moved, true
}

// divideByBest makes each symbol's best derivation weigh 1, if all have one. Parses
// keep their weights but for a constant, which it returns as a score.
func (g *Grammar) divideByBest() float64 {
	lexical := semiring.Zeros(g.symbols)
	for _, readings := range g.lexicon {
		for _, r := range readings {
			lexical[r.symbol] = max(lexical[r.symbol], r.score)
		}
	}
	rules := g.phrasalAndUnary()
	best := potentialFor(0, lexical, rules)
	if best == nil || semiring.IsZero(best[g.start]) {
		return 0
	}
	for i := range g.phrasal {
		g.phrasal[i].score = rules[i].rest(best)
	}
	for i := range g.unary {
		g.unary[i].Score = rules[len(g.phrasal)+i].rest(best)
	}
	for _, readings := range g.lexicon {
		for i, r := range readings {
			readings[i].score -= best[r.symbol]
		}
	}
	return best[g.start]
}

// phrasalAndUnary returns a copy of the rules without words, in that order.
func (g *Grammar) phrasalAndUnary() []rule {
	rules := slices.Clone(g.phrasal)
	for _, u := range g.unary {
		rules = append(rules, rule{lhs: u.To, rhs: []int32{u.From}, score: u.Score})
	}
	return rules
}
