package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/semiring"
)

// sumCeiling bounds the summed weight of a sentence's parses: its log is at most
// constant plus the shares of the words. sum_prune.go says how that prunes.
type sumCeiling struct {
	constant     float64
	shares       []float64 // by word
	withShifted  []float64 // the shares plus what [Summer.shifted] gives each word
	perYardstick []float64 // by place in a cell
}

// Ceilings returns up to two bounds on the summed weight of a sentence's parses.
func (s *Summer) Ceilings() (bounds []Bounds) {
	for _, ceiling := range s.ceilings() {
		bounds = append(bounds, Bounds{Constant: ceiling.constant + s.shifted.Constant, Word: ceiling.withShifted})
	}
	return bounds
}

// findCeilings returns up to two, since which is the tighter depends on grammar and input.
func (s *Summer) findCeilings() (ceilings []*sumCeiling) {
	if s.depth <= safeExponent {
		return nil // some weight has underflowed
	}
	e := newEquations(s)
	for _, tags := range [][]float64{e.byWords(), e.byPotential()} {
		if tags == nil {
			continue
		}
		tags = e.withBestBonus(tags)
		if ceiling := s.ceilingFor(tags, e.solve(tags)); ceiling != nil {
			ceilings = append(ceilings, ceiling)
		}
	}
	return ceilings
}

// ceilingFor gives each word the least share that, times the weights of the tags, covers its own rules.
// The parses of a sentence then weigh no more than its shares times all derivations of all strings
// of tags together, which constant bounds. It returns nil if there is no such bound.
func (s *Summer) ceilingFor(tags []float64, constant float64) *sumCeiling {
	if math.IsInf(constant, 1) {
		return nil
	}
	b := &sumCeiling{constant: constant, shares: semiring.Zeros(len(s.lexicon))}
	for word, readings := range s.grammar.lexicon {
		for _, r := range readings {
			b.shares[word] = max(b.shares[word], r.score-tags[r.symbol])
		}
	}
	b.withShifted = slices.Clone(b.shares)
	for word, score := range s.shifted.Word {
		b.withShifted[word] += score
	}
	b.perYardstick = s.yardsticks(tags)
	if b.perYardstick == nil {
		return nil
	}
	return b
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
