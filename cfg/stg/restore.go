package stg

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
)

// A helper is named by a label, the separator, a kind and a number, as in
// NP~case2. These kinds leave a trace in a restored forest.
const (
	caseHelper = "case" // the label, under one of several demands that constraints make of it
	tagHelper  = "tag"  // a JSGF tag
)

// separator returns a character that none of the grammar's names holds.
func (g *Grammar) separator() string {
	used := map[rune]bool{}
	for _, name := range g.names {
		for _, r := range name {
			used[r] = true
		}
	}
	r := '~'
	for used[r] || r < unicode.MaxLatin1 && !unicode.IsSymbol(r) {
		r++
	}
	return string(r)
}

// Restore takes a forest parsed with the result of [Grammar.Expand] or
// [Grammar.Flatten], and gives it the trees and outputs of g itself.
func (g *Grammar) Restore(f *forest.Forest) *forest.Forest {
	if f.Empty() {
		return f
	}
	appearances, b := g.looksOf(f.Names()), forest.NewBuilder(f.Words(), g.names)
	for v := range forest.Symbol(f.NumNodes()) {
		shown := appearance{label: forest.Hidden}
		if f.Label(v) != forest.Hidden {
			shown = appearances[f.Label(v)]
		}
		b.Node(shown.label)
		for e, end := f.Edges(v); e < end; e++ {
			b.TaggedEdge(v, f.Weight(e), shown.tag, f.Children(e)...)
		}
	}
	return b.Finish(f.Root())
}

func (g *Grammar) looksOf(names []string) []appearance {
	appearances := make([]appearance, len(names))
	own := symbol.Index(g.names)
	separator := g.separator()
	for i, name := range names {
		label, kind, isHelper := strings.Cut(name, separator)
		appearances[i].label = forest.Hidden
		if !isHelper || strings.HasPrefix(kind, caseHelper) {
			appearances[i].label = own.Lookup(label)
		} else if number, ok := strings.CutPrefix(kind, tagHelper); ok {
			tag, _ := strconv.Atoi(number) // 0, no tag, if the name is not one of ours
			appearances[i].tag = int32(tag)
		}
	}
	return appearances
}
