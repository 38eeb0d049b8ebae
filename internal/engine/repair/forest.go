package repair

import (
	"fmt"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/lattice"
)

// maxDepth keeps the recursion over nodes inside Go's stack limit.
const maxDepth = 100_000

// Forest is [Build] for the edits of an acyclic forest, which it does not unfold.
// The result has one derivation for each of f's with each way to edit its sentence.
// It knows of no marks and no prefix.
//
// Each node is copied for every pair of states that the editor can be in before and after it.
func Forest(meter *budget.Meter, f *forest.Forest, o Options) *forest.Forest {
	if f.Empty() {
		return f
	}
	words := symbol.Index(f.Words())
	e := &editor{
		Options: o, meter: meter, input: f, rows: map[rowKey][]outcome{}, others: map[int32]forest.Symbol{},
	}
	for _, word := range o.Vocabulary {
		e.fillers = append(e.fillers, words.Intern(word))
	}
	for _, word := range f.Words() {
		e.spelling = append(e.spelling, words.Lookup(word))
	}
	e.out = forest.NewBuilder(words.Names, nil)
	root := e.out.Node(forest.Hidden)
	for _, whole := range e.row(f.Root(), editing{held: lattice.Empty}) {
		if whole.state.held != lattice.Empty {
			continue
		}
		children := whole.children
		for inserted := 0; whole.state.edits+inserted <= o.Edits; inserted++ {
			e.addEdge(root, -float64(inserted)*o.Cost, children)
			children = append(slices.Clip(children), e.anyBut(lattice.Empty))
		}
	}
	return e.out.Finish(root)
}

// editing is the editor's state between two words.
type editing struct {
	edits int
	held  int32 // the first word of a swap, or lattice.Empty
}

type rowKey struct {
	symbol forest.Symbol
	state  editing
}

// outcome is what a part of the input becomes, on the way to a state.
type outcome struct {
	state    editing
	score    float64
	children []forest.Symbol
}

type editor struct {
	Options
	meter    *budget.Meter
	input    *forest.Forest
	out      *forest.Builder
	fillers  []int32
	spelling []int32 // by word of the input: the first with the same letters
	rows     map[rowKey][]outcome
	others   map[int32]forest.Symbol
	depth    int
}

func (e *editor) addEdge(head forest.Symbol, score float64, children []forest.Symbol) {
	e.meter.Spend(4 + len(children))
	if e.out.NumEdges() == maxArcs/4 { // an edge takes the room of about four arcs
		budget.Stop(budget.TooLarge(fmt.Sprintf("the repairs of this forest need more than the limit of %d edges; "+
			"allow fewer Options.Edits or prune with Options.Beam", maxArcs/4)))
	}
	e.out.Edge(head, forest.Weight{Input: score}, children...)
}

// anyBut returns the node of the words that may be put in, but for one.
func (e *editor) anyBut(word int32) forest.Symbol {
	if !slices.Contains(e.fillers, word) {
		word = lattice.Empty
	}
	node, ok := e.others[word]
	if !ok {
		node = e.out.Node(forest.Hidden)
		e.others[word] = node
		for _, filler := range e.fillers {
			if filler != word {
				e.addEdge(node, 0, []forest.Symbol{forest.Word(filler)})
			}
		}
	}
	return node
}

// row returns what a symbol can become from a state: one outcome for each state after it, with no score.
func (e *editor) row(s forest.Symbol, from editing) []outcome {
	key := rowKey{symbol: s, state: from}
	row, ok := e.rows[key]
	if ok {
		return row
	}
	if s.IsWord() {
		row = e.pack(e.editsOf(s, from), func(only outcome) bool { return only.score == 0 })
	} else {
		row = e.pack(e.followEdges(s, from), func(outcome) bool { return false })
	}
	e.rows[key] = row
	return row
}

func (e *editor) editsOf(word forest.Symbol, from editing) (ways []outcome) {
	spelling := e.spelling[word.WordIndex()]
	if from.held != lattice.Empty {
		if spelling == e.spelling[from.held] {
			return nil
		}
		resumed := editing{edits: from.edits, held: lattice.Empty}
		return []outcome{{state: resumed, children: []forest.Symbol{word, forest.Word(from.held)}}}
	}
	var inserted []forest.Symbol
	add := func(edits int, held int32, children ...forest.Symbol) {
		ways = append(ways, outcome{
			state:    editing{edits: edits, held: held},
			score:    -float64(edits-from.edits) * e.Cost,
			children: slices.Concat(inserted, children),
		})
	}
	for edits := from.edits; edits < e.Edits; edits++ {
		add(edits, lattice.Empty, word)
		add(edits+1, lattice.Empty)
		add(edits+1, lattice.Empty, e.anyBut(spelling))
		add(edits+1, word.WordIndex())
		inserted = append(inserted, e.anyBut(lattice.Empty))
	}
	add(e.Edits, lattice.Empty, word)
	return ways
}

func (e *editor) followEdges(node forest.Symbol, from editing) (ways []outcome) {
	e.depth++
	if e.depth > maxDepth {
		budget.Stop(budget.TooLarge(fmt.Sprintf("edits are limited to forests %d rules deep; split the input", maxDepth)))
	}
	for edge, end := e.input.Edges(node); edge < end; edge++ {
		prefixes := []outcome{{state: from, score: e.input.Weight(edge).Score()}}
		for _, child := range e.input.Children(edge) {
			var longer []outcome
			for _, prefix := range e.pack(prefixes, func(outcome) bool { return true }) {
				for _, next := range e.row(child, prefix.state) {
					longer = append(longer, outcome{
						state: next.state, score: prefix.score, children: slices.Concat(prefix.children, next.children),
					})
				}
			}
			e.meter.Spend(1 + len(longer))
			prefixes = longer
		}
		ways = append(ways, prefixes...)
	}
	e.depth--
	return ways
}

// pack makes one node of the ways to each state. A way that is alone stays as it is, if inline allows.
func (e *editor) pack(ways []outcome, inline func(outcome) bool) (packed []outcome) {
	if len(ways) == 1 && inline(ways[0]) {
		return ways
	}
	count := map[editing]int{}
	for _, way := range ways {
		count[way.state]++
	}
	nodes := map[editing]forest.Symbol{}
	for _, way := range ways {
		if count[way.state] == 1 && inline(way) {
			packed = append(packed, way)
			continue
		}
		node, ok := nodes[way.state]
		if !ok {
			node = e.out.Node(forest.Hidden)
			nodes[way.state] = node
			packed = append(packed, outcome{state: way.state, children: []forest.Symbol{node}})
		}
		e.addEdge(node, way.score, way.children)
	}
	return packed
}
