// Package lang holds tree-adjoining grammars as Lang (1994), "Recognition can
// be harder than parsing", section 3.2, defines them, and his construction of
// the intersection of such a grammar with an automaton.
//
// The construction makes O(|G| n^6) rules for n states, whatever the input
// says, so it serves as a reference and for experiments; package tag has the
// practical parser. Binarisation, emptiness and reduction take linear time.
//
// Where to find the paper:
//
//	Section 3.2, trees, rules and grammars    grammar.go
//	The five forms of rule, (a) to (e)        binary.go
//	Their intersection with an automaton      intersect.go, atInnerNodes and atLeaves
//	Emptiness and reduction                   reduce.go
//
// The construction departs from the printed one in three places, each noted in
// intersect.go: a leaf has two states rather than four, a foot cannot skip
// words in (a), and (e) follows the transitions on its terminal.
package lang

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/espalier/espalier/internal/text/notation"
)

// Kind is the class of a node's symbol.
type Kind uint8

// The kinds of symbol. Only variables are rewritten.
const (
	Variable Kind = iota
	Constant
	Terminal
	Empty
)

// Tree is the right side of a rule.
type Tree struct {
	Kind     Kind
	Symbol   int32 // an index into the grammar's variables, constants or words
	IsFoot   bool
	Children []Tree
}

// Rule rewrites a variable. If its tree has a foot, the children of the
// rewritten node move under the foot; if not, the rule applies only at leaves.
type Rule struct {
	Variable int32
	Tree     Tree
	Score    float64 // the natural logarithm of its weight
}

// Grammar derives the trees without variables that its rules make of the one
// node Start. Those whose leaves are all terminals or empty are its sentences.
type Grammar struct {
	Variables, Constants, Words []string
	Start                       int32
	Rules                       []Rule
}

// Write lists the rules for people to read, with variables in angle brackets.
// The first line, %lang, keeps the listing from being read as regular right sides.
func (g *Grammar) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%%lang\n%%start <%s>\n", g.Variables[g.Start])
	for _, r := range g.Rules {
		fmt.Fprintf(out, "<%s> -> %s", g.Variables[r.Variable], g.spell(r.Tree))
		if r.Score != 0 {
			fmt.Fprintf(out, " [%s]", notation.FormatWeight(r.Score))
		}
		fmt.Fprintln(out)
	}
	return out.Flush()
}

func (g *Grammar) spell(t Tree) string {
	var label string
	switch t.Kind {
	case Variable:
		label = "<" + g.Variables[t.Symbol] + ">"
	case Constant:
		label = g.Constants[t.Symbol]
	case Terminal:
		return notation.QuoteWord(g.Words[t.Symbol])
	case Empty:
		return "''"
	}
	if t.IsFoot {
		return label + "*"
	}
	if len(t.Children) == 0 {
		return label
	}
	pieces := []string{label}
	for _, child := range t.Children {
		pieces = append(pieces, g.spell(child))
	}
	return "(" + strings.Join(pieces, " ") + ")"
}
