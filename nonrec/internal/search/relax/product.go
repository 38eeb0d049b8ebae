package relax

import (
	"context"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// Product is the intersection of an acyclic forest with the automaton, as that
// was scored when it was made. Each node has a matrix: the best score of its
// derivations, from each context to each other. Scores count from the forest's
// own best, which keeps them small.
type Product struct {
	*Automaton
	forest    *forest.Forest
	base, top float64   // the forest's own best score, and the best with the automaton's
	regrets   []float64 // by edge: how far its best derivation is below that of its node
	nodes     []matrix
	shapes    []*shape // by node; nil until it is first unfolded
	parts     int      // the most edges and words in a derivation
}

// matrix has only the columns of the contexts that its last word can lead to.
type matrix struct {
	contexts []int32
	cells    []float32
}

func (m *matrix) reset() {
	m.contexts = m.contexts[:0]
	m.cells = m.cells[:0]
}

func (m *matrix) addColumn(context int32, height int) []float32 {
	m.contexts = append(m.contexts, context)
	m.cells = slices.Grow(m.cells, height)[:len(m.cells)+height]
	return m.cells[len(m.cells)-height:]
}

// Intersect takes time linear in the forest, and at worst cubic in the contexts.
// Its work is charged to meter, whose limits the caller recovers.
func (a *Automaton) Intersect(ctx context.Context, meter *budget.Meter, f *forest.Forest) *Product {
	inside := budget.Must(f.Inside(ctx, semiring.Viterbi))
	own := *a // keeps the present scores
	own.meter = meter
	p := &Product{
		Automaton: &own, base: inside[f.Root()], forest: f, regrets: make([]float64, f.NumEdges()),
		nodes: make([]matrix, f.NumNodes()), shapes: make([]*shape, f.NumNodes()),
	}
	parts := make([]int, f.NumNodes())
	m := multiplier{Product: p, best: make([]float32, a.contexts*a.contexts), used: make([]bool, a.contexts)}
	for v := range forest.Symbol(f.NumNodes()) {
		for e, end := f.Edges(v); e < end; e++ {
			p.regrets[e] = f.Weight(e).Score() - inside[v]
			size := 1 + len(f.Children(e))
			for _, child := range f.Children(e) {
				if child.IsNode() {
					p.regrets[e] += inside[child]
					size += parts[child]
				}
			}
			parts[v] = max(parts[v], size)
		}
		p.nodes[v] = m.node(v)
	}
	p.parts = parts[f.Root()]
	whole := make([]float32, p.contexts)
	p.through(whole, f.Root(), p.columns[:p.contexts])
	p.top = float64(whole[boundary])
	return p
}

// WorkPerEdge is roughly in proportion to the work of [Automaton.Intersect] on one forest.
func (a *Automaton) WorkPerEdge() float64 { return float64(a.contexts * a.contexts) }

// Ceiling returns a score that no derivation passes, with the automaton's added to its own.
func (p *Product) Ceiling() float64 {
	if semiring.IsZero(p.top) {
		return p.top
	}
	return p.base + p.top + p.tolerance(p.top, p.parts)
}

// through sets dst to the best ways to the end from before a symbol, given those from after it.
func (p *Product) through(dst []float32, symbol forest.Symbol, after []float32) {
	p.terms = p.terms[:0]
	if symbol.IsWord() {
		for _, e := range p.entered[symbol.WordIndex()] {
			if score := after[e.context]; score > minusInfinity {
				p.terms = append(p.terms, term{Offset: e.context * int32(p.states), Weight: e.score + score})
			}
		}
		p.sum(dst, p.columns, p.terms)
		return
	}
	m := &p.nodes[symbol]
	for i, context := range m.contexts {
		if score := after[context]; score > minusInfinity {
			p.terms = append(p.terms, term{Offset: int32(i * p.contexts), Weight: score})
		}
	}
	p.sum(dst, m.cells, p.terms)
}

// eachColumn gives visit the columns of a symbol's matrix, each with a score to add to it.
func (p *Product) eachColumn(symbol forest.Symbol, visit func(context int32, column []float32, score float32)) {
	if symbol.IsWord() {
		for _, e := range p.entered[symbol.WordIndex()] {
			visit(e.context, p.columns[int(e.context)*p.states:][:p.contexts], e.score)
		}
		return
	}
	m := &p.nodes[symbol]
	for i, context := range m.contexts {
		visit(context, m.cells[i*p.contexts:][:p.contexts], 0)
	}
}

// multiplier finds the matrices of the nodes.
type multiplier struct {
	*Product
	edges    []int32
	prefixes []matrix // of the edge in hand, by their last child
	best     []float32
	used     []bool // by column of best
	pair     []float32
}

// node multiplies out each edge from left to right. Edges that begin alike share that work.
func (m *multiplier) node(v forest.Symbol) (result matrix) {
	m.edges = m.edges[:0]
	for e, end := m.forest.Edges(v); e < end; e++ {
		m.edges = append(m.edges, e)
	}
	slices.SortFunc(m.edges, func(a, b int32) int { return slices.Compare(m.forest.Children(a), m.forest.Children(b)) })
	var last []forest.Symbol
	for _, e := range m.edges {
		children := m.forest.Children(e)
		shared := 0
		for shared < min(len(last), len(children)) && last[shared] == children[shared] {
			shared++
		}
		for len(m.prefixes) <= len(children) {
			m.prefixes = append(m.prefixes, matrix{})
		}
		for i := shared; i < len(children); i++ {
			m.extend(i, children[i])
		}
		last = children
		if len(children) == 0 {
			m.include(m.identity(), single(m.regrets[e]))
		} else {
			m.include(&m.prefixes[len(children)-1], single(m.regrets[e]))
		}
	}
	columns := 0
	for _, used := range m.used {
		if used {
			columns++
		}
	}
	result.cells = make([]float32, 0, columns*m.contexts)
	for context, used := range m.used {
		if used {
			copy(result.addColumn(int32(context), m.contexts), m.best[context*m.contexts:])
		}
	}
	clear(m.used)
	return result
}

// extend makes prefix i from the one before it and a symbol.
func (m *multiplier) extend(i int, symbol forest.Symbol) {
	product := &m.prefixes[i]
	product.reset()
	m.eachColumn(symbol, func(context int32, column []float32, score float32) {
		if i == 0 {
			m.sum(product.addColumn(context, m.contexts), column, append(m.terms[:0], term{Weight: score}))
			return
		}
		left := &m.prefixes[i-1]
		m.terms = m.terms[:0]
		for k, middle := range left.contexts {
			if column[middle] > minusInfinity {
				m.terms = append(m.terms, term{Offset: int32(k * m.contexts), Weight: column[middle] + score})
			}
		}
		if len(m.terms) > 0 {
			m.sum(product.addColumn(context, m.contexts), left.cells, m.terms)
		}
	})
}

func (m *multiplier) identity() *matrix {
	var identity matrix
	for context := range m.contexts {
		column := identity.addColumn(int32(context), m.contexts)
		m.sum(column, nil, nil)
		column[context] = 0
	}
	return &identity
}

// include raises the node's matrix to that of one of its edges.
func (m *multiplier) include(edge *matrix, score float32) {
	for i, context := range edge.contexts {
		best, column := m.best[int(context)*m.contexts:][:m.contexts], edge.cells[i*m.contexts:][:m.contexts]
		m.pair = append(m.pair[:0], column...)
		m.terms = append(m.terms[:0], term{Weight: score})
		if m.used[context] {
			m.pair = append(m.pair, best...)
			m.terms = append(m.terms, term{Offset: int32(m.contexts)})
		}
		m.sum(best, m.pair, m.terms)
		m.used[context] = true
	}
}
