// Package corner holds the two filters that let a chart parser look one word
// ahead: which nonterminals may begin at a position, and which may end there.
// Both may allow too much, but neither rules out a phrase of a whole parse.
package corner

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/graph"
)

// implications is a graph from words and facts to the facts that follow from them.
// Its edges are indexed by symbol, shifted since words are negative.
type implications struct {
	words int32
	edges graph.Groups
}

func newImplications(facts, words int, each func(add func(from, to forest.Symbol))) implications {
	edges := graph.Collect(words+facts, func(add func(list, item int32)) {
		each(func(from, to forest.Symbol) { add(int32(words)+int32(from), int32(to)) })
	})
	return implications{words: int32(words), edges: edges}
}

func (g *implications) from(s forest.Symbol) []int32 { return g.edges.At(g.words + int32(s)) }

// spread adds to set all that follows from the symbols in queue and the words
// of steps. It returns the queue, extended by what it visited.
func (g *implications) spread(set bitset.Set, steps []scan.Step, queue []forest.Symbol) []forest.Symbol {
	for _, step := range steps {
		queue = append(queue, forest.Word(step.Terminal))
	}
	for i := 0; i < len(queue); i++ {
		for _, fact := range g.from(queue[i]) {
			if !set.Has(fact) {
				set.Add(fact)
				queue = append(queue, forest.Symbol(fact))
			}
		}
	}
	return queue
}

// Left is the left-corner relation of a grammar. It is immutable.
type Left struct {
	// Nullable holds the nonterminals that derive the empty string.
	Nullable bitset.Set

	nonterminals int
	parents      implications
}

// NewLeft builds the relation from each, which it calls twice. That lists every
// child that can come first in a rule of parent, or after nullable children only.
func NewLeft(nullable []bool, words int, each func(add func(child, parent forest.Symbol))) *Left {
	l := &Left{
		Nullable:     bitset.New(len(nullable)),
		nonterminals: len(nullable),
		parents:      newImplications(len(nullable), words, each),
	}
	for a, isNullable := range nullable {
		if isNullable {
			l.Nullable.Add(int32(a))
		}
	}
	return l
}

// BegunBy fills an empty set with the nonterminals that can begin with the word
// of one of the steps. It returns the symbols visited, in the storage of scratch.
func (l *Left) BegunBy(set bitset.Set, steps []scan.Step, scratch []forest.Symbol) []forest.Symbol {
	return l.parents.spread(set, steps, scratch[:0])
}

// OnlyWord returns the terminal that all the steps read, if there is one.
// A filter's set for that terminal serves at every such position.
func OnlyWord(steps []scan.Step) (terminal int32, ok bool) {
	if len(steps) == 0 {
		return 0, false
	}
	return steps[0].Terminal, steps[0].Terminal == steps[len(steps)-1].Terminal
}
