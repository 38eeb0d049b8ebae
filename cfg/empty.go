package cfg

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/semiring"
)

// nonEmpty is a grammar without empty rules, in which every nonterminal derives the
// same non-empty strings with the same weights as in the one that it was made from.
type nonEmpty struct {
	*Grammar
	// binary is that grammar, with two symbols in each rule that has one that can be empty.
	// Its own rules keep their places, and those of the helpers follow.
	binary *Grammar
	// empty is the weight of the empty string, by nonterminal of binary.
	empty   []float64
	origins []origin // by rule, or nil if nothing was changed
}

// origin is a rule of the binary grammar, and the place of the child that was left out of it for being empty.
type origin struct{ rule, leftOut int32 }

const noChild = -1

func (n *nonEmpty) origin(rule int32) origin {
	if n.origins == nil {
		return origin{rule: rule, leftOut: noChild}
	}
	return n.origins[rule]
}

func (n *nonEmpty) emptySentence() float64 { return n.empty[n.Start] }

// withoutEmptyRules merges the ways to derive the empty string in ring.
func (g *Grammar) withoutEmptyRules(ctx context.Context, ring semiring.Semiring) (*nonEmpty, error) {
	nullable := g.derives(true)
	if !slices.Contains(nullable, true) {
		return &nonEmpty{Grammar: g, binary: g, empty: semiring.Zeros(len(g.Names))}, nil
	}
	// In binary form a rule has three variants, not exponentially many.
	g = g.binarize(func(rule Rule) bool {
		return slices.ContainsFunc(rule.RHS, func(s forest.Symbol) bool { return s.IsNode() && nullable[s] })
	})
	empty, err := g.withRules(slices.DeleteFunc(slices.Clone(g.Rules), Rule.hasWord)).inside(ctx, ring)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(empty, math.Inf(1)); i >= 0 {
		const message = "the ways for %s to derive the empty string have an infinite total weight; lower their weights"
		return nil, fmt.Errorf(message, g.Names[i])
	}
	var rules []Rule
	var origins []origin
	for place, rule := range g.Rules {
		if len(rule.RHS) > 0 {
			rules = append(rules, rule)
			origins = append(origins, origin{rule: int32(place), leftOut: noChild})
		}
		for i, s := range rule.RHS {
			if len(rule.RHS) == 2 && s.IsNode() && !semiring.IsZero(empty[s]) {
				rules = append(rules, Rule{LHS: rule.LHS, RHS: rule.RHS[1-i : 2-i], Score: rule.Score + empty[s]})
				origins = append(origins, origin{rule: int32(place), leftOut: int32(i)})
			}
		}
	}
	useful := g.withRules(rules).usefulRules()
	direct := g.withRules(pick(rules, useful))
	return &nonEmpty{Grammar: direct, binary: g, empty: empty, origins: pick(origins, useful)}, nil
}

func (r Rule) hasWord() bool { return slices.ContainsFunc(r.RHS, forest.Symbol.IsWord) }

// addEmpty adds to b every derivation of the empty string, and returns the node of each nonterminal.
// label names those nodes. An edge's tag is the place of its rule in the binary grammar, from 1.
func (n *nonEmpty) addEmpty(b *forest.Builder, label func(forest.Symbol) int32) []forest.Symbol {
	nodes := make([]forest.Symbol, len(n.binary.Names))
	for nonterminal := range nodes {
		nodes[nonterminal] = b.Node(label(forest.Symbol(nonterminal)))
	}
	var children []forest.Symbol
	for place, rule := range n.binary.Rules {
		if rule.hasWord() || semiring.IsZero(n.empty[rule.LHS]) {
			continue
		}
		children = children[:0]
		for _, s := range rule.RHS {
			children = append(children, nodes[s])
		}
		b.TaggedEdge(nodes[rule.LHS], forest.Weight{Model: rule.Score}, int32(place+1), children...)
	}
	return nodes
}

// originalUses turns the expected uses of n's rules, and of the empty sentence, into those of the binary grammar's.
func (n *nonEmpty) originalUses(ctx context.Context, uses []float64, emptySentence float64) ([]float64, error) {
	if n.origins == nil {
		return uses, nil
	}
	original := make([]float64, len(n.binary.Rules))
	vanished := make([]float64, len(n.empty)) // by nonterminal: how often it was left out
	vanished[n.Start] = emptySentence
	all := emptySentence
	for rule, o := range n.origins {
		original[o.rule] += uses[rule]
		if o.leftOut != noChild {
			vanished[n.binary.Rules[o.rule].RHS[o.leftOut]] += uses[rule]
			all += uses[rule]
		}
	}
	// In this forest each nonterminal's empty derivations weigh as much as it has vanished.
	b := forest.NewBuilder(nil, nil)
	root := b.Node(forest.Hidden)
	for nonterminal, node := range n.addEmpty(b, func(forest.Symbol) int32 { return forest.Hidden }) {
		if vanished[nonterminal] > 0 {
			b.Edge(root, forest.Weight{Model: math.Log(vanished[nonterminal]) - n.empty[nonterminal]}, node)
		}
	}
	f := b.Finish(root)
	marginals, err := f.Marginals(ctx, semiring.Log)
	for edge, marginal := range marginals {
		if tag := f.Tag(int32(edge)); tag > 0 {
			original[tag-1] += all * math.Exp(marginal)
		}
	}
	return original, err
}
