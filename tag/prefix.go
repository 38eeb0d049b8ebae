package tag

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/lattice"
)

// LongestPrefix returns the words of a longest beginning of a path of l that
// can begin a sentence. Words read inside a cycle of l add nothing to the length.
func (g *Grammar) LongestPrefix(ctx context.Context, l *lattice.Lattice) ([]string, error) {
	if l = l.Trim(); l.NumStates() == 0 {
		return nil, nil
	}
	f, _, err := g.Intersect(ctx, openEnded(l, g.distinctWords()))
	if err != nil || f.Empty() {
		return nil, err
	}
	length := func(edge int32) forest.Weight { return forest.Weight{Input: f.Weight(edge).Input} }
	best, err := f.Reweight(length).Best(ctx)
	if err != nil {
		return nil, err
	}
	var prefix []string
	for _, index := range best.WordIndices() {
		if int(index) < len(l.Words) {
			prefix = append(prefix, l.Words[index])
		}
	}
	return prefix, nil
}

// distinctWords returns one of each set of words that occur in the same places.
func (g *Grammar) distinctWords() (words []string) {
	p := g.program()
	seen := make([]bool, len(p.states))
	for word, r := range p.wordRule {
		if r != none && !seen[p.rules[r].parent] {
			seen[p.rules[r].parent] = true
			words = append(words, g.words.Names[word])
		}
	}
	return words
}

// openEnded returns the beginnings of l's paths, scored by their length, each
// followed by any sequence of the given words.
func openEnded(l *lattice.Lattice, words []string) *lattice.Lattice {
	components := graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for _, arc := range l.Arcs {
			add(arc.From, arc.To)
		}
	}).AllComponents()
	component := invert(components, l.NumStates()).Items
	open := &lattice.Lattice{Words: slices.Concat(l.Words, words), Start: l.Start, Final: make([]float64, l.NumStates()+1)}
	for _, arc := range l.Arcs {
		if arc.Score = 0; arc.Label != lattice.Empty && component[arc.From] != component[arc.To] {
			arc.Score = 1
		}
		open.Arcs = append(open.Arcs, arc)
	}
	rest := int32(l.NumStates())
	for from := range rest + 1 {
		for label := len(l.Words); label < len(open.Words); label++ {
			open.Arcs = append(open.Arcs, lattice.Arc{From: from, To: rest, Label: int32(label)})
		}
	}
	return open
}
