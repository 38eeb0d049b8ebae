package nonrec

import (
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/stackTrie"
)

// Grammar is a parsing grammar prepared for [CKY] and [Earley]. It is immutable and safe to share.
type Grammar struct {
	terminals symbol.Table // the words of its useful rules
	binary    *binaryGrammar
	dotted    *dottedGrammar
}

// Compile prepares any context-free grammar, in time linear in its size.
func Compile(g *cfg.Grammar) *Grammar {
	compiled := new(Grammar)
	rules := compiled.reduce(g.Forest())
	compiled.binary, compiled.dotted = newBinaryGrammar(rules), newDottedGrammar(rules)
	return compiled
}

// reduce rewrites the useful rules over terminals, with their scores as the model's.
func (g *Grammar) reduce(useful *forest.Forest) *forest.Forest {
	if useful.Empty() {
		return useful
	}
	b := forest.NewBuilder(nil, nil)
	var children []forest.Symbol
	for v := range forest.Symbol(useful.NumNodes()) {
		b.Node(useful.Label(v))
		for e, end := useful.Edges(v); e < end; e++ {
			children = children[:0]
			for _, child := range useful.Children(e) {
				if child.IsWord() {
					child = forest.Word(g.terminals.Intern(useful.Words()[child.WordIndex()]))
				}
				children = append(children, child)
			}
			b.Edge(v, forest.Weight{Model: useful.Weight(e).Score()}, children...)
		}
	}
	b.SetTables(g.terminals.Names, useful.Names())
	return b.Finish(useful.Root())
}

// binaryGrammar is the grammar as CKY needs it: apart from empty children, a
// rule has one child or two. A category is one of its nodes or, numbered after
// those, a terminal. A grammar in Chomsky normal form keeps its rules.
type binaryGrammar struct {
	*normalForest
	heads     []int32      // by edge
	unary     graph.Groups // by category: the edges that have it as their only child
	pairs     []binaryRule // grouped by left child
	firstPair []int32      // by category, and one more
	// By category: its kind if it is a right child, and the kinds that can follow it.
	is, wants []stackTrie.Kinds
}

type binaryRule struct{ right, head, edge int32 }

func newBinaryGrammar(rules *forest.Forest) *binaryGrammar {
	g := &binaryGrammar{normalForest: separateEmpty(binarizeByPrefix(rules))}
	categories := g.NumNodes() + len(g.Words())
	left, right := g.nonEmptyChildren()
	withChildren := func(two bool) graph.Groups {
		return graph.Collect(categories, func(add func(list, item int32)) {
			for e := range int32(g.NumEdges()) {
				if left[e] != noIndex && (right[e] != noIndex) == two {
					add(left[e], e)
				}
			}
		})
	}
	pairs := withChildren(true)
	g.unary, g.firstPair = withChildren(false), pairs.Start
	g.is, g.wants = make([]stackTrie.Kinds, categories), make([]stackTrie.Kinds, categories)
	kinds := int32(0)
	for _, e := range pairs.Items {
		if g.is[right[e]] == 0 {
			g.is[right[e]] = stackTrie.Kind(kinds)
			kinds++
		}
		g.wants[left[e]] |= g.is[right[e]]
		g.pairs = append(g.pairs, binaryRule{right: right[e], head: g.heads[e], edge: e})
	}
	return g
}

// nonEmptyChildren fills in heads, and returns the categories of each edge's children, or noIndex.
func (g *binaryGrammar) nonEmptyChildren() (left, right []int32) {
	for v := range forest.Symbol(g.NumNodes()) {
		for e, end := g.Edges(v); e < end; e++ {
			nonEmpty, found := [2]int32{noIndex, noIndex}, 0
			for _, child := range g.Children(e) {
				if !g.isEmpty(child) && v != g.Root() {
					nonEmpty[found] = g.category(child)
					found++
				}
			}
			g.heads = append(g.heads, int32(v))
			left = append(left, nonEmpty[0])
			right = append(right, nonEmpty[1])
		}
	}
	return left, right
}

func (g *binaryGrammar) category(s forest.Symbol) int32 {
	if s.IsWord() {
		return int32(g.NumNodes()) + s.WordIndex()
	}
	return int32(s)
}

func (g *binaryGrammar) pairsOf(left int32) []binaryRule {
	return g.pairs[g.firstPair[left]:g.firstPair[left+1]]
}

// binarizeByPrefix gives each proper prefix of a long rule a hidden node, which all rules share.
func binarizeByPrefix(rules *forest.Forest) *forest.Forest {
	if rules.Empty() {
		return rules
	}
	b := forest.NewBuilder(rules.Words(), rules.Names())
	for v := range forest.Symbol(rules.NumNodes()) {
		b.Node(rules.Label(v))
	}
	var prefixes table.Table
	for v := range forest.Symbol(rules.NumNodes()) {
		for e, end := rules.Edges(v); e < end; e++ {
			children := rules.Children(e)
			if len(children) <= 2 {
				b.Edge(v, rules.Weight(e), children...)
				continue
			}
			prefix, last := children[0], len(children)-1
			for _, child := range children[1:last] {
				longer, added := prefixes.Insert(table.Key(int32(prefix), int32(child)), int32(rules.NumNodes()+prefixes.Len()))
				if added {
					b.Edge(b.Node(forest.Hidden), forest.Weight{}, prefix, child)
				}
				prefix = forest.Symbol(longer)
			}
			b.Edge(v, rules.Weight(e), prefix, children[last])
		}
	}
	return b.Finish(rules.Root())
}

// dottedGrammar is the grammar as Earley's algorithm needs it. A state is a
// dotted rule, shared by the rules of one nonterminal that agree up to the dot.
// State A is the one before all the rules of nonterminal A.
type dottedGrammar struct {
	*forest.Forest
	states []dottedState
	moves  table.Table // from a state and the symbol after its dot to the next state
}

type dottedState struct {
	complete     []int32 // the edges that end here
	expects      []forest.Symbol
	nodes, words stackTrie.Kinds // of the symbols after the dot
}

func newDottedGrammar(rules *forest.Forest) *dottedGrammar {
	g := &dottedGrammar{Forest: rules, states: make([]dottedState, rules.NumNodes())}
	for v := range forest.Symbol(rules.NumNodes()) {
		for e, end := rules.Edges(v); e < end; e++ {
			state := int32(v)
			for _, child := range rules.Children(e) {
				state = g.addMove(state, child)
			}
			g.states[state].complete = append(g.states[state].complete, e)
		}
	}
	return g
}

func (g *dottedGrammar) addMove(state int32, over forest.Symbol) int32 {
	next, added := g.moves.Insert(table.Key(state, int32(over)), int32(len(g.states)))
	if !added {
		return next
	}
	s := &g.states[state]
	if over.IsWord() {
		s.words |= stackTrie.Kind(over.WordIndex())
	} else {
		s.nodes |= stackTrie.Kind(int32(over))
		s.expects = append(s.expects, over)
	}
	g.states = append(g.states, dottedState{})
	return next
}

// move returns the state with the dot moved over a symbol, or noIndex.
func (g *dottedGrammar) move(state int32, over forest.Symbol) int32 {
	return g.moves.Get(table.Key(state, int32(over)))
}
