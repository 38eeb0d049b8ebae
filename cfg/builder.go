package cfg

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
)

// Builder makes a grammar, or a forest of candidates, from names and words.
// The first rule's left side is the start symbol. The zero value is ready to use.
type Builder struct {
	names, words symbol.Table
	rules        []Rule
}

// Name returns the symbol of a nonterminal, whose rules may be added later.
func (b *Builder) Name(name string) forest.Symbol { return forest.Symbol(b.names.Intern(name)) }

// Word returns the symbol of a word.
func (b *Builder) Word(word string) forest.Symbol { return forest.Word(b.words.Intern(word)) }

// Add adds a rule whose right side comes from [Builder.Name] and [Builder.Word],
// and may be empty. The score is the natural logarithm of its weight.
func (b *Builder) Add(lhs string, score float64, rhs ...forest.Symbol) {
	b.rules = append(b.rules, Rule{LHS: b.Name(lhs), RHS: slices.Clone(rhs), Score: score})
}

// Grammar returns the rules added so far. It fails if there are none, if a name or
// a word is empty, if a nonterminal has no rule, or if [Grammar.Validate] does.
func (b *Builder) Grammar() (*Grammar, error) {
	if len(b.rules) == 0 {
		return nil, errors.New("the grammar has no rules; add one with Builder.Add")
	}
	g := &Grammar{
		Names: slices.Clone(b.names.Names),
		Words: slices.Clone(b.words.Names),
		Start: b.rules[0].LHS,
		Rules: slices.Clone(b.rules),
	}
	if slices.Contains(g.Names, "") || slices.Contains(g.Words, "") {
		return nil, errors.New("a name or a word is empty; for the empty string, add a rule with no right side")
	}
	if err := g.Validate(); err != nil {
		return nil, err
	}
	rules := g.rulesByLHS()
	for a, name := range g.Names {
		if len(rules.At(int32(a))) == 0 {
			return nil, fmt.Errorf("the nonterminal %s has no rule; add one, or use Builder.Word for a word", text.Quote(name))
		}
	}
	return g, nil
}

// Forest returns the derivations of [Builder.Grammar] as a finite set of
// candidates, with the rules' scores as input scores. It fails on recursion.
func (b *Builder) Forest() (*forest.Forest, error) {
	g, err := b.Grammar()
	if err != nil {
		return nil, err
	}
	f := g.Forest()
	if f.Empty() {
		return nil, fmt.Errorf("every derivation of %s is recursive without end; a forest must be finite", g.Names[g.Start])
	}
	if f.Cyclic() {
		return nil, fmt.Errorf("the rules are recursive (%s); a forest must be finite", strings.Join(f.Cycle(), " -> "))
	}
	return f, nil
}
