package relax

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// dotted is a place in the trie of one phrase's rules. Its moves score what the
// automaton's arcs do, less the slack of the rules as soon as that is certain.
type dotted struct {
	state int32
	moves []move // by falling slack
}

// move goes over a tag or a phrase, or ends a rule.
type move struct {
	symbol       forest.Symbol
	to           int32 // a dotted, or ended
	target       int32 // the state that the automaton's arc leads to
	score, slack float64
}

// ended is where every rule's last move leads.
const ended = -1

// dottedRules returns the tries. That of nonterminal v begins at v.
func (a *Automaton) dottedRules() []dotted {
	trie := make([]dotted, len(a.before))
	best := semiring.Zeros(len(trie)) // by dotted: the least slack of a rule through it
	var index table.Table
	slacks := a.bound.slack
	for e := range int32(slacks.NumEdges()) {
		r, slack := a.rules[slacks.Tag(e)], slacks.Weight(e).Model
		at := int32(r.head)
		trie[at].state = a.before[r.head]
		best[at] = 0
		for i, symbol := range r.body {
			to, added := index.Insert(table.Key(at, int32(symbol)), int32(len(trie)))
			if added {
				trie[at].moves = append(trie[at].moves, move{
					symbol: symbol, to: to, target: a.arcs[r.arcs[i]].to, score: a.bound.Words[r.arcs[i]],
				})
				trie = append(trie, dotted{state: a.arcs[r.arcs[i+1]].from})
				best = append(best, slack)
			}
			best[to] = max(best[to], slack)
			at = to
		}
		last := r.arcs[len(r.body)]
		trie[at].moves = append(trie[at].moves, move{
			to: ended, target: a.arcs[last].to, score: a.bound.Words[last], slack: slack,
		})
	}
	for at, d := range trie {
		for i := range d.moves {
			m := &d.moves[i]
			if m.to != ended {
				m.slack = best[m.to]
			}
			m.slack -= best[at]
			m.score += m.slack
		}
		slices.SortStableFunc(d.moves, func(a, b move) int { return cmp.Compare(b.slack, a.slack) })
	}
	a.meter.Spend(4 * len(trie))
	return trie
}
