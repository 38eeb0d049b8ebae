package nonrec

import (
	"errors"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
)

// segmentResult builds the forest of an intersection. A chart adds the
// grammar's nodes. Under them, each word is a hidden derivation of its segment,
// in which every push carries the weight and the tag of the input's rule.
type segmentResult struct {
	*segmentTable
	builder *forest.Builder
	root    forest.Symbol
	edges   int
	// By empty node of the input and of the binary grammar: its copy.
	inputEmpty, grammarEmpty []forest.Symbol

	leaves   table.Table // from a wordLeaf to its node
	pending  []pendingLeaf
	children []forest.Symbol
}

// wordLeaf is a terminal as read by a segment or, if source is negative, by node ^source.
type wordLeaf struct{ source, terminal int32 }

type pendingLeaf struct {
	wordLeaf
	node forest.Symbol
}

func newSegmentResult(t *segmentTable, g *Grammar) *segmentResult {
	r := &segmentResult{segmentTable: t, builder: forest.NewBuilder(t.input.Words(), g.binary.Names())}
	r.root = r.builder.Node(forest.Hidden)
	r.inputEmpty, r.grammarEmpty = r.copyEmpty(t.input), r.copyEmpty(g.binary.normalForest)
	if shareEmptySentence(t, g) {
		r.edge(r.root, forest.Weight{}, 0, r.inputEmpty[t.input.emptyRoot], r.grammarEmpty[g.binary.emptyRoot])
	}
	return r
}

func (r *segmentResult) edge(head forest.Symbol, weight forest.Weight, tag int32, children ...forest.Symbol) {
	r.edges++
	checkChartSize(r.edges)
	r.meter.Spend(1)
	r.builder.TaggedEdge(head, weight, tag, children...)
}

func (r *segmentResult) copyEmpty(n *normalForest) []forest.Symbol {
	copies := make([]forest.Symbol, n.NumNodes())
	for v := range forest.Symbol(n.NumNodes()) {
		if n.isEmpty(v) {
			copies[v] = r.builder.Node(n.Label(v))
		}
	}
	for v := range forest.Symbol(n.NumNodes()) {
		for e, end := n.Edges(v); e < end && n.isEmpty(v); e++ {
			r.children = r.children[:0]
			for _, child := range n.Children(e) {
				r.children = append(r.children, copies[child])
			}
			r.edge(copies[v], n.Weight(e), n.Tag(e), r.children...)
		}
	}
	return copies
}

// addSentences puts the node of the goal item under the input's start rule.
func (r *segmentResult) addSentences(goal forest.Symbol) {
	r.inputEdge(r.root, r.initial, goal, noIndex)
}

// inputEdge derives head from child. Before the child it pushes one stack
// symbol, and after it the dot arrives at another; either may be noIndex.
func (r *segmentResult) inputEdge(head forest.Symbol, pushed int32, child forest.Symbol, arrived int32) {
	weight, tag := forest.Weight{}, int32(0)
	r.children = r.children[:0]
	if pushed != noIndex {
		weight, tag = r.input.Weight(r.symbols[pushed].edge), r.input.Tag(r.symbols[pushed].edge)
		r.appendSkipped(pushed)
	}
	r.children = append(r.children, child)
	if arrived != noIndex {
		r.appendSkipped(arrived)
	}
	r.edge(head, weight, tag, r.children...)
}

func (r *segmentResult) appendSkipped(x int32) {
	for _, empty := range r.symbols[x].skipped {
		r.children = append(r.children, r.inputEmpty[empty])
	}
}

// leaf returns the symbol for a terminal as read by a segment.
func (r *segmentResult) leaf(id, terminal int32) forest.Symbol {
	// A scan or pop that skips nothing adds nothing to a derivation.
	for s := r.segments[id]; r.stacks.Depth(s.to) == 1 && len(r.symbols[r.top(s.to)].skipped) == 0; s = r.segments[id] {
		if s.inner == noIndex {
			return r.single(s.child, terminal)
		}
		id = s.inner
		r.meter.Spend(1)
	}
	return r.leafNode(wordLeaf{source: id, terminal: terminal})
}

// single returns the symbol for a terminal as derived by a word or node of the input.
func (r *segmentResult) single(child forest.Symbol, terminal int32) forest.Symbol {
	if child.IsWord() {
		return child
	}
	return r.leafNode(wordLeaf{source: ^int32(child), terminal: terminal})
}

func (r *segmentResult) leafNode(leaf wordLeaf) forest.Symbol {
	key := table.Key(leaf.source, leaf.terminal)
	node := forest.Symbol(r.leaves.Get(key))
	if node < 0 {
		node = r.builder.Node(forest.Hidden)
		r.leaves.Insert(key, int32(node))
		r.pending = append(r.pending, pendingLeaf{wordLeaf: leaf, node: node})
	}
	return node
}

// expand gives a leaf one edge for each way that Figure 1 derives it.
func (r *segmentResult) expand(leaf pendingLeaf) {
	if leaf.source < 0 { // (2)
		for _, way := range r.words.readingsOf(forest.Symbol(^leaf.source), leaf.terminal) {
			r.inputEdge(leaf.node, way.rule, r.single(r.symbols[way.rule].next, leaf.terminal), way.rule+1)
		}
		return
	}
	switch s := r.segments[leaf.source]; {
	case s.inner == noIndex: // (1)
		r.inputEdge(leaf.node, noIndex, r.single(s.child, leaf.terminal), r.top(s.to))
	case r.stacks.Depth(s.from) > 1: // (3)
		r.inputEdge(leaf.node, noIndex, r.leaf(s.inner, leaf.terminal), r.top(s.to))
	default: // (4)
		r.inputEdge(leaf.node, r.top(r.segments[s.inner].from), r.leaf(s.inner, leaf.terminal), noIndex)
	}
}

// finishBytes is what Builder.Finish allocates for an edge of two children.
const finishBytes = 56

func (r *segmentResult) finish() *forest.Forest {
	for i := 0; i < len(r.pending); i++ {
		r.expand(r.pending[i])
	}
	r.meter.Reserve(int64(r.edges) * finishBytes)
	return r.builder.Finish(r.root)
}

// InputDerivation returns the derivation of the input forest that lies under a
// derivation of the forest that [CKY] or [Earley] made from it.
func InputDerivation(parse *forest.Derivation, input *forest.Forest) (*forest.Derivation, error) {
	mismatch := errors.New("the derivation is not a segment parse of this forest")
	if input.Empty() {
		return nil, mismatch
	}
	d := &forest.Derivation{Forest: input}
	open := []forest.Symbol{input.Root()}
	// The pushes of a computation are the steps of a leftmost derivation.
	for _, step := range parse.Steps {
		edge := parse.Forest.Tag(step.Edge) - 1
		if edge < 0 {
			continue
		}
		if len(open) == 0 {
			return nil, mismatch
		}
		node := open[len(open)-1]
		open = open[:len(open)-1]
		if from, to := input.Edges(node); edge < from || edge >= to {
			return nil, mismatch
		}
		d.Weight = d.Times(input.Weight(edge))
		d.Steps = append(d.Steps, forest.Step{Node: node, Edge: edge})
		for _, child := range slices.Backward(input.Children(edge)) {
			if child.IsNode() {
				open = append(open, child)
			}
		}
	}
	if len(open) > 0 {
		return nil, mismatch
	}
	return d, nil
}
