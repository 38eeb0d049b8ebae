// Package nextword says which words can follow a prefix in a forest, each with
// the best score of a derivation that goes on so.
//
// It is Earley's algorithm with the forest as its grammar. A forest is reduced,
// so every item of a column lies on some whole derivation: the correct-prefix
// property. Weights are first pushed towards the root, so that the best way to
// finish any item costs nothing. An item's score is then that of the best whole
// derivation through it, no step raises it, and items can be settled best first
// (Knuth 1977), cycles and empty rules included:
//
//	predict   [A -> α . B β, i]: s                        gives [B -> . γ, j]: s + weight
//	scan      [A -> α . a β, i]: s                        gives [A -> α a . β, i]: s, in the next column
//	complete  [A -> α . B β, i]: s and [B -> γ ., j]: t   give  [A -> α B . β, i]: s + t - u
//
// where u is the score with which B was predicted in column j. Nothing is
// unfolded: a column takes time about linear in the edges that can begin or go on there.
package nextword

import (
	"cmp"
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/semiring"
)

// grammar is a forest with its weights pushed.
type grammar struct {
	forest   *forest.Forest
	words    *symbol.Table
	spelling []forest.Symbol // by word: the first with the same spelling
	weights  []float64       // by edge; none is positive
	firstDot []int32         // by edge: the number of its first dotted rule
}

// item is a dotted edge.
type item struct {
	origin    *Column
	head      forest.Symbol
	edge, dot int32
	score     float64
	// predicted is the score with which head was predicted at the origin.
	predicted float64
}

// Column is what a prefix leaves open. It is immutable, and shares the columns before it.
type Column struct {
	grammar *grammar
	length  int32
	// waiting lists the items by the symbol after their dot, best first.
	waiting map[forest.Symbol][]item
	end     float64
}

// Word is a word that can come next.
type Word struct {
	Spelling string
	Score    float64
}

// Start returns the column of the empty prefix. The forest must not use adjunction.
func Start(ctx context.Context, f *forest.Forest) (c *Column, err error) {
	g, best, err := push(ctx, f)
	if err != nil {
		return nil, err
	}
	defer budget.Recover(&err)
	b := newColumnBuilder(ctx, g, 0)
	if !f.Empty() {
		b.predict(f.Root(), best)
	}
	return b.finish(), nil
}

// push returns the grammar and the best score of all.
func push(ctx context.Context, f *forest.Forest) (g *grammar, best float64, err error) {
	g = &grammar{forest: f, words: symbol.Index(f.Words())}
	if f.Empty() {
		return g, semiring.Zero(), nil
	}
	inside, err := f.Inside(ctx, semiring.Viterbi)
	if err != nil {
		return nil, 0, err
	}
	for _, word := range f.Words() {
		g.spelling = append(g.spelling, forest.Word(g.words.Lookup(word)))
	}
	g.weights = make([]float64, f.NumEdges())
	g.firstDot = make([]int32, f.NumEdges())
	dots := int32(0)
	for node := range forest.Symbol(f.NumNodes()) {
		for edge, end := f.Edges(node); edge < end; edge++ {
			weight := f.Weight(edge).Score()
			for _, child := range f.Children(edge) {
				if child.IsNode() {
					weight += inside[child]
				}
			}
			g.weights[edge] = min(0, weight-inside[node])
			g.firstDot[edge] = dots
			dots += int32(len(f.Children(edge))) + 1
		}
	}
	return g, inside[f.Root()], nil
}

// Extend returns the column after one more word. If that cannot follow, nothing can follow the result.
func (c *Column) Extend(ctx context.Context, word string) (next *Column, err error) {
	defer budget.Recover(&err)
	b := newColumnBuilder(ctx, c.grammar, c.length+1)
	if index := c.grammar.words.Lookup(word); index >= 0 {
		for _, waiting := range c.waiting[forest.Word(index)] {
			b.advance(waiting, 0)
		}
	}
	return b.finish(), nil
}

// Words returns the words that can come next, best first.
func (c *Column) Words() []Word {
	var words []Word
	for next, items := range c.waiting {
		if next.IsWord() {
			words = append(words, Word{Spelling: c.grammar.forest.Words()[next.WordIndex()], Score: items[0].score})
		}
	}
	slices.SortFunc(words, func(a, b Word) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.Spelling, b.Spelling))
	})
	return words
}

// End returns the best score of the prefix as a whole sentence, or minus infinity if it is none.
func (c *Column) End() float64 { return c.end }
