package solve

import (
	"context"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/cfg/metadet"
	"github.com/espalier/espalier/cfg/stg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/tag"
)

// Grammar is a grammar of any kind. Exactly one field is set.
type Grammar struct {
	CFG       *cfg.Grammar
	Extended  *stg.Grammar
	TAG       *tag.Grammar
	Automaton *metadet.Automaton
}

// General is what the kinds other than a plain CFG have in common.
type General interface {
	Vocabulary() []string
	Defects() []string
	Sizes() map[string]int
	Intersect(context.Context, *lattice.Lattice) (*forest.Forest, int, error)
	LongestPrefix(context.Context, *lattice.Lattice) ([]string, error)
}

// General returns the grammar, unless it is a plain CFG.
func (g *Grammar) General() General {
	switch {
	case g.Extended != nil:
		return g.Extended
	case g.TAG != nil:
		return g.TAG
	case g.Automaton != nil:
		return g.Automaton
	}
	return nil
}

// Vocabulary returns the grammar's words.
func (g *Grammar) Vocabulary() []string {
	if g.CFG != nil {
		return g.CFG.Words
	}
	return g.General().Vocabulary()
}

// Treebank says how the grammar differs from the trees that it was made from, if any.
func (g *Grammar) Treebank() cfg.Treebank {
	if g.CFG == nil {
		return cfg.Treebank{}
	}
	return g.CFG.Treebank
}
