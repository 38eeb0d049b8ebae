package relax

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
)

// shape is the edges of one node, with what they have in common shared. Each is
// cut before its first node, or else in the middle. The words on the left go
// into a trie of prefixes, and the rest into a trie of suffixes. In both tries
// 0 is the empty string, and shorter strings come first.
type shape struct {
	prefixes, suffixes []affix
	edges              []cutEdge
}

type affix struct {
	symbol  forest.Symbol // the one next to the cut
	rest    int32
	hasNode bool
}

type cutEdge struct {
	prefix, suffix int32
	regret         float64
}

func (p *Product) shapeOf(v forest.Symbol) *shape {
	if p.shapes[v] != nil {
		return p.shapes[v]
	}
	s := &shape{prefixes: []affix{{}}, suffixes: []affix{{}}}
	var prefixIndex, suffixIndex table.Table
	extend := func(trie *[]affix, index *table.Table, rest int32, symbol forest.Symbol) int32 {
		longer, added := index.Insert(table.Key(rest, int32(symbol)), int32(len(*trie)))
		if added {
			*trie = append(*trie, affix{symbol: symbol, rest: rest, hasNode: symbol.IsNode() || (*trie)[rest].hasNode})
		}
		return longer
	}
	for e, end := p.forest.Edges(v); e < end; e++ {
		children := p.forest.Children(e)
		cut := slices.IndexFunc(children, forest.Symbol.IsNode)
		if cut < 0 {
			cut = len(children) / 2
		}
		edge := cutEdge{regret: p.regrets[e]}
		for _, word := range children[:cut] {
			edge.prefix = extend(&s.prefixes, &prefixIndex, edge.prefix, word)
		}
		for _, symbol := range slices.Backward(children[cut:]) {
			edge.suffix = extend(&s.suffixes, &suffixIndex, edge.suffix, symbol)
		}
		s.edges = append(s.edges, edge)
	}
	p.shapes[v] = s
	return s
}
