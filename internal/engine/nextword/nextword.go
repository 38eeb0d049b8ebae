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
// unfolded: a column takes time about linear in the distinct beginnings of edges that are open there.
package nextword

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
)

// item is the edges of a node that agree up to a dot.
type item struct {
	origin *Column
	head   forest.Symbol
	dot    int32
	score  float64
	// predicted is the score with which head was predicted at the origin.
	predicted float64
}

// moved returns the item at one of the dots that follow its own.
func (r *rules) moved(it item, to int32) item {
	it.dot = to
	it.score += r.loss(to)
	return it
}

// Column is what a prefix leaves open. It is immutable, and shares the columns before it.
type Column struct {
	rules  *rules
	length int32
	// reading has the items that a word can follow.
	reading []item
	// waiting lists by node, best first, the items that it will bring to their dots.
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
	r, best, err := newRules(ctx, f)
	if err != nil {
		return nil, err
	}
	defer budget.Recover(&err)
	b := newColumnBuilder(ctx, r, 0)
	if !f.Empty() {
		b.predict(f.Root(), best)
	}
	return b.finish(), nil
}

// Extend returns the column after one more word. If that cannot follow, nothing can follow the result.
func (c *Column) Extend(ctx context.Context, word string) (next *Column, err error) {
	defer budget.Recover(&err)
	b := newColumnBuilder(ctx, c.rules, c.length+1)
	index := c.rules.words.Lookup(word)
	if index < 0 {
		return b.finish(), nil
	}
	for _, it := range c.reading {
		if to := c.rules.next.Get(table.Key(it.dot, int32(forest.Word(index)))); to >= 0 {
			b.reach(c.rules.moved(it, to), 0)
		}
	}
	return b.finish(), nil
}

// Words returns the words that can come next.
func (c *Column) Words() []Word {
	var words []Word
	var places table.Table
	for _, it := range c.reading {
		for _, to := range c.rules.byWord.At(it.dot) {
			index := c.rules.dots[to].symbol.WordIndex()
			score := it.score + c.rules.loss(to)
			place, added := places.Insert(uint64(index), int32(len(words)))
			if added {
				words = append(words, Word{Spelling: c.rules.forest.Words()[index], Score: score})
			}
			words[place].Score = max(words[place].Score, score)
		}
	}
	return words
}

// End returns the best score of the prefix as a whole sentence, or minus infinity if it is none.
func (c *Column) End() float64 { return c.end }
