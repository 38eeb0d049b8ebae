package scan

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
)

// Prefixes returns the beginnings of l's paths. Each is scored by the number of
// its words whose arcs count.
func Prefixes(l *lattice.Lattice, counts func(lattice.Arc) bool) *lattice.Lattice {
	arcs := slices.Clone(l.Arcs)
	for i, arc := range arcs {
		arcs[i].Score = 0
		if arc.Label != lattice.Empty && counts(arc) {
			arcs[i].Score = 1
		}
	}
	everyState := make([]float64, l.NumStates())
	return &lattice.Lattice{Words: l.Words, Start: l.Start, Arcs: arcs, Final: everyState}
}

// Longest returns the words of the derivation whose edges have the greatest
// length together, or nil if there is none. The words of f begin with those
// of l; any others are left out.
func Longest(
	ctx context.Context, f *forest.Forest, l *lattice.Lattice, length func(edge int32) float64,
) ([]string, error) {
	if f.Empty() {
		return nil, nil
	}
	measured := f.Reweight(func(edge int32) forest.Weight { return forest.Weight{Input: length(edge)} })
	best, err := measured.Best(ctx)
	if err != nil || best == nil {
		return nil, err
	}
	var words []string
	for _, index := range best.WordIndices() {
		if int(index) < len(l.Words) {
			words = append(words, l.Words[index])
		}
	}
	return words, nil
}
