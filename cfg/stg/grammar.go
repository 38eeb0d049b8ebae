// Package stg parses with state transition grammars, after Schneider (2000),
// "Parsing schemata for grammars with variable number and order of
// constituents". The children of a constituent are read by a machine, which
// covers plain rules, regular right sides, ID/LP rules, local tree constraints
// and JSGF without expanding any of them. Trees are flat, as the rule was written.
//
// A [Grammar] comes from a file or a plain grammar; programs can also implement
// [Machine]. Earley and head-corner parsing take O(t n^3) time on a lattice of n
// states, where t counts the transitions that the input reaches. An ID rule of k
// children has up to 2^k states, made only when they are reached.
//
// Where to find the paper:
//
//	Definition 1, state transition grammars   machine.go; in numbers, automaton.go
//	Table 1, plain and regular right sides    compile.go, regular.go
//	Table 1, ID/LP rules                      idlp.go
//	Figure 1, D^Init and D^Predict            earley.go
//	Figure 1, D^Scan and D^Compl              chart.go
//	Theorem 1, the top-down condition         prefix.go
//	Section 4, Definition 3, head corners     headcorner.go
//	Section 5, local tree constraints         constraints.go
//
// The paper's items hold the children read so far, which makes them exponentially
// many. Here an item holds a forest node that derives them all.
package stg

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/corner"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

// Grammar is a compiled grammar. It is immutable and safe to share.
type Grammar struct {
	title       string // of a JSGF grammar
	names       []string
	words       *symbol.Table
	outputs     []string // by edge tag, from 1
	starts      []forest.Symbol
	constraints *syntax.Constraints // or nil
	network     *network
	corners     *corner.Left
	follows     func() *corner.Follow // built when a long input first needs it
	asWritten   *asWritten
	written     func() *writtenRules // nil without outputs
}

// Read reads the native notation, plain rules included; docs/extended-grammars.md
// has the details. The name is used in messages. Warnings are about the file;
// [Grammar.Defects] has those about the grammar.
func Read(r io.Reader, name string) (g *Grammar, warnings []string, err error) {
	return compiled(syntax.Read(r, name))
}

func compiled(source *syntax.Grammar, warnings []string, err error) (*Grammar, []string, error) {
	if err != nil {
		return nil, nil, err
	}
	g, err := compile(source)
	return g, warnings, err
}

// FromCFG encodes a plain grammar. The head of each rule is its first child.
func FromCFG(plain *cfg.Grammar) *Grammar {
	source := &syntax.Grammar{
		Names:  plain.Names,
		Words:  plain.Words,
		Starts: []forest.Symbol{plain.Start},
		Rules:  make([]syntax.Rule, len(plain.Rules)),
	}
	c := newCompiler(source)
	for i, rule := range plain.Rules {
		source.Rules[i] = syntax.Rule{LHS: rule.LHS, Children: rule.RHS, Score: rule.Score}
		c.addPlain(&source.Rules[i])
	}
	return c.grammar(source)
}

// Vocabulary returns the grammar's words. They must not be changed.
func (g *Grammar) Vocabulary() []string { return g.words.Names }

// Names returns the nonterminals that trees show. They must not be changed.
func (g *Grammar) Names() []string { return g.names }

// WithStart returns the grammar with another start symbol. A JSGF rule may be
// named with or without its angle brackets and its grammar's name.
func (g *Grammar) WithStart(name string) (*Grammar, error) {
	start := slices.Index(g.names, name)
	if start < 0 {
		start = slices.Index(g.names, g.ownName(strings.TrimSuffix(strings.TrimPrefix(name, "<"), ">")))
	}
	if start < 0 {
		return nil, fmt.Errorf("the start symbol %s is not in the grammar, which starts at %s",
			text.Quote(name), g.list(g.starts))
	}
	other := *g
	other.starts = []forest.Symbol{forest.Symbol(start)}
	return &other, nil
}

// ownName strips the name of a JSGF grammar from that of one of its own rules.
func (g *Grammar) ownName(name string) string {
	if dot := strings.LastIndexByte(name, '.'); dot > 0 && strings.HasSuffix("."+g.title, "."+name[:dot]) {
		return name[dot+1:]
	}
	return name
}

// Intersect parses a lattice with the Earley parser of Figure 1. It also returns
// the number of items made. If no path is grammatical the forest is empty.
func (g *Grammar) Intersect(ctx context.Context, l *lattice.Lattice) (f *forest.Forest, items int, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	c := newChart(meter, g.automaton(meter), l, g.names, g.words.Lookup)
	g.filter(c)
	c.earley()
	return c.forest(), len(c.items), nil
}

// HeadCorner gives the same derivations as [Grammar.Intersect], working
// outwards from the heads. Where no head is marked it is the first child, or in
// an ID rule the one listed first.
func (g *Grammar) HeadCorner(ctx context.Context, l *lattice.Lattice) (f *forest.Forest, items int, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	rules := g.ruleAutomaton(meter)
	c := newChart(meter, rules, l, g.names, g.words.Lookup)
	g.filter(c)
	items = c.headCorner(rules)
	return c.forest(), items + len(c.items), nil
}

func (g *Grammar) automaton(meter *budget.Meter) automaton {
	rules := g.network.automaton(meter, g.starts)
	if g.constraints == nil {
		return rules
	}
	return newConstrained(meter, rules, g.constraints)
}

// ruleAutomaton turns any constraints into rules in advance, for the algorithms
// that must know all the nonterminals and which of them derive something.
func (g *Grammar) ruleAutomaton(meter *budget.Meter) *ruleAutomaton {
	if g.constraints == nil {
		return g.network.automaton(meter, g.starts)
	}
	a := g.automaton(meter)
	return freeze(meter, a, 0).automaton(meter, a.roots())
}
