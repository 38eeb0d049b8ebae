package metadet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
)

// grammar is the rules of a %grammar.
type grammar struct {
	rules  []rule
	labels []int32 // by nonterminal
}

// acceptRule is the index of the added rule whose right side is the start symbol.
const acceptRule = 0

type rule struct {
	lhs forest.Symbol
	rhs []forest.Symbol
	action
	at notation.Token
}

// grammarReader reads the lines of a %grammar.
type grammarReader struct {
	*reader
	grammar
	nonterminals symbol.Table
	firstUse     []notation.Token // by nonterminal
	start        *notation.Token
}

func newGrammarReader(in *reader) *grammarReader {
	return &grammarReader{reader: in, grammar: grammar{rules: make([]rule, acceptRule+1)}}
}

func (in *grammarReader) statement(t []notation.Token) error {
	switch {
	case t[0].Kind == notation.Directive && t[0].Text == "start":
		return in.setOnce(&in.start, t)
	case t[0].Kind == notation.Directive:
		return in.ErrorAt(t[0], "%"+t[0].Text+" belongs in a %pda", "a %grammar begins at its first rule, or at %start")
	case t[0].Kind != notation.Name || len(t) < 2 || t[1].Kind != notation.Arrow:
		return in.ErrorAt(t[0], "this is not a rule", "write it as in S -> NP 'word'; transitions belong in a %pda")
	}
	lhs, from := in.nonterminal(t[0]), 1
	for i := 2; i <= len(t); i++ {
		if i < len(t) && t[i].Kind != notation.Bar {
			continue
		}
		symbols, act, err := in.rightSide(t[from], t[from+1:i])
		if err != nil {
			return err
		}
		r := rule{lhs: lhs, action: act, at: t[min(from+1, i-1)]}
		for _, s := range symbols {
			if s.Kind == notation.Word {
				r.rhs = append(r.rhs, forest.Word(in.words.Intern(s.Text)))
			} else {
				r.rhs = append(r.rhs, in.nonterminal(s))
			}
		}
		in.rules = append(in.rules, r)
		from = i
	}
	return nil
}

func (in *grammarReader) nonterminal(t notation.Token) forest.Symbol {
	x := in.nonterminals.Intern(t.Text)
	if int(x) == len(in.labels) {
		in.labels = append(in.labels, in.names.Intern(t.Text))
		in.firstUse = append(in.firstUse, t)
	}
	return forest.Symbol(x)
}

func (in *grammarReader) finish(name notation.Token, m *machine) error {
	m.written = len(in.rules) - 1
	if m.written == 0 {
		return in.ErrorAt(name, "the grammar "+text.Quote(m.name)+" has no rules",
			"write one a line, as in S -> 'a' S 'b' | 'c'")
	}
	start := int32(0)
	if in.start != nil {
		start = in.nonterminals.Lookup(in.start.Text)
		if start == none {
			return in.ErrorAt(
				*in.start,
				"no rule of this grammar mentions the start symbol "+text.Quote(in.start.Text),
				"check its spelling",
			)
		}
	}
	if in.labels[start] == m.label {
		m.label = forest.Hidden // one bracket says it all
	}
	if err := in.checkDefined(m); err != nil {
		return err
	}
	in.rules[acceptRule].rhs = []forest.Symbol{forest.Symbol(start)}
	in.dropUseless(m)
	var c *conflict
	m.pda, c = in.lr0(in.meter)
	if c != nil {
		return in.explain(m, c)
	}
	return nil
}

func (in *grammarReader) checkDefined(m *machine) error {
	defined := make([]bool, len(in.labels))
	for _, r := range in.rules[acceptRule+1:] {
		defined[r.lhs] = true
	}
	for x, use := range in.firstUse {
		switch {
		case defined[x]:
		case in.byName[use.Text] != nil:
			return in.ErrorAt(use, text.Quote(use.Text)+" is a machine, and a grammar cannot call one",
				"repeat its rules here, or combine the two in %language")
		default:
			in.defects = append(
				in.defects,
				fmt.Sprintf("line %d: the grammar %s has no rule for %s; if it is a word, put it in quotes",
					use.Line, m.name, use.Text),
			)
		}
	}
	return nil
}

// dropUseless keeps the rules of whole derivations, so that the LR automaton has
// the correct-prefix property and no conflicts that no sentence would meet.
func (in *grammarReader) dropUseless(m *machine) {
	b := forest.NewBuilder(nil, nil)
	for range in.labels {
		b.Node(forest.Hidden)
	}
	for i := acceptRule + 1; i < len(in.rules); i++ {
		b.TaggedEdge(in.rules[i].lhs, forest.Weight{Model: in.rules[i].score}, int32(i), in.rules[i].rhs...)
	}
	f, useful := b.Finish(in.rules[acceptRule].rhs[0]), make([]bool, len(in.rules))
	for e := range int32(f.NumEdges()) {
		useful[f.Tag(e)] = true
	}
	var kept []rule
	var dropped []int32
	for i, r := range in.rules {
		if useful[i] || i == acceptRule {
			kept = append(kept, r)
		} else {
			dropped = append(dropped, r.line)
		}
	}
	in.rules, m.empty = kept, f.Empty()
	if !m.empty {
		in.addDefect(dropped, "no sentence of the grammar %s uses one of the rules here", m)
	}
}

func (in *grammarReader) explain(m *machine, c *conflict) error {
	where := "at the start"
	kind := "a shift/reduce"
	rival := "read on in " + in.spellItem(c.other)
	if len(c.after) > 0 {
		where = "after " + strings.Join(shorten(in.spell(c.after)), " ")
	}
	if c.other.rule == acceptRule {
		kind, rival = "an accept/reduce", "stop with a whole sentence"
	} else if in.isComplete(c.other) {
		kind, rival = "a reduce/reduce", "end "+in.spellItem(c.other)
	}
	return in.ErrorAt(in.rules[c.complete.rule].at,
		fmt.Sprintf("the grammar %s is not LR(0), it has %s conflict: %s it could end %s or %s",
			m.name, kind, where, in.spellItem(c.complete), rival),
		"let the last word of a phrase decide its rule, or move the choice into %language")
}

func (in *grammarReader) spellItem(it item) string {
	r := in.rules[it.rule]
	rhs := slices.Concat(shorten(in.spell(r.rhs[:it.dot])), []string{"."}, shorten(in.spell(r.rhs[it.dot:])))
	return fmt.Sprintf("%s -> %s (line %d)", in.nonterminals.Names[r.lhs], strings.Join(rhs, " "), r.line)
}

func (in *grammarReader) spell(symbols []forest.Symbol) []string {
	spelt := make([]string, len(symbols))
	for i, x := range symbols {
		if x.IsWord() {
			spelt[i] = notation.QuoteWord(in.words.Names[x.WordIndex()])
		} else {
			spelt[i] = in.nonterminals.Names[x]
		}
	}
	return spelt
}

// shorten keeps both ends of a list that is too long for a message.
func shorten(list []string) []string {
	const kept = 10
	if len(list) <= 2*kept {
		return list
	}
	return slices.Concat(list[:kept], []string{"..."}, list[len(list)-kept:])
}
