// Package blocks is the CKY parser for large grammars in which most pairs of
// children have many parents, such as those with latent variables. It finds best
// scores, totals and outside values over acyclic inputs, exactly, in O(n^3) time
// for the pairs and only O(n^2) for the rules:
//
//	pair(i,k)[B,C] = merge of cell(i,j)[B] * cell(j,k)[C], over j
//	cell(i,k)[A]   = merge of pair(i,k)[B,C] * weight(A -> B C), over B and C
//
// Symbols are ordered so that those of a block of eight share their rules, and both
// lines then work on whole blocks. A tag is a symbol whose rules are all lexical.
// Only the cell of a word has tags, and its blocks without one are skipped.
//
// The files, in the order of the data:
//
//	grammar.go, order.go  sort the rules into sections, and give each symbol a slot
//	weights.go            makes matrices of them, in one semiring
//	chart.go, span.go     hold the cells, and find the splits of each
//	inside.go             fills them
//	best.go, near.go      walk back down them, and build the forest of the good parses
//	sum.go, outside.go    keep sums from underflow, and find expected uses
package blocks

import (
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// Rule is a rule as package cfg has it.
type Rule = struct {
	LHS   forest.Symbol
	RHS   []forest.Symbol
	Score float64
}

// Suits reports whether rules have the shape that this parser takes, and gains on:
// each has one word, or one or two nonterminals, and many share their children.
func Suits[R ~Rule](rules []R, nonterminals int) bool {
	const (
		leastRules = 4096 // a smaller grammar is quick in any case
		// Latent grammars have about ten parents for a pair of children, and treebank grammars under two.
		leastParents = 4
		mostSymbols  = 4096 // ordering them takes quadratic time
	)
	if len(rules) < leastRules || nonterminals > mostSymbols {
		return false
	}
	seen := make(bitset.Set, bitset.Words(nonterminals*nonterminals))
	var binary, pairs int
	for i := range rules {
		switch rhs := Rule(rules[i]).RHS; {
		case len(rhs) == 1:
		case len(rhs) == 2 && rhs[0].IsNode() && rhs[1].IsNode():
			binary++
			if pair := int32(rhs[0])*int32(nonterminals) + int32(rhs[1]); !seen.Has(pair) {
				seen.Add(pair)
				pairs++
			}
		default:
			return false
		}
	}
	return binary >= leastRules && binary >= leastParents*pairs
}

// The kinds of symbol. A family is the binary rules whose children are of two given kinds.
const (
	phrase = iota
	tag
	kinds
	families = kinds * kinds
)

func familyOf(left, right int) int { return left*kinds + right }

// wideOnLeft says which child of a family's rules is read by the block. It is the tag if there
// is one, so that the blocks that a word lacks can be skipped, and otherwise the right child.
func wideOnLeft(family int) bool { return family == familyOf(tag, phrase) }

// Grammar is a grammar prepared for the parser. It is safe for concurrent use.
// Its symbols are known by their slots in a cell, where the phrases come first.
type Grammar struct {
	phrases, width int     // in slots
	nonterminals   []int32 // by slot; -1 where a block is not full
	// asParent gives each slot another, in the order that suits the rules' left sides.
	// The unary rules lead from that order to the cell's, so the change is free.
	asParent []int32
	start    int32

	lexical      []reading
	readings     graph.Groups // by word
	unary        []closure.Link
	binary       []binary
	sections     [families][]section
	mostPartners int

	best, sum func() *weights // nil if the semiring cannot be had
	marking   func() *marking
	charts    sync.Pool
}

type reading struct {
	slot, word int32
	score      float64
}

type binary struct {
	parent, left, right int32
	score               float64
}

// section is the rules of a family whose wide child is in one block. Its pairs
// are a block for each partner, that is, for each symbol that is the other child.
type section struct {
	block    int // its first slot
	partners []int32
	rules    []entry // from a pair to a parent
}

// New prepares rules that each have one word, or one or two nonterminals.
func New[R ~Rule](rules []R, nonterminals, words int, start forest.Symbol) *Grammar {
	g := &Grammar{lexical: make([]reading, 0, len(rules)), binary: make([]binary, 0, len(rules))}
	for i := range rules {
		switch r := Rule(rules[i]); {
		case len(r.RHS) == 2:
			g.binary = append(g.binary, binary{
				parent: int32(r.LHS),
				left:   int32(r.RHS[0]),
				right:  int32(r.RHS[1]),
				score:  r.Score,
			})
		case r.RHS[0].IsWord():
			g.lexical = append(g.lexical, reading{slot: int32(r.LHS), word: r.RHS[0].WordIndex(), score: r.Score})
		default:
			g.unary = append(g.unary, closure.Link{To: int32(r.LHS), From: int32(r.RHS[0]), Score: r.Score})
		}
	}
	g.start = int32(start)
	g.renumber(g.chooseSlots(nonterminals))
	g.readings = graph.Collect(words, func(add func(list, item int32)) {
		for i, r := range g.lexical {
			add(r.word, int32(i))
		}
	})
	g.makeSections()
	g.best = sync.OnceValue(func() *weights { return g.weigh(semiring.Viterbi) })
	g.sum = sync.OnceValue(func() *weights { return g.weigh(semiring.Log) })
	g.marking = sync.OnceValue(g.newMarking)
	g.charts.New = func() any { return g.newChart() }
	return g
}

func (g *Grammar) renumber(slots []int32) {
	g.start = slots[g.start]
	for i, r := range g.lexical {
		g.lexical[i].slot = slots[r.slot]
	}
	for i, u := range g.unary {
		g.unary[i] = closure.Link{To: slots[u.To], From: slots[u.From], Score: u.Score}
	}
	for i, r := range g.binary {
		g.binary[i] = binary{parent: slots[r.parent], left: slots[r.left], right: slots[r.right], score: r.score}
	}
}

func (g *Grammar) kindOf(slot int32) int {
	if int(slot) < g.phrases {
		return phrase
	}
	return tag
}

func (g *Grammar) familyOf(r binary) int { return familyOf(g.kindOf(r.left), g.kindOf(r.right)) }

// sides returns the child of a rule that is read by the block, and the other.
func (g *Grammar) sides(r binary) (wide, narrow int32) {
	if wideOnLeft(g.familyOf(r)) {
		return r.left, r.right
	}
	return r.right, r.left
}

func (g *Grammar) makeSections() {
	blocks := g.width / kernel.Block
	members := graph.Collect(families*blocks, func(add func(list, item int32)) {
		for i, r := range g.binary {
			wide, _ := g.sides(r)
			add(int32(g.familyOf(r)*blocks)+wide/kernel.Block, int32(i))
		}
	})
	for list := range members.Len() {
		if rules := members.At(int32(list)); len(rules) > 0 {
			family := list / blocks
			s := g.newSection(list%blocks*kernel.Block, rules)
			g.sections[family] = append(g.sections[family], s)
			g.mostPartners = max(g.mostPartners, len(s.partners))
		}
	}
}

func (g *Grammar) newSection(block int, rules []int32) section {
	s := section{block: block, rules: make([]entry, len(rules))}
	isPartner := make([]bool, g.width)
	for _, index := range rules {
		_, narrow := g.sides(g.binary[index])
		isPartner[narrow] = true
	}
	place := make([]int32, g.width) // by slot, among the partners
	for slot := range int32(g.width) {
		if isPartner[slot] {
			place[slot] = int32(len(s.partners))
			s.partners = append(s.partners, slot)
		}
	}
	for i, index := range rules {
		r := g.binary[index]
		wide, narrow := g.sides(r)
		pair := place[narrow]*kernel.Block + wide%kernel.Block
		s.rules[i] = entry{to: g.asParent[r.parent], from: pair, score: r.score}
	}
	// The pairs of these repeats are in no rule.
	spare := roundUp(len(s.partners), kernel.Tile) - len(s.partners)
	s.partners = append(s.partners, slices.Repeat(s.partners[:1], spare)...)
	return s
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
