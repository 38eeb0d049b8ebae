package dense

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// move reads a symbol. Its target is a state, or ^A when it ends a rule of A.
type move struct {
	symbol, target int32
	// number is that of a rule on the first move that no other rule makes, and 0 on the rest.
	number int32
	score  float64
}

// automaton reads right sides. It is their prefix trie with weights pushed
// towards the root and equal subtrees merged, which shares rule endings too.
// The first states stand for the symbols themselves: having read one symbol.
type automaton struct {
	moves [][]move // by state
	known map[string]int32
	key   []byte
	// numbered says that moves have the numbers of their rules.
	numbered bool
}

func newAutomaton(g *Grammar) *automaton {
	a := &automaton{moves: make([][]move, g.symbols), known: map[string]int32{}, numbered: g.keepsApart}
	rules := make([]*rule, len(g.phrasal))
	for i := range rules {
		rules[i] = &g.phrasal[i]
	}
	slices.SortFunc(rules, func(a, b *rule) int { return cmp.Or(slices.Compare(a.rhs, b.rhs), cmp.Compare(a.lhs, b.lhs)) })
	for len(rules) > 0 {
		n := sharing(rules, 0)
		a.moves[rules[0].rhs[0]] = a.movesOf(rules[:n], 1)
		rules = rules[n:]
	}
	return a
}

// sharing counts the leading rules that agree on the symbol at depth.
func sharing(rules []*rule, depth int) int {
	n := 1
	for n < len(rules) && rules[n].rhs[depth] == rules[0].rhs[depth] {
		n++
	}
	return n
}

// movesOf returns the moves after depth symbols of rules that all have more.
func (a *automaton) movesOf(rules []*rule, depth int) []move {
	var moves []move
	for len(rules) > 0 {
		symbol := rules[0].rhs[depth]
		if len(rules[0].rhs) == depth+1 {
			ending := move{symbol: symbol, target: ^rules[0].lhs, score: rules[0].score}
			if a.numbered {
				ending.number = rules[0].number
			}
			moves = append(moves, ending)
			rules = rules[1:]
			continue
		}
		n := sharing(rules, depth)
		moves = append(moves, a.moveInto(symbol, a.movesOf(rules[:n], depth+1)))
		rules = rules[n:]
	}
	return moves
}

// moveInto returns a move on symbol to a state with the given moves.
func (a *automaton) moveInto(symbol int32, moves []move) move {
	best := math.Inf(-1)
	for _, m := range moves {
		best = max(best, m.score)
	}
	// What is left of a single rule can be shared with others once its number has been passed.
	var number int32
	if len(moves) == 1 {
		number = moves[0].number
		moves[0].number = 0
	}
	// Scores that differ only by rounding should not keep two states apart.
	const grain = 1 << 42
	a.key = binary.LittleEndian.AppendUint32(a.key[:0], uint32(symbol))
	for i := range moves {
		moves[i].score -= best
		a.key = binary.LittleEndian.AppendUint32(a.key, uint32(moves[i].symbol))
		a.key = binary.LittleEndian.AppendUint32(a.key, uint32(moves[i].target))
		a.key = binary.LittleEndian.AppendUint32(a.key, uint32(moves[i].number))
		a.key = binary.LittleEndian.AppendUint64(a.key, math.Float64bits(math.Round(moves[i].score*grain)))
	}
	state, ok := a.known[string(a.key)]
	if !ok {
		state = int32(len(a.moves))
		a.known[string(a.key)] = state
		a.moves = append(a.moves, moves)
	}
	return move{symbol: symbol, target: state, number: number, score: best}
}
