package repair

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/lattice"
)

// PathsReading returns the paths of l that read the given words and, if open is
// set, anything after them; and for each of their arcs, the arc of l that it copies.
// Leaving lists l's arcs by state. The result is not trimmed.
func PathsReading(
	meter *budget.Meter, l *lattice.Lattice, leaving graph.Groups, words []string, open bool,
) (kept *lattice.Lattice, arcs []int32) {
	type place struct {
		state int32
		read  int
	}
	kept = &lattice.Lattice{Words: l.Words}
	if l.NumStates() == 0 {
		return kept, nil
	}
	places := []place{{state: l.Start}}
	numbers := map[place]int32{places[0]: kept.AddState()}
	for from := 0; from < len(places); from++ {
		here := places[from]
		if here.read == len(words) {
			kept.Final[from] = l.Final[here.state]
		}
		for _, i := range leaving.At(here.state) {
			meter.Spend(1)
			arc := l.Arcs[i]
			next := place{state: arc.To, read: here.read}
			switch {
			case arc.Label == lattice.Empty || open && here.read == len(words):
			case here.read < len(words) && l.Words[arc.Label] == words[here.read]:
				next.read++
			default:
				continue
			}
			if _, known := numbers[next]; !known {
				numbers[next] = kept.AddState()
				places = append(places, next)
			}
			arc.From, arc.To = int32(from), numbers[next]
			kept.Arcs = append(kept.Arcs, arc)
			arcs = append(arcs, i)
		}
	}
	if l.Times != nil {
		for _, p := range places {
			kept.Times = append(kept.Times, l.Times[p.state])
		}
	}
	return kept, arcs
}
