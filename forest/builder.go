package forest

import (
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/semiring"
)

// Builder collects nodes and edges in any order, useless ones included.
type Builder struct {
	words, names []string
	labels       []int32
	heads        []Symbol
	weights      []Weight
	tags         []int32
	firstChild   []int32
	children     []Symbol
}

// NewBuilder starts a forest over the given word and name tables, which it keeps without copying.
func NewBuilder(words, names []string) *Builder {
	b := new(Builder)
	b.Reset(words, names)
	return b
}

// Reset starts another forest in the same storage.
func (b *Builder) Reset(words, names []string) {
	*b = Builder{
		words:      words,
		names:      names,
		labels:     b.labels[:0],
		heads:      b.heads[:0],
		weights:    b.weights[:0],
		firstChild: append(b.firstChild[:0], 0),
		children:   b.children[:0],
	}
}

// SetTables replaces the word and name tables, for readers that fill them as they go.
func (b *Builder) SetTables(words, names []string) { b.words, b.names = words, names }

// Node adds a node whose label is an index into the names, or [Hidden].
// Nodes are numbered from 0 in the order they are added.
func (b *Builder) Node(label int32) Symbol {
	b.labels = append(b.labels, label)
	return Symbol(len(b.labels) - 1)
}

// NumNodes returns the number of nodes so far, which is the number of the next.
func (b *Builder) NumNodes() int32 { return int32(len(b.labels)) }

// NumEdges returns the number of edges so far.
func (b *Builder) NumEdges() int { return len(b.heads) }

// Edge adds one way to derive head. An edge of weight zero is left out.
func (b *Builder) Edge(head Symbol, weight Weight, children ...Symbol) {
	if semiring.IsZero(weight.Score()) {
		return
	}
	b.heads = grow.Append(b.heads, head)
	b.weights = grow.Append(b.weights, weight)
	b.children = append(grow.Room(b.children, len(children)), children...)
	b.firstChild = grow.Append(b.firstChild, int32(len(b.children)))
}

// TaggedEdge is Edge with a number for the engine's own use; see [Forest.Tag].
func (b *Builder) TaggedEdge(head Symbol, weight Weight, tag int32, children ...Symbol) {
	edge := len(b.heads)
	b.Edge(head, weight, children...)
	if tag != 0 && len(b.heads) > edge {
		b.tags = append(append(b.tags, make([]int32, edge-len(b.tags))...), tag)
	}
}

func (b *Builder) childrenOf(edge int32) []Symbol {
	return b.children[b.firstChild[edge]:b.firstChild[edge+1]]
}

// Finish returns the reduced forest of root: what derives nothing or cannot be
// reached is dropped, and nodes are renumbered. It takes linear time.
func (b *Builder) Finish(root Symbol) *Forest {
	edges := graph.Collect(len(b.labels), func(add func(list, item int32)) {
		for e, head := range b.heads {
			add(int32(head), int32(e))
		}
	})
	successors := b.successors(edges, root)
	components := successors.Components(int32(root))
	if b.dropUnproductive(&edges, components.Items) {
		if len(edges.At(int32(root))) == 0 {
			return &Forest{words: b.words, names: b.names}
		}
		successors = b.successors(edges, root)
		components = successors.Components(int32(root))
	}
	f := b.copyInOrder(edges, components.Items)
	for c := range int32(components.Len()) {
		if successors.Cyclic(components.At(c)) {
			f.cycles = append(f.cycles, span{from: Symbol(components.Start[c]), to: Symbol(components.Start[c+1])})
		}
	}
	return f
}

// successors lists the child nodes of each node that root reaches.
func (b *Builder) successors(edges graph.Groups, root Symbol) graph.Groups {
	reached := make([]bool, len(b.labels))
	reached[root] = true
	size := 0
	for stack := []Symbol{root}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, e := range edges.At(int32(v)) {
			size += len(b.childrenOf(e))
			for _, child := range b.childrenOf(e) {
				if child.IsNode() && !reached[child] {
					reached[child] = true
					stack = append(stack, child)
				}
			}
		}
	}
	g := graph.Groups{Start: make([]int32, len(b.labels)+1), Items: make([]int32, 0, size)}
	for v := range int32(len(b.labels)) {
		if reached[v] {
			for _, e := range edges.At(v) {
				for _, child := range b.childrenOf(e) {
					if child.IsNode() {
						g.Items = append(g.Items, int32(child))
					}
				}
			}
		}
		g.Start[v+1] = int32(len(g.Items))
	}
	return g
}

// dropUnproductive removes the edges that use a node which derives nothing,
// and reports whether there is such a node. The nodes come children first.
func (b *Builder) dropUnproductive(edges *graph.Groups, nodes []int32) bool {
	productive := make([]bool, len(b.labels))
	usable := func(e int32) bool {
		for _, child := range b.childrenOf(e) {
			if child.IsNode() && !productive[child] {
				return false
			}
		}
		return true
	}
	// One pass settles every node outside cycles; only the rest need counters.
	var open []int32
	for _, v := range nodes {
		for _, e := range edges.At(v) {
			if usable(e) {
				productive[v] = true
				break
			}
		}
		if !productive[v] {
			open = append(open, v)
		}
	}
	if len(open) == 0 || b.propagate(*edges, open, productive) == len(open) {
		return false
	}
	all := *edges
	*edges = graph.Collect(len(b.labels), func(add func(list, item int32)) {
		for _, v := range nodes {
			for _, e := range all.At(v) {
				if usable(e) {
					add(v, e)
				}
			}
		}
	})
	return true
}

// propagate marks the open nodes that derive something, and returns how many do.
func (b *Builder) propagate(edges graph.Groups, open []int32, productive []bool) int {
	eachMissing := func(visit func(child, edge int32)) {
		for _, v := range open {
			for _, e := range edges.At(v) {
				for _, child := range b.childrenOf(e) {
					if child.IsNode() && !productive[child] {
						visit(int32(child), e)
					}
				}
			}
		}
	}
	users := graph.Collect(len(b.labels), eachMissing)
	missing := make([]int32, len(b.heads))
	eachMissing(func(_, e int32) { missing[e]++ })
	var found []int32
	try := func(e int32) {
		if head := b.heads[e]; missing[e] == 0 && !productive[head] {
			productive[head] = true
			found = append(found, int32(head))
		}
	}
	for _, v := range open {
		for _, e := range edges.At(v) {
			try(e)
		}
	}
	for i := 0; i < len(found); i++ {
		for _, e := range users.At(found[i]) {
			missing[e]--
			try(e)
		}
	}
	return len(found)
}

func (b *Builder) copyInOrder(edges graph.Groups, order []int32) *Forest {
	renumber := make([]Symbol, len(b.labels))
	numEdges, numChildren := 0, 0
	for i, v := range order {
		renumber[v] = Symbol(i)
		for _, e := range edges.At(v) {
			numEdges++
			numChildren += len(b.childrenOf(e))
		}
	}
	f := &Forest{
		words: b.words, names: b.names,
		labels:     make([]int32, len(order)),
		firstEdge:  make([]int32, len(order)+1),
		weights:    make([]Weight, 0, numEdges),
		firstChild: make([]int32, 1, numEdges+1),
		children:   make([]Symbol, 0, numChildren),
	}
	if b.tags != nil {
		f.tags = make([]int32, numEdges)
	}
	for i, v := range order {
		f.labels[i] = b.labels[v]
		for _, e := range edges.At(v) {
			if int(e) < len(b.tags) {
				f.tags[len(f.weights)] = b.tags[e]
			}
			f.weights = append(f.weights, b.weights[e])
			for _, child := range b.childrenOf(e) {
				if child.IsNode() {
					child = renumber[child]
				}
				f.children = append(f.children, child)
			}
			f.firstChild = append(f.firstChild, int32(len(f.children)))
		}
		f.firstEdge[i+1] = int32(len(f.weights))
	}
	return f
}

// Filter returns the reduced forest of the edges that keep accepts.
func (f *Forest) Filter(keep func(edge int32) bool) *Forest {
	if f.Empty() {
		return f
	}
	b := NewBuilder(f.words, f.names)
	b.labels = f.labels
	for v := range Symbol(f.NumNodes()) {
		for e, end := f.Edges(v); e < end; e++ {
			if keep(e) {
				b.TaggedEdge(v, f.weights[e], f.Tag(e), f.Children(e)...)
			}
		}
	}
	return b.Finish(f.Root())
}
