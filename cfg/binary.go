package cfg

import (
	"slices"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
)

// extension is a grammar that is gaining helper nonterminals after the user's own.
type extension struct {
	names *symbol.Table
	rules []Rule
}

// helper adds a nonterminal with a name that is free and that NLTK reads.
func (x *extension) helper(stem string) forest.Symbol {
	name := stem + "_" + strconv.Itoa(len(x.names.Names))
	for x.names.Lookup(name) >= 0 {
		name += "_"
	}
	return forest.Symbol(x.names.Intern(name))
}

// Binary returns an equivalent grammar with at most two symbols on a right
// side, in linear time. Derivations correspond one to one and keep their
// scores. Rules share the helper nonterminals for their common beginnings.
func (g *Grammar) Binary() *Grammar { return g.binarize(func(Rule) bool { return true }) }

func (g *Grammar) binarize(wanted func(Rule) bool) *Grammar {
	x := extension{names: symbol.Index(g.Names)}
	var pairs table.Table
	var helpers []Rule
	for _, rule := range g.Rules {
		if last := len(rule.RHS) - 1; last > 1 && wanted(rule) {
			left := rule.RHS[0]
			for _, right := range rule.RHS[1:last] {
				pair, added := pairs.Insert(table.Key(int32(left), int32(right)), int32(len(x.names.Names)))
				if added {
					helpers = append(helpers, Rule{LHS: x.helper("B"), RHS: []forest.Symbol{left, right}})
				}
				left = forest.Symbol(pair)
			}
			rule.RHS = []forest.Symbol{left, rule.RHS[last]}
		}
		x.rules = append(x.rules, rule)
	}
	binary := g.withRules(slices.Concat(x.rules, helpers))
	binary.Names = x.names.Names
	return binary
}
