package network

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
)

// Rules is a grammar whose right sides share their beginnings and their ends.
// A place in them stands for the ways to finish a rule. It is immutable.
type Rules struct {
	words   []string
	start   forest.Symbol
	size    int
	entries []int32  // by nonterminal: the place before its right sides
	moves   [][]move // by place

	// A corner is a set of nonterminals that can begin each other, and a tail one that can end each other.
	corners          graph.Groups
	cornerOf, tailOf []int32
	leftRecursive    []bool
	// embeds marks the nonterminals whose recursion needs a stack.
	embeds []bool
	// loose says that the rules have more derivations than the user's grammar.
	loose bool
}

// move reads a symbol of a right side, or nothing. A rule's score is on its last move.
type move struct {
	symbol forest.Symbol
	to     int32
	score  float64
}

const (
	nothing  = forest.Foot // as the symbol of a move
	finished = -1          // as a place
)

// FromGrammar prepares a grammar, in time about linear in its size.
func FromGrammar(g *cfg.Grammar) *Rules {
	g = g.Reduce()
	r := &Rules{words: g.Words, start: g.Start, entries: make([]int32, len(g.Names))}
	byLHS := make([][]cfg.Rule, len(g.Names))
	for _, rule := range g.Rules {
		byLHS[rule.LHS] = append(byLHS[rule.LHS], rule)
		r.size += max(1, len(rule.RHS))
	}
	known := map[string]int32{}
	for lhs, rules := range byLHS {
		slices.SortStableFunc(rules, func(a, b cfg.Rule) int { return slices.Compare(a.RHS, b.RHS) })
		r.entries[lhs] = r.place(rules, 0, known)
	}
	r.findRecursion(g)
	return r
}

// place returns the place after the first symbols of sorted rules, which agree on those.
func (r *Rules) place(rules []cfg.Rule, read int, known map[string]int32) int32 {
	var moves []move
	for len(rules) > 0 {
		first := rules[0]
		if len(first.RHS) == read {
			moves = append(moves, move{symbol: nothing, to: finished, score: first.Score})
			rules = rules[1:]
			continue
		}
		alike := 1
		for alike < len(rules) && rules[alike].RHS[read] == first.RHS[read] {
			alike++
		}
		if alike == 1 && len(first.RHS) == read+1 {
			moves = append(moves, move{symbol: first.RHS[read], to: finished, score: first.Score})
		} else {
			moves = append(moves, move{symbol: first.RHS[read], to: r.place(rules[:alike], read+1, known)})
		}
		rules = rules[alike:]
	}
	var key []byte
	for _, m := range moves {
		key = binary.AppendVarint(key, int64(m.symbol))
		key = binary.AppendVarint(key, int64(m.to))
		key = binary.AppendUvarint(key, math.Float64bits(m.score))
	}
	place, ok := known[string(key)]
	if !ok {
		place = int32(len(r.moves))
		known[string(key)] = place
		r.moves = append(r.moves, moves)
	}
	return place
}

func (r *Rules) findRecursion(g *cfg.Grammar) {
	calls := func(counts func(position, length int) bool) graph.Groups {
		return graph.Collect(len(g.Names), func(add func(list, item int32)) {
			for _, rule := range g.Rules {
				for i, s := range rule.RHS {
					if s.IsNode() && counts(i, len(rule.RHS)) {
						add(int32(rule.LHS), int32(s))
					}
				}
			}
		})
	}
	first := calls(func(position, _ int) bool { return position == 0 })
	r.corners = first.AllComponents()
	r.cornerOf = first.ComponentOf()
	r.tailOf = calls(func(position, length int) bool { return position == length-1 }).ComponentOf()
	r.leftRecursive = make([]bool, len(g.Names))
	for symbol, corner := range r.cornerOf {
		r.leftRecursive[symbol] = first.Cyclic(r.corners.At(corner))
	}

	// Recursion needs no stack if, within its component, it is all at the left or all at the right.
	component := calls(func(int, int) bool { return true }).ComponentOf()
	notLeft := make([]bool, len(g.Names))
	notRight := make([]bool, len(g.Names))
	for _, rule := range g.Rules {
		own := component[rule.LHS]
		for i, s := range rule.RHS {
			if s.IsNode() && component[s] == own {
				notLeft[own] = notLeft[own] || i > 0
				notRight[own] = notRight[own] || i < len(rule.RHS)-1 || r.leftRecursive[s]
			}
		}
	}
	r.embeds = make([]bool, len(g.Names))
	for symbol, own := range component {
		r.embeds[symbol] = notLeft[own] && notRight[own]
	}
}

// Regular reports whether no recursion of a grammar needs a stack, so that a large enough automaton is exact.
func Regular(g *cfg.Grammar) bool {
	var r Rules
	r.findRecursion(g.Reduce())
	return !slices.Contains(r.embeds, true)
}

// Loose reports whether the rules only bound the grammar that they were made from.
func (r *Rules) Loose() bool { return r.loose }
