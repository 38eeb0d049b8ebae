package cfg

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/forest"
)

// trie holds right sides with their common beginnings shared. A state stands
// for all the dotted rules that have read the same symbols.
type trie struct {
	states   []trieState // and one more, which closes the ranges
	branches []branch
	endings  []ending
}

// trieState gives the beginnings of a state's ranges; the next state gives their ends.
type trieState struct {
	words, nonterminals int32 // in branches, each range ordered by number
	endings             int32
	root                int32
}

type branch struct{ symbol, to int32 }

type ending struct {
	lhs, rule int32
	score     float64
}

// newTrie builds one trie for each root, from the rules that rootOf sends to it.
// The roots are the first states.
func newTrie(g *Grammar, roots int, rootOf func(*Rule) int32) *trie {
	type pending struct{ from, to, depth, root int32 }
	queue := make([]pending, roots, roots+len(g.Rules))
	byRoot := g.groupRules(roots, rootOf)
	order := byRoot.Items
	for root := range int32(roots) {
		queue[root] = pending{from: byRoot.Start[root], to: byRoot.Start[root+1], depth: 0, root: root}
	}
	t := &trie{
		states:   make([]trieState, 0, cap(queue)),
		branches: make([]branch, 0, len(g.Rules)),
		endings:  make([]ending, 0, len(g.Rules)),
	}
	for next := 0; next < len(queue); next++ {
		p := queue[next]
		// Rules that end here come first, then words, then nonterminals.
		const firstNonterminal = 1 << 32
		rank := func(place int32) int64 {
			rule := &g.Rules[place]
			if int(p.depth) == len(rule.RHS) {
				return -1
			} else if s := rule.RHS[p.depth]; s.IsWord() {
				return int64(s.WordIndex())
			}
			return firstNonterminal + int64(rule.RHS[p.depth])
		}
		if p.to-p.from > 1 {
			slices.SortFunc(order[p.from:p.to], func(a, b int32) int { return cmp.Compare(rank(a), rank(b)) })
		}
		state := trieState{
			words:        int32(len(t.branches)),
			nonterminals: int32(len(t.branches)),
			endings:      int32(len(t.endings)),
			root:         p.root,
		}
		for from, to := p.from, p.from; from < p.to; from = to {
			key := rank(order[from])
			for to++; key >= 0 && to < p.to && rank(order[to]) == key; {
				to++
			}
			if key < 0 {
				rule := &g.Rules[order[from]]
				t.endings = append(t.endings, ending{lhs: int32(rule.LHS), rule: order[from], score: rule.Score})
				continue
			}
			if key < firstNonterminal {
				state.nonterminals++
			}
			t.branches = append(t.branches, branch{symbol: int32(key), to: int32(len(queue))})
			queue = append(queue, pending{from: from, to: to, depth: p.depth + 1, root: p.root})
		}
		t.states = append(t.states, state)
	}
	t.states = append(t.states, trieState{words: int32(len(t.branches)), endings: int32(len(t.endings))})
	return t
}

func (t *trie) wordsAfter(state int32) []branch {
	return t.branches[t.states[state].words:t.states[state].nonterminals]
}

func (t *trie) nonterminalsAfter(state int32) []branch {
	return t.branches[t.states[state].nonterminals:t.states[state+1].words]
}

func (t *trie) endingsAt(state int32) []ending {
	return t.endings[t.states[state].endings:t.states[state+1].endings]
}

// findBranch returns the state that symbol leads to, or -1.
func findBranch(branches []branch, symbol int32) int32 {
	for len(branches) > 0 {
		middle := len(branches) / 2
		switch b := branches[middle]; {
		case b.symbol == symbol:
			return b.to
		case b.symbol < symbol:
			branches = branches[middle+1:]
		default:
			branches = branches[:middle]
		}
	}
	return -1
}

// noSymbol stands where an item has read nothing yet.
const noSymbol = forest.Foot
