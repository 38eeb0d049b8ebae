package format

import (
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// listReader builds a tree of prefixes with one path for each candidate of a list.
type listReader struct {
	*cursor
	*builder
	children   table.Table // by state and label
	best       []float64   // by state: the best total of a line through it
	candidates int
}

func newListReader(c *cursor, o *Options) *listReader {
	r := &listReader{cursor: c, builder: newBuilder(o, 0), best: []float64{0}}
	r.AddState()
	return r
}

// parseList reads lines of words as the candidates of one input.
func parseList(c *cursor, o *Options) Input {
	r := newListReader(c, o)
	for c.nextLine() {
		r.addPath(c.line, 0)
	}
	return r.finish()
}

func (r *listReader) addPath(words string, total float64) {
	r.candidates++
	if semiring.IsZero(total) {
		return
	}
	state := int32(0)
	for fields := (cursor{line: words}); fields.more(); {
		if label := r.label(fields.restOfField()); label != lattice.Empty {
			child, added := r.children.Insert(table.Key(state, label), int32(r.NumStates()))
			if added {
				r.branch(state, label, total)
			}
			state, r.best[child] = child, max(r.best[child], total)
		}
	}
	if r.IsFinal(state) { // the same words again are another path
		state = r.branch(state, lattice.Empty, total)
	}
	r.Final[state] = total
}

func (r *listReader) branch(from, label int32, total float64) int32 {
	to := r.AddState()
	r.arc(from, to, label, 0)
	r.best = append(r.best, total)
	return to
}

func (r *listReader) finish() Input {
	if r.candidates == 0 {
		r.failEntry("the list has no candidates", "")
	}
	// Each arc gets what the best line through it loses there, so that the
	// score of a prefix is already that of its best completion.
	for i := range r.Arcs {
		arc := &r.Arcs[i]
		arc.Score = r.best[arc.To] - r.best[arc.From]
	}
	for state := range r.Final {
		r.Final[state] -= r.best[state]
	}
	return r.input()
}
