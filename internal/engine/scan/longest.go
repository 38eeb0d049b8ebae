package scan

import (
	"slices"

	"github.com/espalier/espalier/lattice"
)

// LongestPath returns the most arcs on a path of a trimmed lattice without cycles.
func LongestPath(l *lattice.Lattice) int {
	arcs := make([]int, l.NumStates()+1)
	for _, arc := range l.Arcs {
		arcs[arc.To] = max(arcs[arc.To], arcs[arc.From]+1)
	}
	return slices.Max(arcs)
}
