// Package lattice holds weighted word automata and their operations. A lattice
// may have empty arcs, several final states and cycles. Scores are natural
// logarithms, higher is better. Operations return a new lattice and leave
// their argument alone; each gives its complexity. File formats are in the
// subpackage format.
package lattice

import (
	"fmt"
	"math"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/semiring"
)

// Empty is the label of an arc that reads no word.
const Empty int32 = -1

// Arc is a transition between two states.
type Arc struct {
	From, To int32
	Label    int32 // an index into the lattice's words, or Empty
	Score    float64
}

// Lattice is a weighted automaton. One without states has no paths.
// A [Builder] makes one from words.
type Lattice struct {
	// Words may list a word twice, and words that no arc uses.
	Words []string
	Start int32
	Arcs  []Arc
	// Final has one score for each state: minus infinity unless a path may end there.
	Final []float64
	// Times is nil, or has the time of each state in seconds. An arc lasts from
	// the time of the state it leaves to that of the state it enters.
	Times []float64
}

// FromWords returns the lattice of one sentence.
func FromWords(words []string) *Lattice {
	var table symbol.Table
	l := &Lattice{Arcs: make([]Arc, len(words)), Final: semiring.Zeros(len(words) + 1)}
	for i, word := range words {
		l.Arcs[i] = Arc{From: int32(i), To: int32(i + 1), Label: table.Intern(word)}
	}
	l.Words = table.Names
	l.Final[len(words)] = 0
	return l
}

// Validate reports a state or label that is out of range, a score that is not a number or
// plus infinity, or a time that is missing or not finite. The other methods assume there is none.
func (l *Lattice) Validate() error {
	n := int32(l.NumStates())
	if n > 0 && (l.Start < 0 || l.Start >= n) {
		return fmt.Errorf("the lattice starts at state %d, but has %d states", l.Start, n)
	}
	for state, score := range l.Final {
		if !isScore(score) {
			return fmt.Errorf("state %d of the lattice has the final score %v", state, score)
		}
	}
	for i, arc := range l.Arcs {
		statesFit := min(arc.From, arc.To) >= 0 && max(arc.From, arc.To) < n
		labelFits := arc.Label >= Empty && int(arc.Label) < len(l.Words)
		if !statesFit || !labelFits || !isScore(arc.Score) {
			return fmt.Errorf("arc %d, %+v, does not fit a lattice of %d states and %d words", i, arc, n, len(l.Words))
		}
	}
	return l.validateTimes()
}

func (l *Lattice) validateTimes() error {
	if l.Times != nil && len(l.Times) != l.NumStates() {
		return fmt.Errorf("the lattice has %d states, but %d times", l.NumStates(), len(l.Times))
	}
	for state, time := range l.Times {
		if math.IsNaN(time) || math.IsInf(time, 0) {
			return fmt.Errorf("state %d of the lattice has the time %v", state, time)
		}
	}
	return nil
}

// isScore is false of NaN and plus infinity.
func isScore(x float64) bool { return x <= math.MaxFloat64 }

// Sentence is the inverse of [FromWords]: it returns the words of a lattice
// that is one chain of word arcs from state 0 to its only final state.
func (l *Lattice) Sentence() (words []string, ok bool) {
	if l.Start != 0 || l.NumStates() != len(l.Arcs)+1 || !l.IsFinal(int32(len(l.Arcs))) {
		return nil, false
	}
	for i, arc := range l.Arcs {
		inChain := int(arc.From) == i && int(arc.To) == i+1
		if !inChain || arc.Label == Empty || l.IsFinal(arc.From) || semiring.IsZero(arc.Score) {
			return nil, false
		}
	}
	words = make([]string, len(l.Arcs))
	for i, arc := range l.Arcs {
		words[i] = l.Words[arc.Label]
	}
	return words, true
}

// NumStates returns the number of states.
func (l *Lattice) NumStates() int { return len(l.Final) }

// AddState adds a state that is not final and returns it. If there are Times, the caller appends its time.
func (l *Lattice) AddState() int32 {
	l.Final = append(l.Final, semiring.Zero())
	return int32(len(l.Final) - 1)
}

// IsFinal reports whether a path may end at state.
func (l *Lattice) IsFinal(state int32) bool { return !semiring.IsZero(l.Final[state]) }

// WithWords returns the same lattice over another word table of the same length.
func (l *Lattice) WithWords(words []string) *Lattice {
	return &Lattice{Words: words, Start: l.Start, Arcs: l.Arcs, Final: l.Final, Times: l.Times}
}

// arcsFrom lists the indices of the arcs that leave each state.
func (l *Lattice) arcsFrom() graph.Groups {
	return graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for i, arc := range l.Arcs {
			add(arc.From, int32(i))
		}
	})
}

// Forest returns the forest that has one derivation for each path, so that
// its queries serve lattices too. Its nodes are hidden. The edge of arc i has
// tag i+1, and the edge that ends a path at state s has tag -s-1.
func (l *Lattice) Forest() *forest.Forest {
	b := forest.NewBuilder(l.Words, nil)
	if l.NumStates() == 0 {
		return b.Finish(b.Node(forest.Hidden))
	}
	for state, score := range l.Final {
		b.TaggedEdge(b.Node(forest.Hidden), forest.Weight{Input: score}, ^int32(state))
	}
	for i, arc := range l.Arcs {
		children := []forest.Symbol{forest.Word(arc.Label), forest.Symbol(arc.To)}
		if arc.Label == Empty {
			children = children[1:]
		}
		b.TaggedEdge(forest.Symbol(arc.From), forest.Weight{Input: arc.Score}, int32(i+1), children...)
	}
	return b.Finish(forest.Symbol(l.Start))
}
