package stg

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/text"
)

// asWritten is what is known of a grammar as it was written, before useless rules are dropped.
type asWritten struct {
	rules, regular, unordered int
	defined, productive       []bool
	mentions                  graph.Groups // the nonterminals in the rules of each
}

func newAsWritten(source *syntax.Grammar, n *network) *asWritten {
	s := &asWritten{
		rules: len(source.Rules) - source.Marks, unordered: len(n.unordered), defined: make([]bool, len(n.appearances)),
	}
	for _, rule := range source.Rules {
		s.defined[rule.LHS] = true
		if rule.Regular != nil {
			s.regular++
		}
	}
	s.mentions = graph.Collect(len(n.appearances), func(add func(list, item int32)) {
		mention := func(lhs, child forest.Symbol) {
			if child.IsNode() {
				add(int32(lhs), int32(child))
			}
		}
		for _, from := range n.states {
			for _, a := range from.arcs {
				mention(from.lhs, a.child)
			}
		}
		for _, rule := range n.unordered {
			for _, child := range rule.children {
				mention(rule.lhs, child)
			}
		}
	})
	return s
}

// Sizes counts the parts of the grammar. States and transitions leave out those
// of ID rules and constraints, which are made on demand.
func (g *Grammar) Sizes() map[string]int {
	sizes := map[string]int{
		"nonterminals": len(g.names), "words": len(g.words.Names),
		"rules": g.asWritten.rules, "regular_rules": g.asWritten.regular, "id_rules": g.asWritten.unordered,
		"states": len(g.network.states), "transitions": 0,
	}
	for _, s := range g.network.states {
		sizes["transitions"] += len(s.arcs)
	}
	if g.constraints != nil {
		sizes["constraints"] = g.constraints.Written
	}
	if len(g.outputs) > 0 {
		sizes["tags"] = len(g.outputs)
	}
	return sizes
}

// Defects returns warnings about nonterminals that have no rules, derive
// nothing or cannot be reached. It looks at the rules, not at constraints.
func (g *Grammar) Defects() []string {
	starts := make([]int32, len(g.starts))
	for i, start := range g.starts {
		starts[i] = int32(start)
	}
	reached := g.asWritten.mentions.Reach(starts...)
	var undefined, unproductive, unreachable []forest.Symbol
	for a := range forest.Symbol(len(g.names)) {
		switch {
		case !g.asWritten.defined[a]:
			undefined = append(undefined, a)
		case !g.asWritten.productive[a]:
			unproductive = append(unproductive, a)
		case !reached[a] && !g.isImported(a):
			unreachable = append(unreachable, a)
		}
	}
	var defects []string
	report := func(symbols []forest.Symbol, one, several, rest string) {
		if len(symbols) == 1 {
			defects = append(defects, g.list(symbols)+" "+one+rest)
		} else if len(symbols) > 1 {
			defects = append(defects, g.list(symbols)+" "+several+rest)
		}
	}
	report(undefined, "is", "are", " used but undefined; add rules, or quotes around a word")
	report(unproductive, "derives", "derive", " nothing: every rule needs a symbol that never ends in words")
	report(unreachable, "is",
		"are", " unreachable from the start, "+g.list(g.starts)+"; GrammarOptions.Start chooses another")
	if !slices.ContainsFunc(g.starts, func(a forest.Symbol) bool { return g.asWritten.productive[a] }) {
		defects = append(defects,
			"the grammar has no sentence at all, since nothing derives from its start, "+g.list(g.starts))
	}
	return defects
}

// isImported reports whether a is a rule of another JSGF file, which is free to offer more than is used.
func (g *Grammar) isImported(a forest.Symbol) bool {
	return g.title != "" && strings.Contains(g.names[a], ".")
}

// list names the first few of some nonterminals.
func (g *Grammar) list(symbols []forest.Symbol) string {
	return text.Abridge(symbols, func(a forest.Symbol) string { return g.names[a] })
}
