package syntax

import (
	"fmt"
	"io"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

// Read reads the native notation. The name is used in messages.
func Read(r io.Reader, name string) (g *Grammar, warnings []string, err error) {
	in := &reader{Scanner: notation.NewScanner(r, name), file: name, firstLHS: -1}
	for in.Next() {
		in.rest, in.depth = in.Tokens[1:], 0
		if in.Tokens[0].Kind == notation.Directive {
			err = in.directive(in.Tokens[0])
		} else {
			err = in.rule(in.Tokens[0])
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if in.Err() != nil {
		return nil, nil, in.Err()
	}
	for _, finish := range []func() error{in.findStarts, in.resolveLabels, in.addFreeRules, in.orderChildren} {
		if err := finish(); err != nil {
			return nil, nil, err
		}
	}
	in.grammar.Names, in.grammar.Words = in.names.Names, in.words.Names
	return &in.grammar, append(in.Warnings, in.repeats()...), nil
}

// repeats looks at the plain rules. The others may well match the same children in two ways.
func (in *reader) repeats() []string {
	var plain []notation.PlainRule
	for _, rule := range in.grammar.Rules {
		if rule.Regular == nil && rule.Before == nil {
			plain = append(plain, notation.PlainRule{LHS: rule.LHS, RHS: rule.Children})
		}
	}
	rule := func(i int) notation.PlainRule { return plain[i] }
	return notation.WarnOfRepeats(in.file, in.grammar.Names, in.grammar.Words, len(plain), rule)
}

type reader struct {
	*notation.Scanner
	file  string
	rest  []notation.Token // what is left of the statement
	depth int

	grammar      Grammar
	names, words symbol.Table
	start        *notation.Token
	firstLHS     forest.Symbol
	zeroSeen     bool
	precedence   precedence
	formulas     formulas
}

// peek returns the next token, or at the end of the statement its last, for messages.
func (in *reader) peek() notation.Token {
	if len(in.rest) == 0 {
		return in.Tokens[len(in.Tokens)-1]
	}
	return in.rest[0]
}

func (in *reader) take() notation.Token {
	t := in.rest[0]
	in.rest = in.rest[1:]
	return t
}

func (in *reader) at(kinds ...notation.Kind) bool {
	for _, kind := range kinds {
		if len(in.rest) > 0 && in.rest[0].Kind == kind {
			return true
		}
	}
	return false
}

// accept takes the next token if it is spelt so, without quotes.
func (in *reader) accept(spelling string) bool {
	if len(in.rest) == 0 || in.rest[0].Kind == notation.Word || in.rest[0].Text != spelling {
		return false
	}
	in.take()
	return true
}

// enter goes one level deeper; the caller decrements depth when it is done.
func (in *reader) enter() error {
	in.depth++
	if in.depth > MaxNesting {
		return in.ErrorAt(in.peek(), fmt.Sprintf("this is nested deeper than the limit of %d", MaxNesting),
			"write it in several parts")
	}
	return nil
}

func (in *reader) intern(t notation.Token) forest.Symbol {
	if t.Kind == notation.Word {
		return forest.Word(in.words.Intern(t.Text))
	}
	return forest.Symbol(in.names.Intern(t.Text))
}

func (in *reader) lookup(t notation.Token) (s forest.Symbol, known bool) {
	if t.Kind == notation.Word {
		id := in.words.Lookup(t.Text)
		return forest.Word(id), id >= 0
	}
	id := in.names.Lookup(t.Text)
	return forest.Symbol(id), id >= 0
}

func (in *reader) directive(t notation.Token) error {
	switch t.Text {
	case "start":
		return in.startDirective(t)
	case "lp":
		return in.precedenceDirective()
	case "labels":
		return in.labelsDirective(t)
	case "all", "root":
		return in.formulaDirective(t)
	}
	return in.ErrorAt(t, text.Quote("%"+t.Text)+" is not a directive of grammars",
		"they are %start, %lp, %labels, %all and %root, and a comment begins with #")
}

func (in *reader) startDirective(t notation.Token) error {
	switch {
	case len(in.rest) != 1 || !in.at(notation.Name):
		return in.ErrorAt(t, "%start takes one name", "write it as in %start S")
	case in.start != nil && in.start.Text != in.peek().Text:
		return in.ErrorAt(in.peek(), fmt.Sprintf("line %d already gave another start symbol", in.start.Line), "keep one")
	}
	in.start = new(in.take())
	return nil
}

func (in *reader) findStarts() error {
	switch {
	case in.start != nil:
		// A start symbol and no rules is how the empty language is written.
		if _, known := in.lookup(*in.start); !known && len(in.names.Names) > 0 {
			return in.ErrorAt(*in.start, "no rule mentions the start symbol "+text.Quote(in.start.Text), "check its spelling")
		}
		in.grammar.Starts = []forest.Symbol{in.intern(*in.start)}
	case len(in.formulas.free) > 0 && (in.firstLHS < 0 || in.formulas.hasRoot):
		for label := range forest.Symbol(len(in.names.Names)) {
			in.grammar.Starts = append(in.grammar.Starts, label)
		}
	case in.firstLHS >= 0:
		in.grammar.Starts = []forest.Symbol{in.firstLHS}
	default:
		return &text.Error{
			File:   in.file,
			Cause:  "there are no rules in the file",
			Remedy: "write one a line, as in S -> NP VP, or declare labels for constraints, as in %labels S NP VP",
		}
	}
	return nil
}

func (in *reader) rule(lhs notation.Token) error {
	if lhs.Kind != notation.Name {
		return in.ErrorAt(lhs, "a rule must begin with a nonterminal, not "+text.Quote(lhs.Text),
			"write it as in S -> NP 'word'")
	}
	if !in.at(notation.Arrow) {
		return in.ErrorAt(in.peek(), "expected -> after "+text.Quote(lhs.Text), "write a rule as in S -> NP 'word'")
	}
	parent := in.intern(lhs)
	if in.firstLHS < 0 {
		in.firstLHS = parent
	}
	for len(in.rest) > 0 {
		in.take() // the arrow or a bar
		if err := in.alternative(Rule{LHS: parent}); err != nil {
			return err
		}
	}
	return nil
}

func (in *reader) alternative(rule Rule) error {
	weight, err := in.cutWeight()
	if err != nil {
		return err
	}
	first := in.peek()
	if in.accept("{") {
		err = in.unordered(&rule, first)
	} else {
		err = in.ordered(&rule)
	}
	if err != nil {
		return err
	}
	if !in.atEndOfAlternative() {
		return in.unexpected()
	}
	rule.Score = weight.Score
	if !semiring.IsZero(rule.Score) {
		in.grammar.Rules = append(in.grammar.Rules, rule)
	} else if !in.zeroSeen {
		in.zeroSeen = true
		in.Warnings = append(in.Warnings,
			in.ErrorAt(weight, "rules of weight 0 can never be used, and are left out", "").Error())
	}
	return nil
}

func (in *reader) atEndOfAlternative() bool { return len(in.rest) == 0 || in.at(notation.Bar) }

// cutWeight removes the weight of the next alternative, which NLTK lets stand anywhere in it.
func (in *reader) cutWeight() (weight notation.Token, err error) {
	found, open := -1, 0
	for i, t := range in.rest {
		if t.Kind == notation.Bar && open <= 0 {
			break
		}
		switch {
		case t.Kind == notation.Operator && (t.Text == "(" || t.Text == "{"):
			open++
		case t.Kind == notation.Operator && (t.Text == ")" || t.Text == "}"):
			open--
		case t.Kind == notation.Weight && open <= 0 && found >= 0:
			return weight, in.ErrorAt(t, "this alternative has two weights", "separate alternatives with |")
		case t.Kind == notation.Weight && open <= 0:
			found, weight = i, t
		}
	}
	if found >= 0 {
		copy(in.rest[1:], in.rest[:found])
		in.rest = in.rest[1:]
	}
	return weight, nil
}

// unexpected explains why the next token cannot stand in a right side.
func (in *reader) unexpected() error {
	const quoteIt = "put it in quotes if it is a word"
	t := in.peek()
	cause, remedy := "this "+t.Text+" follows no symbol or round bracket", quoteIt
	switch {
	case t.Kind == notation.Arrow:
		cause, remedy = "this rule has a second arrow", "write one rule a line"
	case t.Kind == notation.Weight:
		cause = "a weight cannot stand inside brackets"
		remedy = "close them first, or give the weighted part a nonterminal of its own"
	case t.Text == ")" || t.Text == "}":
		cause, remedy = "this "+t.Text+" closes nothing", quoteIt
	case t.Text == "{":
		cause, remedy = "an ID rule must be a whole alternative", "give { ... } a nonterminal of its own, or "+quoteIt
	case t.Text == ",":
		cause, remedy = "a comma only separates the children of an ID rule, inside { }", quoteIt
	case t.Text == "<":
		cause, remedy = "< only has a meaning after %lp", quoteIt
	}
	return in.ErrorAt(t, cause, remedy)
}
