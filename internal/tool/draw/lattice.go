package draw

import (
	"context"
	"strconv"

	"github.com/emirpasic/gods/v2/maps/treemap"
	"github.com/emirpasic/gods/v2/sets/treeset"

	"github.com/espalier/espalier/lattice"
)

// Lattice draws a lattice from left to right, with the scores that are not 0.
func Lattice(ctx context.Context, l *lattice.Lattice, o Options) (Picture, error) {
	f := l.Forest()
	arcOf := func(edge int32) int { return int(f.Tag(edge)) - 1 } // negative where a path ends
	cost := func(edge int32) int {
		if arcOf(edge) < 0 {
			return 0
		}
		return 1
	}
	s, err := choose(ctx, f, o, "path", cost)
	if err != nil {
		return Picture{}, err
	}
	marks := treemap.New[int, mark]()
	if len(l.Arcs) <= o.Size { // then also those that lie on no path
		for arc := range l.Arcs {
			marks.Put(arc, 0)
		}
	}
	for edge := range int32(f.NumEdges()) {
		if s.shown[edge] && arcOf(edge) >= 0 {
			marks.Put(arcOf(edge), s.marks[edge])
		}
	}
	d := newDOT("LR")
	d.automaton("s", l, marks, o.Grammatical != nil)
	return d.finish(o.prunedNote(marks.Size(), len(l.Arcs), "arcs"), s.caption...), nil
}

// automaton draws the arcs that have an entry in marks, and their states.
func (d *dotWriter) automaton(prefix string, l *lattice.Lattice, marks *treemap.Map[int, mark], hasGrammatical bool) {
	if l.NumStates() == 0 {
		return
	}
	states := treeset.New(l.Start)
	for _, i := range marks.Keys() {
		states.Add(l.Arcs[i].From, l.Arcs[i].To)
	}
	for _, state := range states.Values() {
		label, shape := strconv.Itoa(int(state)), "circle"
		if l.IsFinal(state) {
			label, shape = withScore(label, l.Final[state]), "doublecircle"
		}
		d.line(`  %s%d [shape=%s margin=0 label=%s]`, prefix, state, shape, quoted(label))
	}
	d.initial(prefix, prefix+strconv.Itoa(int(l.Start)))
	for marked := marks.Iterator(); marked.Next(); {
		arc := l.Arcs[marked.Key()]
		word, weight := "ε", ""
		if arc.Label != lattice.Empty {
			word = visible(l.Words[arc.Label])
		}
		if marked.Value() != 0 {
			weight = " weight=4" // keeps the marked path straight
		}
		d.line(`  %s%d -> %[1]s%[3]d [label=%s%s%s]`, prefix, arc.From, arc.To,
			quoted(withScore(word, arc.Score)), marked.Value().style(hasGrammatical), weight)
	}
}

// initial draws the arrow into a first state.
func (d *dotWriter) initial(prefix, state string) {
	d.line(`  %sstart [shape=point width=0.04]`, prefix)
	d.line(`  %sstart -> %s`, prefix, state)
}

func withScore(label string, score float64) string {
	if score == 0 {
		return label
	}
	return label + " / " + number(score)
}
