package units

import (
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Alignment is a path through a matrix.
type Alignment struct {
	// Columns has the column of each frame.
	Columns []int
	// Frames has, for each word, the first frame of its first label and one past the last frame of its last.
	Frames [][2]int
}

// force returns the best path that spells the words, which is known to reach score, or false.
func force(
	meter *budget.Meter, source Source, spelling *Spelling, words []int32, score float64,
) (*Trellis, []edge, bool) {
	// The score may have been through other sums.
	const slack = 1e-6
	chain := &lattice.Lattice{Final: semiring.Zeros(len(words) + 1)}
	chain.Final[len(words)] = 0
	for i, word := range words {
		chain.Arcs = append(chain.Arcs, lattice.Arc{From: int32(i), To: int32(i + 1), Label: word})
	}
	search := Search{Graph: Compile(meter, spelling, chain, 0), Source: source, Meter: meter}
	defer search.Release()
	t := search.reaching(score - slack)
	path, ok := t.bestPath()
	return t, path, ok
}

// Align returns the best alignment of words, given as indices into the spelling's.
// It returns false unless that has at least the given score.
func Align(meter *budget.Meter, m *ctc.Matrix, spelling *Spelling, words []int32, score float64) (Alignment, bool) {
	frames := NewFrames(m, spelling)
	defer frames.Release()
	t, path, ok := force(meter, frames, spelling, words, score)
	defer t.release()
	a := Alignment{Columns: make([]int, 0, m.Frames())}
	word := [2]int{none, none}
	for _, e := range path {
		to := t.vertices[e.to]
		switch frame := int(t.vertices[e.from].position); {
		case e.word != none:
			a.Frames = append(a.Frames, word)
			word = [2]int{none, none}
		case int(to.position) > frame:
			a.Columns = append(a.Columns, int(spelling.columns[to.last]))
			if to.last == blank || t.graph.shapes[to.node] == pauseShape {
				continue
			}
			if word[0] == none {
				word[0] = frame
			}
			word[1] = frame + 1
		}
	}
	return a, ok
}

// Match is a path of a lattice, cut wherever one of its words ends together with a word of a sentence.
type Match struct {
	Stretches []Stretch
	// Score is that of the path itself, without edits.
	Score float64
}

// Stretch says what was heard for some words of a sentence. Either side may be empty.
type Stretch struct {
	// Heard has the arcs with words, without their scores.
	Heard []lattice.Arc
	Words int
}

// Match is [Align] for what was heard.
func (h *Heard) Match(meter *budget.Meter, spelling *Spelling, words []int32, score float64) (Match, bool) {
	t, path, ok := force(meter, h, spelling, words, score)
	defer t.release()
	var m Match
	var stretch Stretch
	var walk arcWalk
	for _, e := range path {
		from := h.places[t.vertices[e.from].position]
		position := t.vertices[e.to].position
		if !from.reads {
			m.Score += e.input
		}
		if arc, ends := walk.visit(h.places[position]); ends && arc.Label != lattice.Empty {
			stretch.Heard = append(stretch.Heard, arc)
		}
		if e.word == none {
			continue
		}
		stretch.Words++
		if h.places[position].word != none || int(position) == len(h.places)-1 {
			m.Stretches = append(m.Stretches, stretch)
			stretch = Stretch{}
		}
	}
	m.Stretches = append(m.Stretches, stretch)
	return m, ok
}

// arcWalk tells the arcs of a lattice from the places that a path visits.
type arcWalk struct {
	state, word int32
	inWord      bool
}

// visit returns the arc that ends at a place, if one does.
func (w *arcWalk) visit(p place) (arc lattice.Arc, ends bool) {
	switch {
	case p.word != none:
		w.word = p.word
		w.inWord = true
	case p.state > w.state:
		arc = lattice.Arc{From: w.state, To: p.state, Label: lattice.Empty}
		if w.inWord {
			arc.Label = w.word
		}
		*w = arcWalk{state: p.state}
		return arc, true
	}
	return lattice.Arc{}, false
}
