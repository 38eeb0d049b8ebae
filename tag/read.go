package tag

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

// maxDepth bounds the nesting of an elementary tree, which is walked by
// recursion. The trees of real grammars are about ten deep.
const maxDepth = 10_000

const (
	defaultStart = "S"
	emptyLeaf    = "-NONE-"
	langListing  = "%lang" // the first line that package lang writes
	treeExample  = "write one tree a line, as in sleeps: (S (NP!) (VP (V sleeps))) [0.5]"
)

// Read reads a grammar in the .tag notation, which docs/tag.md describes. The
// name is used in messages. Warnings are about the file; [Grammar.Defects] has
// those about the grammar.
func Read(r io.Reader, name string) (g *Grammar, warnings []string, err error) {
	in := &reader{cursor: cursor{Lines: text.NewLines(r, name)}, g: newGrammar(), selectionIDs: map[string]int32{}}
	for size := 0; in.nextLine(); {
		size += len(in.line)
		if size > notation.MaxFile {
			return nil, nil, in.errorAt(0,
				fmt.Sprintf("the file is larger than the limit of %d GiB", notation.MaxFile>>30), "prune or split it")
		}
		if err := in.statement(); err != nil {
			return nil, nil, err
		}
	}
	if in.Err() != nil {
		return nil, nil, in.Err()
	}
	if err := in.finish(); err != nil {
		return nil, nil, err
	}
	return in.g, in.Warnings, nil
}

type reader struct {
	cursor
	g            *Grammar
	start        *mention
	selections   []selection
	selectionIDs map[string]int32
	rootLabel    int32 // of the current tree
	footSeen     bool
	open         []node // the children read so far, of all open brackets
	warned       []string
}

// mention is a name whose meaning is known only at the end of the file.
type mention struct {
	name         string
	line, column int
}

// selection is the list of trees in a constraint on a node with the given label.
type selection struct {
	label int32
	names []mention
}

func (in *reader) statement() error {
	switch {
	case in.atEnd():
		return nil
	case in.peek() == '%':
		return in.directive()
	}
	t := elementary{line: in.Number}
	var err error
	if in.peek() != '(' {
		t.name, err = in.treeName()
		if err != nil {
			return err
		}
	}
	in.footSeen = false
	t.root, err = in.bracket(0)
	if err != nil {
		return err
	}
	t.auxiliary = in.footSeen
	t.score, err = in.weight()
	if err != nil {
		return err
	}
	switch {
	case in.atEnd():
		in.g.trees = append(in.g.trees, t)
		return nil
	case in.peek() == ')':
		return in.errorAt(in.at, "this ) closes nothing", `remove it, or write the word as ")"`)
	}
	return in.errorAt(in.at, text.Quote(in.line[in.at:])+" follows the end of the tree",
		"check the brackets; "+treeExample)
}

func (in *reader) directive() error {
	begin := in.at
	if word := in.bare(endsWord); word == langListing {
		return in.errorAt(begin, "this is a listing of Lang's form, which is only for people to read",
			"use the grammar it was made from, or write that as a TAG")
	} else if word != "%start" {
		return in.errorAt(begin, text.Quote(in.line[begin:in.at])+" has no meaning in a tree-adjoining grammar",
			"only %start has")
	}
	in.skipSpace()
	start := in.mentionAt(in.at)
	name, _, err := in.token(endsWord)
	switch {
	case err != nil:
		return err
	case name == "" || !in.atEnd():
		return in.errorAt(begin, "%start takes one name", "write it as in %start S")
	case in.start != nil && in.start.name != name:
		return in.errorAt(begin, fmt.Sprintf("line %d already gave another start symbol", in.start.line), "keep one")
	}
	start.name = name
	in.start = &start
	return nil
}

// treeName reads a name with its colon, and stops at the tree's first bracket.
func (in *reader) treeName() (string, error) {
	begin := in.at
	name, _, err := in.token(endsName)
	switch {
	case err != nil:
		return "", err
	case name == "" && in.peek() == ')':
		return "", in.errorAt(begin, "this ) closes nothing", treeExample)
	case name == "" || in.atEnd() || !in.take(":"):
		return "", in.errorAt(begin, "a line must begin with a tree, or with a name and a colon", treeExample)
	case in.atEnd() || in.peek() != '(':
		return "", in.errorAt(in.at, "a tree in brackets must follow the name", treeExample)
	}
	return name, nil
}

func (in *reader) weight() (score float64, err error) {
	if in.atEnd() || in.peek() != '[' {
		return 0, nil
	}
	number, _, closed := strings.Cut(in.line[in.at+1:], "]")
	if !closed {
		return 0, in.errorAt(in.at, "this [ is never closed", "write a weight as [0.5]")
	}
	score, ok := notation.ParseWeight(number)
	if !ok {
		return 0, in.errorAt(in.at, text.Quote("["+number+"]")+" is not a weight",
			"write a positive number with a decimal point, not its logarithm, as in [0.5] or [1e-3]")
	}
	if semiring.IsZero(score) {
		in.warnOnce("a tree of weight 0 is never used")
	}
	in.at += len(number) + 2
	return score, nil
}

func (in *reader) warnOnce(warning string) {
	if !slices.Contains(in.warned, warning) {
		in.warned = append(in.warned, warning)
		in.Warnings = append(in.Warnings, fmt.Sprintf("%s:%d: %s", in.Name, in.Number, warning))
	}
}

// finish resolves the names in constraints, and the start symbol.
func (in *reader) finish() error {
	g := in.g
	switch {
	case in.start == nil && len(g.trees) == 0:
		return &text.Error{File: in.Name, Cause: "there are no trees in the file", Remedy: treeExample}
	case in.start == nil:
		g.start = g.labels.Intern(defaultStart)
	default: // a start symbol and no trees is how the empty language is written
		g.start = g.labels.Intern(in.start.name)
	}
	if len(in.selections) == 0 {
		return nil
	}
	named := map[string][]int32{}
	for i, t := range g.trees {
		named[t.name] = append(named[t.name], int32(i))
	}
	for _, s := range in.selections {
		trees, err := in.resolve(s, named)
		if err != nil {
			return err
		}
		g.selections = append(g.selections, trees)
	}
	return nil
}

func (in *reader) resolve(s selection, named map[string][]int32) (trees []int32, err error) {
	for _, m := range s.names {
		if len(named[m.name]) == 0 {
			return nil, in.errorIn(m, "no tree is named "+text.Quote(m.name),
				"check its spelling; a name goes before its tree, with a colon")
		}
		before := len(trees)
		for _, i := range named[m.name] {
			if t := &in.g.trees[i]; t.auxiliary && t.root.label == s.label {
				trees = append(trees, i)
			}
		}
		if len(trees) == before {
			label := in.g.labels.Names[s.label]
			return nil, in.errorIn(m, fmt.Sprintf("the tree %s cannot adjoin at %s", text.Quote(m.name), label),
				"list only trees with the foot "+label+"*")
		}
	}
	slices.Sort(trees)
	return slices.Compact(trees), nil
}
