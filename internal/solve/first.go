package solve

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/lattice"
)

// A word's class may depend on whether it begins the sentence. Where it does, an
// input of n words gets a table of 2n, in which n+i is word i as the first word.

// renameFirst returns that table in the grammar's spelling, or nil if no reading depends on the place.
func (v *Vocabulary) renameFirst(words, renamed []string) []string {
	if !v.treebank.WordClasses {
		return nil
	}
	first := make([]string, len(words))
	for i, word := range words {
		first[i] = v.reading(word, true)
	}
	if slices.Equal(first, renamed) {
		return nil
	}
	return slices.Concat(renamed, first)
}

// respell gives a forest the input's own words back.
func respell(f *forest.Forest, words []string) *forest.Forest {
	return f.WithWords(spellings(f.Words(), words))
}

// spellings returns the input's word for each of a table of readings.
func spellings(readings, words []string) []string {
	if len(readings) == 2*len(words) {
		return slices.Concat(words, words)
	}
	return words
}

// withFirstWords returns l over such a table. Arcs keep their places, unless a state
// can be reached both before and after the first word: copies of its arcs then follow.
func withFirstWords(l *lattice.Lattice, words []string) *lattice.Lattice {
	if l.NumStates() == 0 {
		return l.WithWords(words)
	}
	leaving := scan.ArcsFrom(l)
	empties := graph.Collect(l.NumStates(), func(add func(list, item int32)) {
		for _, arc := range l.Arcs {
			if arc.Label == lattice.Empty {
				add(arc.From, arc.To)
			}
		}
	})
	before := empties.Reach(l.Start)
	after := empties.Reach(afterWords(l)...)

	marked := &lattice.Lattice{Words: words, Arcs: slices.Clone(l.Arcs), Final: slices.Clone(l.Final)}
	early := make([]int32, l.NumStates()) // by state: itself before the first word
	for state := range early {
		early[state] = int32(state)
		if before[state] && after[state] {
			early[state] = int32(len(marked.Final))
			marked.Final = append(marked.Final, l.Final[state])
		}
	}
	marked.Start = early[l.Start]
	for state := range int32(len(early)) {
		if !before[state] {
			continue
		}
		for _, i := range leaving.At(state) {
			arc := l.Arcs[i]
			arc.From = early[state]
			if arc.Label == lattice.Empty {
				arc.To = early[arc.To]
			} else {
				arc.Label += int32(len(l.Words))
			}
			if after[state] {
				marked.Arcs = append(marked.Arcs, arc)
			} else {
				marked.Arcs[i] = arc
			}
		}
	}
	return marked
}

// afterWords lists the states that words lead to.
func afterWords(l *lattice.Lattice) (states []int32) {
	for _, arc := range l.Arcs {
		if arc.Label != lattice.Empty {
			states = append(states, arc.To)
		}
	}
	return states
}

// forestWithFirstWords returns f over such a table. Each node v gains two twins: one
// for its derivations that hold the first word, and one for those without any word.
func forestWithFirstWords(f *forest.Forest, words []string) *forest.Forest {
	if f.Empty() {
		return f.WithWords(words)
	}
	b := forest.NewBuilder(words, f.Names())
	nodes := forest.Symbol(f.NumNodes())
	first, empty := nodes, 2*nodes // added to a node, they give its twins
	for v := range 3 * nodes {
		b.Node(f.Label(v % nodes))
	}
	nullable := make([]bool, nodes) // children come first, since an input has no cycle
	var children []forest.Symbol
	for v := range nodes {
		for edge, end := f.Edges(v); edge < end; edge++ {
			b.Edge(v, f.Weight(edge), f.Children(edge)...)
			children = append(children[:0], f.Children(edge)...)
			wordless := true
			for i, child := range children {
				if child.IsWord() {
					children[i] = forest.Word(child.WordIndex() + int32(len(f.Words())))
					b.Edge(first+v, f.Weight(edge), children...)
					wordless = false
					break
				}
				children[i] = first + child
				b.Edge(first+v, f.Weight(edge), children...)
				children[i] = empty + child
				if !nullable[child] {
					wordless = false
					break
				}
			}
			if wordless {
				nullable[v] = true
				b.Edge(empty+v, f.Weight(edge), children...)
			}
		}
	}
	root := b.Node(forest.Hidden)
	b.Edge(root, forest.Weight{}, first+f.Root())
	b.Edge(root, forest.Weight{}, empty+f.Root())
	return b.Finish(root)
}
