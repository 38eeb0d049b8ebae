package repair

import (
	"context"
	"sort"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/lattice"
)

// TimedPath is a path's score, and the start and end of each of its words.
type TimedPath struct {
	Score float64
	Times [][2]float64
}

// Paths are ordered best first.
type Paths []TimedPath

// extraPaths bounds the search for a score that is not among the best, such as that of a random sample.
const extraPaths = 1000

// TimedPaths returns the best paths of l that read the given words: count of them, and more until one
// scores lowest. Leaving lists l's arcs by state.
func TimedPaths(
	ctx context.Context, l *lattice.Lattice, leaving graph.Groups, words []string, count int, lowest float64,
) (paths Paths, err error) {
	defer budget.Recover(&err)
	reading, copied := PathsReading(budget.NewMeter(ctx), l, leaving, words, false)
	for d, err := range reading.Forest().Derivations(ctx) {
		if err != nil {
			return nil, err
		}
		path := TimedPath{Score: d.Score(), Times: make([][2]float64, 0, len(words))}
		for _, i := range arcsOf(d, copied) {
			if l.Arcs[i].Label != lattice.Empty {
				path.Times = append(path.Times, span(l, i))
			}
		}
		paths = append(paths, path)
		if len(paths) >= count && path.Score <= lowest+tolerance(lowest) || len(paths) == count+extraPaths {
			break
		}
	}
	return paths, nil
}

// Scoring returns the paths that have the given score or, if none has, the best.
func (paths Paths) Scoring(score float64) Paths {
	from := sort.Search(len(paths), func(i int) bool { return paths[i].Score <= score+tolerance(score) })
	to := sort.Search(len(paths), func(i int) bool { return paths[i].Score < score-tolerance(score) })
	if from == to {
		return paths[:min(1, len(paths))]
	}
	return paths[from:to]
}

// arcsOf returns the arcs that a path of [PathsReading] copies.
func arcsOf(path *forest.Derivation, copied []int32) []int32 {
	arcs := make([]int32, len(path.Steps)-1) // the last step only ends the path
	for i := range arcs {
		arcs[i] = copied[path.Forest.Tag(path.Steps[i].Edge)-1]
	}
	return arcs
}

func span(l *lattice.Lattice, arc int32) [2]float64 {
	return [2]float64{l.Times[l.Arcs[arc].From], l.Times[l.Arcs[arc].To]}
}

// times returns those of the words on a path, or nil if the input has none. An inserted word takes no time,
// swapped words take each other's, and the words of an unknown stretch share it evenly.
func (a *Automaton) times(path []int32) [][2]float64 {
	if a.Times == nil {
		return nil
	}
	times := [][2]float64{}
	var held [2]float64 // of the word that was last put aside
	stretch := 0        // how many of the last words fill it
	for _, arc := range path {
		n := a.notes[arc]
		switch {
		case a.Arcs[arc].Label == lattice.Empty:
			share(times[len(times)-stretch:], held)
			stretch = 0
			if n.read != lattice.Empty {
				held = span(a.Lattice, arc)
			}
		case n.op == Swap:
			times = append(times, held, span(a.Lattice, arc))
		case n.op == none && n.read == lattice.Empty: // the second word of a swap
		case n.op == Fill && n.read == lattice.Empty:
			times = append(times, held)
			stretch++
		default:
			times = append(times, span(a.Lattice, arc))
		}
	}
	return times
}

func share(times [][2]float64, whole [2]float64) {
	each := (whole[1] - whole[0]) / float64(len(times))
	for i := range times {
		times[i] = [2]float64{whole[0] + each*float64(i), whole[0] + each*float64(i+1)}
	}
}
