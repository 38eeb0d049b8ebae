package network

import (
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
)

// FromForest prepares the forest of all a grammar's derivations.
//
// Adjunction is not context-free, so a node with a foot becomes two nonterminals,
// for the words left and right of it, which no longer have to agree.
func FromForest(f *forest.Forest) *Rules {
	if !f.Adjoins() {
		return FromGrammar(cfg.FromForest(f))
	}
	h := halves{nodes: forest.Symbol(f.NumNodes()), footed: make([]bool, f.NumNodes())}
	for grew := true; grew; {
		grew = false
		for v := range h.nodes {
			for e, end := f.Edges(v); e < end && !h.footed[v]; e++ {
				h.footed[v] = slices.Contains(h.spell(f.Children(e)), forest.Foot)
				grew = grew || h.footed[v]
			}
		}
	}
	g := &cfg.Grammar{Names: make([]string, 2*h.nodes), Words: f.Words(), Start: f.Root()}
	for v := range h.nodes {
		for e, end := f.Edges(v); e < end; e++ {
			left := h.spell(f.Children(e))
			var right []forest.Symbol
			if foot := slices.Index(left, forest.Foot); foot >= 0 {
				left, right = left[:foot], left[foot+1:]
			}
			g.Rules = append(g.Rules, cfg.Rule{LHS: v, RHS: left, Score: f.Weight(e).Score()})
			g.Rules = append(g.Rules, cfg.Rule{LHS: v + h.nodes, RHS: right})
		}
	}
	r := FromGrammar(g)
	r.loose = true
	return r
}

// halves numbers the left half of node v as v, and its right half as v+nodes.
type halves struct {
	nodes  forest.Symbol
	footed []bool
}

// spell returns the children of an edge as halves, words and at most one foot.
func (h halves) spell(children []forest.Symbol) []forest.Symbol {
	var symbols []forest.Symbol
	for i := 0; i < len(children); i++ {
		switch child := children[i]; {
		case child == forest.Adjoin:
			around := children[i+1]
			symbols = append(symbols, around)
			symbols = append(symbols, h.spell(children[i+2:i+3])...)
			symbols = append(symbols, around+h.nodes)
			i += 2
		case child.IsNode() && h.footed[child]:
			symbols = append(symbols, child, forest.Foot, child+h.nodes)
		default:
			symbols = append(symbols, child)
		}
	}
	return symbols
}
