// Package syntax holds extended grammars as they were written, and reads the
// native notation for them. Reading takes time linear in the file, apart from
// the transitive closure of %lp.
package syntax

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// MaxNesting bounds brackets and operators inside one another. Written grammars
// stay under twenty, and the limit keeps recursion over them shallow.
const MaxNesting = 1000

// Grammar is a grammar before it is compiled.
type Grammar struct {
	Title        string // the name that a JSGF grammar declares
	Names, Words []string
	// Nonterminals numbered past the names are marks: trees do not show them,
	// and they derive the empty string. The first ones carry the Outputs.
	Marks   int
	Outputs []string
	// Starts are the labels that the root may have.
	Starts      []forest.Symbol
	Rules       []Rule
	Constraints *Constraints // or nil
}

// Rule is a plain rule, an ID rule if Before is set, or a regular one if Regular is.
type Rule struct {
	LHS   forest.Symbol
	Score float64

	Children []forest.Symbol
	Head     int      // an index into Children
	Before   []uint64 // for each child, the set of children that must precede it

	Regular *regular.Expr
	// Fault places an error at a regular rule.
	Fault func(cause, remedy string) error
}
