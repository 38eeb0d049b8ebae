package solve

import (
	"slices"

	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// labelledByArc returns a lattice in which each word arc has its own index as its label,
// so that it can be told which arc another was made from.
func labelledByArc(l *lattice.Lattice) *lattice.Lattice {
	numbered := l.WithWords(make([]string, len(l.Arcs)))
	numbered.Arcs = slices.Clone(l.Arcs)
	numbered.Final = slices.Clone(l.Final)
	for i, arc := range l.Arcs {
		if arc.Label != lattice.Empty {
			numbered.Words[i] = l.Words[arc.Label]
			numbered.Arcs[i].Label = int32(i)
		}
	}
	return numbered
}

// withPauses takes a lattice made from labelledByArc(source) by removing its empty arcs, and gives it
// source's words back. Where that made a word start early, an empty arc leads to its own time. The arcs that
// leave a state sum as before, and those after a pause to 1.
func withPauses(l, source *lattice.Lattice) *lattice.Lattice {
	type pause struct {
		from int32
		end  float64
	}
	paused := l.WithWords(source.Words)
	paused.Arcs = slices.Clone(l.Arcs)
	pauses := map[pause]int{} // to an arc
	before := map[int]int{}   // an arc to the pause before it
	for i, arc := range l.Arcs {
		own := source.Arcs[arc.Label]
		paused.Arcs[i].Label = own.Label
		if l.Times == nil || source.Times[own.From] == l.Times[arc.From] {
			continue
		}
		key := pause{from: arc.From, end: source.Times[own.From]}
		if _, known := pauses[key]; !known {
			pauses[key] = len(paused.Arcs)
			empty := lattice.Arc{From: arc.From, To: paused.AddState(), Label: lattice.Empty, Score: semiring.Zero()}
			paused.Arcs = append(paused.Arcs, empty)
			paused.Times = append(paused.Times, key.end)
		}
		before[i] = pauses[key]
		empty := &paused.Arcs[pauses[key]]
		empty.Score = semiring.Log.Plus(empty.Score, arc.Score)
	}
	for word, empty := range before {
		paused.Arcs[word].From = paused.Arcs[empty].To
		paused.Arcs[word].Score -= paused.Arcs[empty].Score
	}
	return paused.Trim()
}
