// Package jsgf reads the JSpeech Grammar Format (W3C Note, 5 June 2000), and its
// descendant SRGS, as rules with regular right sides, in time linear in the files.
package jsgf

import (
	"io"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
)

// Read reads a grammar and all that it imports. open may be nil.
func Read(
	r io.Reader, name string, open func(path string) (io.ReadCloser, error),
) (g *syntax.Grammar, warnings []string, err error) {
	l := &linker{open: open, byTitle: map[string]*unit{}}
	main, err := l.parse(r, name)
	if err != nil {
		return nil, nil, err
	}
	if len(main.rules) == 0 {
		return nil, nil, &text.Error{
			File: name, Cause: "there are no rules in the file", Remedy: "write one as in public <answer> = yes | no;",
		}
	}
	l.add(main)
	for i := 0; i < len(l.units); i++ {
		if err := l.link(l.units[i]); err != nil {
			return nil, nil, err
		}
	}
	return l.grammar(main.starts())
}

// grammar joins the files once they are linked.
func (l *linker) grammar(starts []forest.Symbol) (g *syntax.Grammar, warnings []string, err error) {
	g = &syntax.Grammar{Title: l.units[0].title, Names: l.names, Words: l.terms.words.Names, Starts: starts}
	for _, u := range l.units {
		g.Rules = u.appendRules(g.Rules)
		warnings = append(warnings, u.warnings...)
	}
	l.terms.addMarks(g)
	return g, warnings, nil
}

func (u *unit) starts() (starts []forest.Symbol) {
	for _, d := range u.rules {
		if d.public {
			starts = append(starts, forest.Symbol(d.number))
		}
	}
	if starts == nil {
		first := u.rules[0]
		u.warn(first.name.offset, "no rule is public, so the grammar starts at its first",
			"make public those that are sentences")
		return []forest.Symbol{forest.Symbol(first.number)}
	}
	return starts
}

func (u *unit) appendRules(rules []syntax.Rule) []syntax.Rule {
	for _, d := range u.rules {
		fault := func(cause, remedy string) error { return u.errorAt(d.name.offset, cause, remedy) }
		for _, b := range d.branches {
			rules = append(rules, syntax.Rule{LHS: forest.Symbol(d.number), Score: b.score, Regular: b.expr, Fault: fault})
		}
	}
	return rules
}

// addMarks numbers the marks after the nonterminals, and gives each its empty rule.
func (t *terms) addMarks(g *syntax.Grammar) {
	add := func(score float64) forest.Symbol {
		mark := forest.Symbol(len(g.Names) + g.Marks)
		g.Rules = append(g.Rules, syntax.Rule{LHS: mark, Score: score})
		g.Marks = g.Marks + 1
		return mark
	}
	g.Outputs = t.tags.Names
	for range g.Outputs {
		add(0)
	}
	for _, use := range t.tagUses {
		use.Symbol += forest.Symbol(len(g.Names))
	}
	for _, w := range t.weights {
		w.expr.Symbol = add(w.score)
	}
}
