// Package rewrite makes the edited copies of a forest that its algorithms start from.
package rewrite

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
)

// FirstIndices maps each word to the first index with the same spelling.
func FirstIndices(words []string) []int32 {
	spellings, indices := symbol.Index(words), make([]int32, len(words))
	for i, word := range words {
		indices[i] = spellings.Lookup(word)
	}
	return indices
}

// Edges returns f with hidden nodes, after edit has changed a copy of each
// edge's children in place, or refused the edge. The tag of an edge is one more
// than its number in f.
func Edges(f *forest.Forest, edit func(children []forest.Symbol) (keep bool)) *forest.Forest {
	b := forest.NewBuilder(f.Words(), nil)
	var children []forest.Symbol
	for range f.NumNodes() {
		v := b.Node(forest.Hidden)
		for e, end := f.Edges(v); e < end; e++ {
			children = append(children[:0], f.Children(e)...)
			if edit(children) {
				b.TaggedEdge(v, f.Weight(e), e+1, children...)
			}
		}
	}
	return b.Finish(f.Root())
}
