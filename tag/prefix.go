package tag

import (
	"context"
	"slices"

	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/lattice"
)

// LongestPrefix returns the words of a longest beginning of a path of l that
// can begin a sentence. Words read inside a cycle of l add nothing to the length.
func (g *Grammar) LongestPrefix(ctx context.Context, l *lattice.Lattice) ([]string, error) {
	l = l.Trim()
	if l.NumStates() == 0 {
		return nil, nil
	}
	f, _, err := g.Intersect(ctx, openEnded(l, g.distinctWords()))
	if err != nil {
		return nil, err
	}
	return scan.Longest(ctx, f, l, func(edge int32) float64 { return f.Weight(edge).Input })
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
	component := graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for _, arc := range l.Arcs {
			add(arc.From, arc.To)
		}
	}).ComponentOf()
	open := scan.Prefixes(l, func(arc lattice.Arc) bool { return component[arc.From] != component[arc.To] })
	open.Words = slices.Concat(l.Words, words)
	rest := int32(l.NumStates())
	open.Final = append(open.Final, 0)
	for from := range rest + 1 {
		for label := len(l.Words); label < len(open.Words); label++ {
			open.Arcs = append(open.Arcs, lattice.Arc{From: from, To: rest, Label: int32(label)})
		}
	}
	return open
}
