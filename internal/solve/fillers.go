package solve

import (
	"cmp"
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/refine"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Fillers returns a function that lists the words that a repair may put into one of the k best parses.
func (s *Solver) Fillers(k int) func() []string {
	return sync.OnceValue(func() []string {
		all := s.GrammarWords.Words()
		arcs := make([]lattice.Arc, len(all))
		for i := range arcs {
			arcs[i].Label = int32(i)
		}
		var words []string
		// One more is kept, since a word may not replace itself.
		for _, arc := range s.fillerChooser(all)(arcs, k+1) {
			words = append(words, all[arc.Label])
		}
		return words
	})
}

// fillerChooser returns the chooser for arcs over a table of words. Only plain rules let it drop any.
func (s *Solver) fillerChooser(words []string) refine.Chooser {
	if s.grammar.CFG == nil {
		return func(arcs []lattice.Arc, _ int) []lattice.Arc { return arcs }
	}
	return newWordClasses(s.engine.plain().Grammar, words).choose
}

// wordClasses has the rules of the form A -> word. To the rest of a parse, the words of one A are all alike.
type wordClasses struct {
	members [][]member // by nonterminal
	// unlike says, by label, that a word has no such rule, or is also inside a longer one.
	unlike []bool
}

type member struct {
	label int32
	score float64
}

func newWordClasses(g *cfg.Grammar, words []string) wordClasses {
	labels := symbol.Index(words)
	c := wordClasses{members: make([][]member, len(g.Names)), unlike: make([]bool, len(words))}
	inClass := make([]bool, len(words))
	for _, rule := range g.Rules {
		for _, s := range rule.RHS {
			if !s.IsWord() {
				continue
			}
			switch label := labels.Lookup(g.Words[s.WordIndex()]); {
			case label < 0:
			case len(rule.RHS) > 1:
				c.unlike[label] = true
			default:
				inClass[label] = true
				c.members[rule.LHS] = append(c.members[rule.LHS], member{label: label, score: rule.Score})
			}
		}
	}
	for label, isMember := range inClass {
		c.unlike[label] = c.unlike[label] || !isMember
	}
	for _, members := range c.members {
		slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(b.score, a.score) })
	}
	return c
}

// choose keeps the arcs whose words are among the k best of some class, with the arcs' own scores.
func (c wordClasses) choose(arcs []lattice.Arc, k int) []lattice.Arc {
	scores, most := semiring.Zeros(len(c.unlike)), semiring.Zero()
	for _, arc := range arcs {
		scores[arc.Label] = arc.Score
		most = max(most, arc.Score)
	}
	kept := slices.Clone(c.unlike)
	var best []member // best first
	for _, members := range c.members {
		best = best[:0]
		for _, m := range members {
			if len(best) == k && m.score+most <= best[k-1].score {
				break // the others' rules are no better
			}
			m.score += scores[m.label]
			place := len(best)
			for place > 0 && best[place-1].score < m.score {
				place--
			}
			isRepeat := func(other member) bool { return other.label == m.label }
			if place < k && !slices.ContainsFunc(best[:place], isRepeat) {
				best = slices.Insert(best[:min(len(best), k-1)], place, m)
			}
		}
		for _, m := range best {
			kept[m.label] = true
		}
	}
	return slices.DeleteFunc(arcs, func(arc lattice.Arc) bool { return !kept[arc.Label] })
}
