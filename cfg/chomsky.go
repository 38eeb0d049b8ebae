package cfg

import (
	"context"
	"fmt"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/semiring"
)

// Chomsky returns the grammar in Chomsky normal form, with an empty rule for a
// fresh start symbol if it needs one. Every sentence keeps its total weight;
// derivations that differ only in empty or unary rules are summed into one.
// It fails if such a sum diverges.
func (g *Grammar) Chomsky(ctx context.Context) (normal *Grammar, err error) {
	defer budget.Recover(&err)
	direct, err := g.Reduce().Binary().withoutEmptyRules(ctx, semiring.Log)
	if err != nil {
		return nil, err
	}
	empty := direct.emptySentence()
	normal = direct.withoutUnaryRules(budget.NewMeter(ctx)).Reduce()
	x := extension{names: symbol.Index(normal.Names)}
	x.hoistWords(normal.Rules)
	start := normal.Start
	if !semiring.IsZero(empty) {
		start = x.helper(g.Names[g.Start])
		for _, rule := range x.rules {
			if rule.LHS == normal.Start {
				x.rules = append(x.rules, Rule{LHS: start, RHS: rule.RHS, Score: rule.Score})
			}
		}
		x.rules = append(x.rules, Rule{LHS: start, Score: empty})
	}
	named := &Grammar{Names: x.names.Names, Words: g.Words, Start: start, Rules: x.rules, Treebank: g.Treebank}
	return named.Reduce(), nil
}

// hoistWords adds the rules, giving each word of a longer rule a nonterminal of its own.
func (x *extension) hoistWords(rules []Rule) {
	hoisted := map[forest.Symbol]forest.Symbol{}
	var lexical []Rule
	for _, rule := range rules {
		rule.RHS = slices.Clone(rule.RHS)
		for i, word := range rule.RHS {
			if word.IsNode() || len(rule.RHS) == 1 {
				continue
			}
			if _, ok := hoisted[word]; !ok {
				hoisted[word] = x.helper("W")
				lexical = append(lexical, Rule{LHS: hoisted[word], RHS: []forest.Symbol{word}})
			}
			rule.RHS[i] = hoisted[word]
		}
		x.rules = append(x.rules, rule)
	}
	x.rules = append(x.rules, lexical...)
}

func (r *Rule) isUnary() bool { return len(r.RHS) == 1 && r.RHS[0].IsNode() }

func (g *Grammar) withoutUnaryRules(meter *budget.Meter) *Grammar {
	var unary []closure.Link
	for _, rule := range g.Rules {
		if rule.isUnary() {
			unary = append(unary, closure.Link{To: int32(rule.LHS), From: int32(rule.RHS[0]), Score: rule.Score})
		}
	}
	chains, divergent := closure.Chains(meter, semiring.Log, len(g.Names), unary)
	if divergent >= 0 {
		budget.Stop(
			fmt.Errorf("the unary cycles through %s have an infinite total weight; lower their weights", g.Names[divergent]),
		)
	}
	var rules []Rule
	byLHS := g.rulesByLHS()
	for _, chain := range slices.Concat(chains...) {
		meter.Spend(len(byLHS.At(chain.From)))
		for _, i := range byLHS.At(chain.From) {
			if rule := g.Rules[i]; !rule.isUnary() {
				rules = append(rules, Rule{LHS: forest.Symbol(chain.To), RHS: rule.RHS, Score: chain.Score + rule.Score})
			}
		}
	}
	return g.withRules(rules)
}
