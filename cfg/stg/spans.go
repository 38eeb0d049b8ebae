package stg

import (
	"cmp"
	"slices"
	"sync"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
)

// A derivation shows where a tag ends, but not where its phrase began: rules are determinised, and a mark
// for the beginning would make two derivations of one. So the children of each constituent that has tags
// are matched once more, against its rule as written.

// writtenRules is one automaton for the regular rules of a grammar.
type writtenRules struct {
	nfa
	entries [][]int32 // by nonterminal, the best rule first
}

// lazyWrittenRules returns nil for a grammar without tags.
func lazyWrittenRules(source *syntax.Grammar) func() *writtenRules {
	if len(source.Outputs) == 0 {
		return nil
	}
	return sync.OnceValue(func() *writtenRules {
		w := &writtenRules{nfa: nfa{nodes: make([]nfaNode, 1)}, entries: make([][]int32, len(source.Names))}
		rules := slices.Clone(source.Rules)
		slices.SortStableFunc(rules, func(a, b syntax.Rule) int { return cmp.Compare(b.Score, a.Score) })
		for _, rule := range rules {
			if rule.Regular != nil && int(rule.LHS) < len(w.entries) {
				w.entries[rule.LHS] = append(w.entries[rule.LHS], w.build(rule.Regular, 0, false))
			}
		}
		return w
	})
}

// ShowOutputs takes the names of [Grammar.Expand], and returns them with each tag's helper
// named as the tag is written, in braces.
func (g *Grammar) ShowOutputs(names []string) []string {
	shown := slices.Clone(names)
	for i, look := range g.looksOf(names) {
		if look.tag > 0 && int(look.tag) <= len(g.outputs) {
			shown[i] = "{" + g.outputs[look.tag-1] + "}"
		}
	}
	return shown
}

// placedChild is a word, a constituent or a tag's mark, as its rule names it.
type placedChild struct {
	symbol forest.Symbol
	from   int // the position of its first word
	output int // its number among the outputs if it is a tag, and else -1
}

// constituent is a node that trees show, with the children met so far.
type constituent struct {
	label    int32
	children []placedChild
}

// OutputSpans returns, for each of [Grammar.Outputs], the position of the first word that the tag covers,
// and the position after the last. The derivation's words must be spelt as in the grammar.
func (g *Grammar) OutputSpans(d *forest.Derivation) (spans [][2]int) {
	if g.written == nil {
		return nil
	}
	const closing = forest.Foot // which no context-free derivation has
	f, steps := d.Forest, d.Steps
	open := []constituent{{label: forest.Hidden}}
	position := 0
	add := func(symbol forest.Symbol, output int) {
		parent := &open[len(open)-1]
		parent.children = append(parent.children, placedChild{symbol: symbol, from: position, output: output})
	}
	for stack := []forest.Symbol{steps[0].Node}; len(stack) > 0; {
		symbol := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case symbol == closing:
			g.findBeginnings(open[len(open)-1], spans)
			open = open[:len(open)-1]
		case symbol.IsWord():
			add(forest.Word(g.words.Lookup(f.Words()[symbol.WordIndex()])), -1)
			position++
		default:
			edge := steps[0].Edge
			steps = steps[1:]
			if tag := int(f.Tag(edge)); tag > 0 && tag <= len(g.outputs) {
				add(forest.Symbol(len(g.names)+tag-1), len(spans))
				spans = append(spans, [2]int{position, position})
			}
			if label := f.Label(symbol); label != forest.Hidden {
				add(forest.Symbol(label), -1)
				open = append(open, constituent{label: label})
				stack = append(stack, closing)
			}
			for _, child := range slices.Backward(f.Children(edge)) {
				stack = append(stack, child)
			}
		}
	}
	return spans
}

// findBeginnings moves the start of each of a constituent's own tags back over what the tag follows.
func (g *Grammar) findBeginnings(c constituent, spans [][2]int) {
	if !slices.ContainsFunc(c.children, func(child placedChild) bool { return child.output >= 0 }) {
		return
	}
	w := g.written()
	path := w.match(c, forest.Symbol(len(g.names)+len(g.outputs)))
	for i, at := range path {
		node := w.nodes[at.node]
		if !node.reads || at.read == len(c.children) {
			continue
		}
		tag := c.children[at.read]
		if tag.output < 0 || tag.symbol != node.child {
			continue
		}
		first := i
		for first > 0 && at.node < path[first-1].node && path[first-1].node < node.scopeEnd {
			first--
		}
		spans[tag.output][0] = c.children[path[first].read].from
	}
}

// matchPlace is a node of the automaton, with the number of children read before it.
type matchPlace struct {
	node int32
	read int
}

// match returns a way through a constituent's rule. Like a regular expression of Perl's, it prefers the
// earlier alternative and the longer repetition. Marks from firstWeight on leave no trace among the children.
// No place is visited twice, so the time is at most the rule's size times the number of children.
func (w *writtenRules) match(c constituent, firstWeight forest.Symbol) (path []matchPlace) {
	type choice struct {
		matchPlace
		depth int // the length of the path before it
	}
	var choices []choice
	offer := func(read int, nodes ...int32) {
		for _, node := range slices.Backward(nodes) {
			choices = append(choices, choice{matchPlace: matchPlace{node: node, read: read}, depth: len(path)})
		}
	}
	offer(0, w.entries[c.label]...)
	visited := map[matchPlace]bool{}
	for len(choices) > 0 {
		at := choices[len(choices)-1]
		choices = choices[:len(choices)-1]
		if visited[at.matchPlace] {
			continue
		}
		visited[at.matchPlace] = true
		path = append(path[:at.depth], at.matchPlace)
		switch node := w.nodes[at.node]; {
		case at.node == 0 && at.read == len(c.children):
			return path
		case !node.reads:
			offer(at.read, node.forks...)
		case node.child >= firstWeight:
			offer(at.read, node.next)
		case at.read < len(c.children) && node.child == c.children[at.read].symbol:
			offer(at.read+1, node.next)
		}
	}
	return nil
}
