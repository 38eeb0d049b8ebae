package scan

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
)

// Leaf returns the symbol that stands for step in the forest. It derives the
// input's own word once for each path that the step stands for, with its score.
func (in *Input) Leaf(step Step) forest.Symbol {
	if in.leaves == nil {
		in.leaves = slices.Repeat([]forest.Symbol{unbuilt}, len(in.Steps))
	}
	if in.leaves[step.ID] == unbuilt {
		in.leaves[step.ID] = in.buildLeaf(step)
	}
	return in.leaves[step.ID]
}

func (in *Input) buildLeaf(step Step) forest.Symbol {
	state, ways := in.states[step.From], in.waysOf(step)
	direct := len(in.empties.At(state)) == 0
	if arc := in.Lattice.Arcs[ways[0].arc]; direct && len(ways) == 1 && arc.Score == 0 {
		return forest.Word(arc.Label)
	}
	leaf := in.builder.Node(forest.Hidden)
	for _, w := range ways {
		arc := in.Lattice.Arcs[w.arc]
		if direct {
			in.builder.Edge(leaf, forest.Weight{Input: arc.Score}, forest.Word(arc.Label))
		} else {
			in.builder.Edge(leaf, forest.Weight{Input: arc.Score}, in.run(state, arc.From), forest.Word(arc.Label))
		}
	}
	return leaf
}

// run returns the node of the empty paths between two states. The first call
// for a source builds the nodes for all its targets.
func (in *Input) run(from, to int32) forest.Symbol {
	if in.runs.Get(table.Key(from, from)) < 0 {
		source := in.walkEmpties(from, func(state int32) (*table.Table, uint64) { return &in.runs, table.Key(from, state) },
			func(before, after forest.Symbol, score float64) {
				in.builder.Edge(after, forest.Weight{Input: score}, before)
			},
			func(forest.Symbol, int32) {})
		in.builder.Edge(source, forest.Weight{})
	}
	return forest.Symbol(in.runs.Get(table.Key(from, to)))
}

// Accept adds to root the sentences of child, which were read from position 0
// to position end, with the weight model and every way to finish from there.
func (in *Input) Accept(root forest.Symbol, model float64, child forest.Symbol, end int32) {
	state := in.states[end]
	if len(in.empties.At(state)) == 0 {
		in.builder.Edge(root, forest.Weight{Input: in.Lattice.Final[state], Model: model}, child)
		return
	}
	ending := in.walkEmpties(state, func(state int32) (*table.Table, uint64) { return &in.endings, uint64(state) },
		func(before, after forest.Symbol, score float64) {
			in.builder.Edge(before, forest.Weight{Input: score}, after)
		},
		func(node forest.Symbol, state int32) {
			in.builder.Edge(node, forest.Weight{Input: in.Lattice.Final[state]})
		})
	in.builder.Edge(root, forest.Weight{Model: model}, child, ending)
}

// walkEmpties makes a node for each state that empty arcs reach from start and
// that has none at its place yet. It reports new nodes and the arcs that leave
// them, and returns the node of start.
func (in *Input) walkEmpties(start int32, place func(state int32) (*table.Table, uint64),
	arc func(before, after forest.Symbol, score float64), created func(node forest.Symbol, state int32),
) forest.Symbol {
	var open []int32
	nodeOf := func(state int32) forest.Symbol {
		nodes, key := place(state)
		if node := nodes.Get(key); node >= 0 {
			return forest.Symbol(node)
		}
		node := in.builder.Node(forest.Hidden)
		nodes.Insert(key, int32(node))
		created(node, state)
		open = append(open, state)
		return node
	}
	first := nodeOf(start)
	for i := 0; i < len(open); i++ {
		before := nodeOf(open[i])
		for _, a := range in.empties.At(open[i]) {
			in.meter.Spend(1)
			arc(before, nodeOf(in.Lattice.Arcs[a].To), in.Lattice.Arcs[a].Score)
		}
	}
	return first
}
