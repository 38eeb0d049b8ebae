// Package ruletrace tells which rule made each edge of a parse forest.
//
// A chart copies a rule's score to each edge that ends the rule and does no
// arithmetic with it. Parsing with numbers in place of scores therefore labels
// the edges, at no cost to the parses that need no labels.
package ruletrace

import (
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
)

// Numbered returns g with each rule's place, from 1, as its score.
// It is good only for the whole intersection with a lattice.
func Numbered(g *cfg.Grammar) *cfg.Grammar {
	numbered := *g
	numbered.Rules = slices.Clone(g.Rules)
	for i := range numbered.Rules {
		numbered.Rules[i].Score = float64(i + 1)
	}
	return &numbered
}

// Rule returns the index of the rule that an edge of a numbered forest ends, or -1.
func Rule(numbered *forest.Forest, edge int32) int { return int(numbered.Weight(edge).Model) - 1 }

// Scored returns a numbered forest with the scores of g's rules. Edges keep their places.
func Scored(numbered *forest.Forest, g *cfg.Grammar) *forest.Forest {
	return numbered.Reweight(func(edge int32) forest.Weight {
		w := numbered.Weight(edge)
		if rule := Rule(numbered, edge); rule >= 0 {
			w.Model = g.Rules[rule].Score
		}
		return w
	})
}
