// Package cfg holds weighted context-free grammars, their transforms, and
// their intersection with lattices, after Lang (1994), "Recognition can be
// harder than parsing", section 2.
//
// Any grammar is accepted as written: empty rules, unary cycles, long right
// sides, words inside rules, undefined or useless symbols. CKY and Earley take
// O(|G| n^3) time for a lattice of n states; the plain Bar-Hillel construction,
// kept as the reference, takes O(|G| n^(p+1)) for right sides of length p.
package cfg

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/text"
)

// Rule rewrites a nonterminal. A symbol of RHS is a nonterminal where
// [forest.Symbol.IsNode] holds, and otherwise one of the grammar's words.
type Rule struct {
	LHS   forest.Symbol
	RHS   []forest.Symbol
	Score float64 // the natural logarithm of its weight
}

// Grammar is a weighted context-free grammar. Its methods do not change it.
type Grammar struct {
	Names []string // of the nonterminals
	Words []string
	Start forest.Symbol
	Rules []Rule
	// Treebank is zero unless the grammar was made from one.
	Treebank Treebank
}

// Validate reports a symbol that is out of range, or a score that is not
// finite. The other methods assume there is none.
func (g *Grammar) Validate() error {
	isNonterminal := func(s forest.Symbol) bool { return s.IsNode() && int(s) < len(g.Names) }
	isStray := func(s forest.Symbol) bool {
		return !isNonterminal(s) && (!s.IsWord() || int(s.WordIndex()) >= len(g.Words))
	}
	if !isNonterminal(g.Start) {
		return fmt.Errorf("the grammar starts at nonterminal %d, but has %d nonterminals", g.Start, len(g.Names))
	}
	for i, rule := range g.Rules {
		if !isNonterminal(rule.LHS) || slices.ContainsFunc(rule.RHS, isStray) {
			return fmt.Errorf("rule %d, %+v, does not fit a grammar of %d nonterminals and %d words",
				i, rule, len(g.Names), len(g.Words))
		}
		if !(math.Abs(rule.Score) <= math.MaxFloat64) {
			return fmt.Errorf(
				"rule %d of the grammar has the score %v, which is not the logarithm of a positive weight",
				i,
				rule.Score,
			)
		}
	}
	return nil
}

// WithStart returns the grammar with another start symbol.
func (g *Grammar) WithStart(name string) (*Grammar, error) {
	start := slices.Index(g.Names, name)
	if start < 0 {
		return nil, fmt.Errorf("the start symbol %s is not in the grammar; its own is %s", text.Quote(name), g.Names[g.Start])
	}
	other := *g
	other.Start = forest.Symbol(start)
	return &other, nil
}

// Scaled returns the grammar with every rule's score multiplied by scale.
func (g *Grammar) Scaled(scale float64) *Grammar {
	rules := slices.Clone(g.Rules)
	for i := range rules {
		rules[i].Score *= scale
	}
	return g.withRules(rules)
}

func (g *Grammar) withRules(rules []Rule) *Grammar {
	return &Grammar{Names: g.Names, Words: g.Words, Start: g.Start, Rules: rules, Treebank: g.Treebank}
}

// rulesByLHS lists the indices of each nonterminal's rules.
func (g *Grammar) rulesByLHS() graph.Groups {
	return g.groupRules(len(g.Names), lhsOf)
}

func lhsOf(rule *Rule) int32 { return int32(rule.LHS) }

func (g *Grammar) groupRules(groups int, groupOf func(*Rule) int32) graph.Groups {
	return graph.Collect(groups, func(add func(list, item int32)) {
		for i := range g.Rules {
			add(groupOf(&g.Rules[i]), int32(i))
		}
	})
}

// Forest returns the grammar's own derivations as a forest, with the rules'
// scores as input scores. It is cyclic if the grammar is recursive.
func (g *Grammar) Forest() *forest.Forest {
	b := g.builder()
	for _, rule := range g.Rules {
		b.Edge(rule.LHS, forest.Weight{Input: rule.Score}, rule.RHS...)
	}
	return b.Finish(g.Start)
}

// builder starts a forest whose nodes are the nonterminals.
func (g *Grammar) builder() *forest.Builder {
	b := forest.NewBuilder(g.Words, g.Names)
	for label := range int32(len(g.Names)) {
		b.Node(label)
	}
	return b
}

// FromForest returns a forest without adjunction as a grammar with the same
// derivations and scores. Nodes that share a name, or have none, are numbered.
func FromForest(f *forest.Forest) *Grammar {
	if f.Empty() {
		return &Grammar{Names: []string{"S"}}
	}
	uses := map[string]int{"": 1}
	for v := range forest.Symbol(f.NumNodes()) {
		uses[f.Name(v)]++
	}
	g := &Grammar{Words: f.Words(), Start: f.Root(), Rules: make([]Rule, 0, f.NumEdges())}
	for v := range forest.Symbol(f.NumNodes()) {
		name := f.Name(v)
		if uses[name] > 1 {
			name += "_" + strconv.Itoa(int(v))
		}
		g.Names = append(g.Names, name)
		for e, end := f.Edges(v); e < end; e++ {
			g.Rules = append(g.Rules, Rule{LHS: v, RHS: f.Children(e), Score: f.Weight(e).Score()})
		}
	}
	return g
}

// Sizes returns the numbers of rules, nonterminals and words, and the length of the longest rule.
func (g *Grammar) Sizes() map[string]int {
	sizes := map[string]int{"rules": len(g.Rules), "nonterminals": len(g.Names), "words": len(g.Words)}
	var longest, empty, unary int
	for _, rule := range g.Rules {
		longest = max(longest, len(rule.RHS))
		if len(rule.RHS) == 0 {
			empty++
		} else if rule.isUnary() {
			unary++
		}
	}
	sizes["longest_rule"] = longest
	sizes["empty_rules"] = empty
	sizes["unary_rules"] = unary
	return sizes
}
