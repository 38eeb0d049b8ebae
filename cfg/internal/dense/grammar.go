// Package dense is the tuned CKY parser for acyclic inputs. It builds no
// forest. [Viterbi] finds the phrases of the best parses, from which the plain
// chart parser then builds a small forest with exact scores; [Summer] finds the
// total weight.
//
// Rules are compiled to a minimal automaton over symbols. A span of the input
// has a cell: one value for each symbol, then one slot for each way to have
// just read a symbol inside a rule. Slots are grouped by that symbol, so that
// joining two spans is a product of contiguous vectors with one number:
//
//	left(i,j)[slot] = merge of cell(i,j)[source] * weight, over the slot's sources
//	cell(i,k)[slot] = merge of left(i,j)[slot] * cell(j,k)[symbol], over j
//
// Rows of spans that begin at i are filled from the last i to the first, and
// only their symbols' values outlive the row. A plain sentence, where nothing
// can be pruned, takes the [band] instead, whose vectors run across spans.
//
// The files, in the order of the data:
//
//	grammar.go, potential.go  sort the rules, and shift their scores to be at most 0
//	automaton.go, layout.go   compile them, and give each state its slot in a cell
//	input.go                  pushes the input's scores, so that they too are at most 0
//	viterbi.go                chooses passes of growing width until the best is proved
//	thin.go                   drops the arcs that no parse near the best can use
//	pass.go, row.go, band.go  fill the chart of one pass
//	ahead.go                  bounds a span by the finished rows after it
//	loop.go                   closes the cells at an arc that loops, which only Viterbi takes
//	mark.go, *_view.go        walk back down it, to the phrases of the good parses
//	sum*.go                   fill rows with sums, prune them, and go back for posteriors and samples
//	band_sum.go, band_outside.go  do that for a sentence
//
// Since no score is positive, a part of a parse never scores less than the
// whole. That is what makes it exact to drop a span that is already too poor.
package dense

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/closure"
)

// Grammar is a grammar without empty rules, sorted by the shape of its rules.
type Grammar struct {
	// Rules are numbered from 1 as they are added.
	numbers int32 // the last one given
	// keepsApart has the automaton carry those numbers, at the price of sharing less.
	keepsApart bool

	// nonterminals is how many symbols the caller knows. The others stand for
	// words inside longer rules.
	nonterminals, symbols int
	start                 int32
	lexicon               [][]reading // by word
	unary                 []closure.Link
	unaryNumbers          []int32
	phrasal               []rule
	wordSymbol            []int32 // by word: its symbol, or 0
	spare                 []int32
}

type reading struct {
	symbol, number int32
	score          float64
}

type rule struct {
	lhs, number int32
	rhs         []int32
	score       float64
}

// NewGrammar returns a grammar without rules.
func NewGrammar(nonterminals, words int, start int32) *Grammar {
	return &Grammar{nonterminals: nonterminals, symbols: nonterminals, start: start,
		lexicon: make([][]reading, words), wordSymbol: make([]int32, words)}
}

// Add adds a rule with at least one symbol on its right side.
func (g *Grammar) Add(lhs int32, rhs []forest.Symbol, score float64) {
	g.numbers++
	switch first := rhs[0]; {
	case len(rhs) > 1:
		if len(g.spare) < len(rhs) {
			const chunk = 4096 // right sides are cut from chunks, to save an allocation for each
			g.spare = make([]int32, max(len(rhs), chunk))
		}
		symbols := g.spare[:len(rhs)]
		g.spare = g.spare[len(rhs):]
		for i, s := range rhs {
			symbols[i] = g.symbolFor(s)
		}
		g.phrasal = append(g.phrasal, rule{lhs: lhs, number: g.numbers, rhs: symbols, score: score})
	case first.IsWord():
		word := first.WordIndex()
		g.lexicon[word] = append(g.lexicon[word], reading{symbol: lhs, number: g.numbers, score: score})
	default:
		g.unary = append(g.unary, closure.Link{To: lhs, From: int32(first), Score: score})
		g.unaryNumbers = append(g.unaryNumbers, g.numbers)
	}
}

func (g *Grammar) symbolFor(s forest.Symbol) int32 {
	if s.IsNode() {
		return int32(s)
	}
	word := s.WordIndex()
	if g.wordSymbol[word] == 0 {
		g.wordSymbol[word] = int32(g.symbols)
		g.lexicon[word] = append(g.lexicon[word], reading{symbol: int32(g.symbols), score: 0})
		g.symbols++
	}
	return g.wordSymbol[word]
}
