// Package forest is the packed forest that every engine returns, and every
// query on it: best, k-best, total, count, posteriors and pruning.
//
// A forest is a weighted grammar (Lang 1994, "Recognition can be harder than
// parsing"): nodes are its nonterminals and edges its rules. It is reduced and
// immutable, and may have cycles. Without cycles every query takes time linear
// in the number of edges, plus O(k log k) a node for the k best derivations.
package forest

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/flat/graph"
)

// Symbol is a child of an edge: a node (0 and up), a [Word], [Foot] or [Adjoin].
type Symbol int32

const (
	// Foot is a hole in a derived tree, filled by the nearest Adjoin above it.
	Foot Symbol = math.MinInt32
	// Adjoin is a prefix operator: the children Adjoin, A, B stand for the
	// tree of node A with the tree of B at its Foot.
	Adjoin Symbol = math.MinInt32 + 1
)

// Word returns the symbol for an index into the forest's words.
func Word(index int32) Symbol { return Symbol(^index) }

// IsNode reports whether s is a node.
func (s Symbol) IsNode() bool { return s >= 0 }

// IsWord reports whether s is a word.
func (s Symbol) IsWord() bool { return s < 0 && s > Adjoin }

// WordIndex returns the index of word s in the forest's words.
func (s Symbol) WordIndex() int32 { return int32(^s) }

// Hidden is the label of a node that trees do not show: its children take its place.
const Hidden int32 = -1

// Weight is the log weight of an edge or derivation, split by where it came from.
type Weight struct{ Input, Model float64 }

// Score returns the whole log weight.
func (w Weight) Score() float64 { return w.Input + w.Model }

// Times returns the weight of w followed by v.
func (w Weight) Times(v Weight) Weight {
	return Weight{Input: w.Input + v.Input, Model: w.Model + v.Model}
}

// Forest is a packed set of derivations. Nodes are numbered children first, as
// far as cycles allow, and the root is last. An empty forest has no nodes.
type Forest struct {
	words, names []string
	labels       []int32
	firstEdge    []int32 // by node, and one more
	weights      []Weight
	tags         []int32
	firstChild   []int32 // by edge, and one more
	children     []Symbol
	cycles       []span // the strongly connected components that have a cycle, in order

	nameEdge func(f *Forest, edge int32) string // or nil
}

// span is the nodes from, from+1, ..., to-1.
type span struct{ from, to Symbol }

func (s span) has(v Symbol) bool { return s.from <= v && v < s.to }

// Empty reports whether the forest has no derivation.
func (f *Forest) Empty() bool { return len(f.labels) == 0 }

// Cyclic reports whether the forest has a cycle, and so infinitely many derivations.
func (f *Forest) Cyclic() bool { return len(f.cycles) > 0 }

// Adjoins reports whether some edge uses [Adjoin], which a context-free grammar cannot express.
func (f *Forest) Adjoins() bool { return slices.Contains(f.children, Adjoin) }

// NumNodes returns the number of nodes.
func (f *Forest) NumNodes() int { return len(f.labels) }

// NumEdges returns the number of edges.
func (f *Forest) NumEdges() int { return len(f.weights) }

// Root returns the root of a forest that is not empty.
func (f *Forest) Root() Symbol { return Symbol(len(f.labels) - 1) }

// Words returns the table that word symbols index. It must not be changed.
func (f *Forest) Words() []string { return f.words }

// Names returns the table that labels index. It must not be changed.
func (f *Forest) Names() []string { return f.names }

// Label returns the index of a node's name, or [Hidden].
func (f *Forest) Label(node Symbol) int32 { return f.labels[node] }

// Name returns a node's name, or "" if it is hidden.
func (f *Forest) Name(node Symbol) string {
	if f.labels[node] == Hidden {
		return ""
	}
	return f.names[f.labels[node]]
}

// Edges returns the edges of a node, which are numbered from, from+1, ..., to-1.
func (f *Forest) Edges(node Symbol) (from, to int32) { return f.firstEdge[node], f.firstEdge[node+1] }

// Children returns the children of an edge. They must not be changed.
func (f *Forest) Children(edge int32) []Symbol {
	return f.children[f.firstChild[edge]:f.firstChild[edge+1]]
}

// Weight returns the weight of an edge.
func (f *Forest) Weight(edge int32) Weight { return f.weights[edge] }

// Tag returns the number that the engine attached to an edge, or 0.
func (f *Forest) Tag(edge int32) int32 {
	if f.tags == nil {
		return 0
	}
	return f.tags[edge]
}

// WithWords returns the same forest over another word table of the same length.
func (f *Forest) WithWords(words []string) *Forest {
	g := *f
	g.words = words
	return &g
}

// Reweight returns the same forest with the finite weights that weigh gives its edges.
func (f *Forest) Reweight(weigh func(edge int32) Weight) *Forest {
	g := *f
	g.weights = make([]Weight, len(f.weights))
	for e := range g.weights {
		g.weights[e] = weigh(int32(e))
	}
	return &g
}

// WithEdgeNames returns the same forest, in which a cycle without named nodes is
// reported by what name calls its edges. An edge may have the empty name.
func (f *Forest) WithEdgeNames(name func(f *Forest, edge int32) string) *Forest {
	g := *f
	g.nameEdge = name
	return &g
}

// Cycle returns the names along one cycle, the first repeated last, or nil.
func (f *Forest) Cycle() []string {
	if !f.Cyclic() {
		return nil
	}
	return f.namesAlong(f.successors(func(Symbol, int32) bool { return true }).CycleThrough(int32(f.cycles[0].to - 1)))
}

func (f *Forest) successors(follow func(node Symbol, edge int32) bool) graph.Groups {
	return graph.Collect(f.NumNodes(), func(add func(list, item int32)) {
		for v := range Symbol(f.NumNodes()) {
			for e, end := f.Edges(v); e < end; e++ {
				if !follow(v, e) {
					continue
				}
				for _, child := range f.Children(e) {
					if child.IsNode() {
						add(int32(v), int32(child))
					}
				}
			}
		}
	})
}

// namesAlong names a cycle given with its first node at both ends.
func (f *Forest) namesAlong(cycle []int32) []string {
	var names []string
	for _, v := range cycle[1:] {
		if name := f.Name(Symbol(v)); name != "" {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return []string{f.nameByEdges(cycle)}
	}
	return append(names[len(names)-1:len(names):len(names)], names...)
}

// nameByEdges names a cycle of hidden nodes. Unless a model's edge is on it, it comes from the input.
func (f *Forest) nameByEdges(cycle []int32) string {
	for i := 1; f.nameEdge != nil && i < len(cycle); i++ {
		for e, end := f.Edges(Symbol(cycle[i-1])); e < end; e++ {
			if !slices.Contains(f.Children(e), Symbol(cycle[i])) {
				continue
			}
			if name := f.nameEdge(f, e); name != "" {
				return name
			}
		}
	}
	return "(a loop of the input)"
}

// sweep visits the forest children first: plain nodes one at a time, and each
// cyclic component as a whole.
func (f *Forest) sweep(plain func(Symbol), cyclic func(span)) {
	v := Symbol(0)
	for _, component := range f.cycles {
		for ; v < component.from; v++ {
			plain(v)
		}
		cyclic(component)
		v = component.to
	}
	for ; int(v) < f.NumNodes(); v++ {
		plain(v)
	}
}

// edgeScore returns an edge's score plus the inside scores of its children.
func (f *Forest) edgeScore(edge int32, inside []float64) float64 {
	score := f.weights[edge].Score()
	for _, child := range f.Children(edge) {
		if child.IsNode() {
			score += inside[child]
		}
	}
	return score
}
