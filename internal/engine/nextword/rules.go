package nextword

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// ending closes every right side. The forest has no adjunction, so the symbol is free.
const ending = forest.Adjoin

// rules is a forest with its weights pushed, and the right sides of each node in
// a trie. A node of a translation forest has thousands of edges, and they are then
// one item until a symbol tells them apart. A node's own number is the root of its trie.
type rules struct {
	forest *forest.Forest
	words  *symbol.Table
	dots   []dot
	next   table.Table // (dot, symbol) to dot
	// These list the dots that follow each dot: by a word, and by a node or the ending.
	byWord, byOther graph.Groups
}

// dot is a place in a trie.
type dot struct {
	parent int32
	symbol forest.Symbol // that leads here
	// best is the weight of the best edge through here. None is positive.
	best float64
}

// loss is what the step to a dot takes from the best score.
func (r *rules) loss(to int32) float64 { return r.dots[to].best - r.dots[r.dots[to].parent].best }

// newRules also returns the best score of all.
func newRules(ctx context.Context, f *forest.Forest) (r *rules, best float64, err error) {
	r = &rules{forest: f, words: symbol.Index(f.Words()), dots: make([]dot, f.NumNodes())}
	if f.Empty() {
		return r, semiring.Zero(), nil
	}
	inside, err := f.Inside(ctx, semiring.Viterbi)
	if err != nil {
		return nil, 0, err
	}
	spelling := make([]forest.Symbol, len(f.Words())) // the first word with the same letters
	for i, word := range f.Words() {
		spelling[i] = forest.Word(r.words.Lookup(word))
	}
	for node := range forest.Symbol(f.NumNodes()) {
		for edge, end := f.Edges(node); edge < end; edge++ {
			score := f.Weight(edge).Score()
			for _, child := range f.Children(edge) {
				if child.IsNode() {
					score += inside[child]
				}
			}
			if !semiring.IsZero(score) {
				r.add(node, f.Children(edge), spelling, min(0, score-inside[node]))
			}
		}
	}
	r.byWord = r.followers(true)
	r.byOther = r.followers(false)
	return r, inside[f.Root()], nil
}

func (r *rules) add(head forest.Symbol, children, spelling []forest.Symbol, weight float64) {
	at := int32(head)
	for _, child := range children {
		if child.IsWord() {
			child = spelling[child.WordIndex()]
		}
		at = r.step(at, child, weight)
	}
	r.step(at, ending, weight)
}

func (r *rules) step(from int32, s forest.Symbol, weight float64) int32 {
	to, added := r.next.Insert(table.Key(from, int32(s)), int32(len(r.dots)))
	if added {
		r.dots = append(r.dots, dot{parent: from, symbol: s, best: weight})
	}
	r.dots[to].best = max(r.dots[to].best, weight)
	return to
}

func (r *rules) followers(byWord bool) graph.Groups {
	return graph.Collect(len(r.dots), func(add func(list, item int32)) {
		for to := r.forest.NumNodes(); to < len(r.dots); to++ {
			if r.dots[to].symbol.IsWord() == byWord {
				add(r.dots[to].parent, int32(to))
			}
		}
	})
}
