package nonrec

import (
	"iter"
	"slices"

	"github.com/espalier/espalier/forest"
)

// Enumerate yields the words and the score of every derivation of f, one at a
// time and in the order of its edges. A sentence comes once for each of its
// derivations. A forest with a cycle or with adjunction yields nothing.
func Enumerate(f *forest.Forest) iter.Seq2[[]string, float64] {
	return func(yield func([]string, float64) bool) {
		if f.Empty() || validateCandidates(f) != nil {
			return
		}
		// The choices of a leftmost derivation advance like an odometer.
		for choices := []forest.Step(nil); ; {
			var words []string
			var score float64
			words, score, choices = deriveLeftmost(f, choices)
			if !yield(words, score) {
				return
			}
			for ; len(choices) > 0; choices = choices[:len(choices)-1] {
				last := &choices[len(choices)-1]
				if _, end := f.Edges(last.Node); last.Edge+1 < end {
					last.Edge++
					break
				}
			}
			if len(choices) == 0 {
				return
			}
		}
	}
}

// deriveLeftmost follows the given choices, and takes first edges from there on.
func deriveLeftmost(f *forest.Forest, choices []forest.Step) (words []string, score float64, all []forest.Step) {
	made := 0
	for pending := []forest.Symbol{f.Root()}; len(pending) > 0; {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if next.IsWord() {
			words = append(words, f.Words()[next.WordIndex()])
			continue
		}
		if made == len(choices) {
			first, _ := f.Edges(next)
			choices = append(choices, forest.Step{Node: next, Edge: first})
		}
		edge := choices[made].Edge
		made++
		score += f.Weight(edge).Score()
		for _, child := range slices.Backward(f.Children(edge)) {
			pending = append(pending, child)
		}
	}
	return words, score, choices
}
