package forest

import (
	"fmt"
	"math"
)

// Validate reports the first mistake made in building the forest: a word or
// label that is not in its table, a weight that is not finite, or an [Adjoin]
// that two operands do not follow. Queries on such a forest may panic.
func (f *Forest) Validate() error {
	for _, label := range f.labels {
		if label < Hidden || int(label) >= len(f.names) {
			return fmt.Errorf("a node of the forest has the label %d, but there are %d names", label, len(f.names))
		}
	}
	for _, weight := range f.weights {
		if score := weight.Score(); math.IsNaN(score) || math.IsInf(score, 1) {
			return fmt.Errorf("an edge of the forest has the score %v; scores must be finite", score)
		}
	}
	for edge := range int32(f.NumEdges()) {
		children := f.Children(edge)
		for i, child := range children {
			switch {
			case child.IsWord() && int(child.WordIndex()) >= len(f.words):
				return fmt.Errorf("an edge of the forest has the word %d, but there are %d words",
					child.WordIndex(), len(f.words))
			case child == Adjoin && (i+2 >= len(children) || children[i+1] == Adjoin || children[i+2] == Adjoin):
				return fmt.Errorf("an edge of the forest has an Adjoin as child %d, without two operands after it", i)
			}
		}
	}
	return nil
}
