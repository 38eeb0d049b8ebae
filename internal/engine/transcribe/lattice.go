package transcribe

import (
	"cmp"
	"math"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// List returns the lattice that has one path for each sentence.
func List(sentences []Sentence) *lattice.Lattice {
	l := new(lattice.Lattice)
	l.AddState()
	var words symbol.Table
	for _, sentence := range sentences {
		state := l.Start
		for _, word := range sentence.Words {
			next := l.AddState()
			l.Arcs = append(l.Arcs, lattice.Arc{From: state, To: next, Label: words.Intern(word)})
			state = next
		}
		l.Final[state] = sentence.Score
	}
	l.Words = words.Names
	return l
}

// timed is a lattice under construction whose states stand between frames.
type timed struct {
	*lattice.Lattice
	matrix *ctc.Matrix
	words  symbol.Table
	// losses has, for each state, the least loss of a path to it.
	losses []float64
}

func newTimed(m *ctc.Matrix) *timed {
	l := &timed{Lattice: new(lattice.Lattice), matrix: m}
	l.addState(0)
	l.losses[0] = 0
	return l
}

func (l *timed) addState(frame int) int32 {
	l.Final = append(l.Final, semiring.Zero())
	l.Times = append(l.Times, l.matrix.Time(frame))
	l.losses = append(l.losses, math.Inf(1))
	return int32(len(l.Final) - 1)
}

// addArc adds an arc by which a path comes with some loss. It reads nothing if word is empty.
func (l *timed) addArc(from, to int32, word string, score, loss float64) {
	label := lattice.Empty
	if word != "" {
		label = l.words.Intern(word)
		l.Words = l.words.Names
	}
	l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Label: label, Score: score})
	l.losses[to] = min(l.losses[to], loss)
}

// Labels returns the lattice that has an arc for each frame, and one path for each alignment
// within beam of the best. Blanks and repeats are empty arcs, and a space is <space>.
func Labels(meter *budget.Meter, m *ctc.Matrix, beam float64) *lattice.Lattice {
	type ending struct{ state, column int32 }
	alphabet := m.Alphabet()
	l := newTimed(m)
	before := []ending{{state: l.Start, column: noColumn}}
	for frame, choices := range choicesWithin(meter, m, beam) {
		meter.Spend(workOfStep * len(before) * len(choices))
		var after []ending
		for _, c := range choices {
			to, column := l.addState(frame+1), int(c.column)
			after = append(after, ending{state: to, column: c.column})
			for _, from := range before {
				name := ""
				if c.column != from.column && column != alphabet.Blank() {
					name = LabelName(alphabet, column)
				}
				if loss := l.losses[from.state] + c.loss; loss <= beam {
					l.addArc(from.state, to, name, m.At(frame, column), loss)
				}
			}
		}
		before = after
	}
	for _, end := range before {
		l.Final[end.state] = 0
	}
	return l.Lattice
}

// LabelName returns a label in a form that can be seen.
func LabelName(a *ctc.Alphabet, column int) string {
	label := a.Label(column)
	switch piece := a.Piece(column); {
	case column == a.Blank():
		return "<blank>"
	case label == " ":
		return "<space>"
	case piece.Separates && label[0] == ' ':
		return "▁" + piece.Text
	}
	return cmp.Or(label, "<empty>")
}
