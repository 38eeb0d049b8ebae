package cfg

import (
	"errors"
	"fmt"
	"io"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

// ErrExtended matches the error of [Read] on notation beyond plain rules:
// regular right sides, ID/LP rules, heads, or directives other than %start.
var ErrExtended = errors.New("extended notation")

type extendedError struct{ error }

func (e extendedError) Unwrap() []error { return []error{e.error, ErrExtended} }

// Read reads a grammar in NLTK's notation; docs/formats.md has the details.
// The name is used in messages. Warnings are about the file; [Grammar.Defects]
// has those about the grammar.
func Read(r io.Reader, name string) (g *Grammar, warnings []string, err error) {
	in := &reader{Scanner: notation.NewScanner(r, name)}
	in.rules = make([]Rule, 0, len(in.Source())/64)
	for in.Next() {
		if in.Tokens[0].Kind == notation.Directive {
			err = in.directive()
		} else {
			err = in.rule()
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if in.Err() != nil {
		return nil, nil, in.Err()
	}
	g, err = in.grammar(name)
	if err != nil {
		return nil, nil, err
	}
	g.Treebank = readTreebank(in.Source())
	return g, in.Warnings, nil
}

type reader struct {
	*notation.Scanner
	names, words symbol.Table
	rules        []Rule
	spare        []forest.Symbol // right sides are cut from shared blocks
	start        *notation.Token
	lastLHS      forest.Symbol
	zeroSeen     bool
}

func (in *reader) grammar(file string) (*Grammar, error) {
	if len(in.names.Names) == 0 && in.start == nil {
		return nil, &text.Error{
			File: file, Cause: "there are no rules in the file", Remedy: "write one a line, as in S -> NP VP",
		}
	}
	start := int32(0)
	if in.start != nil {
		// A start symbol and no rules is how the empty language is written.
		if len(in.names.Names) > 0 && in.names.Lookup(in.start.Text) < 0 {
			return nil, in.ErrorAt(*in.start, "no rule mentions the start symbol "+text.Quote(in.start.Text),
				"check its spelling")
		}
		start = in.names.Intern(in.start.Text)
	}
	return &Grammar{Names: in.names.Names, Words: in.words.Names, Start: forest.Symbol(start), Rules: in.rules}, nil
}

func (in *reader) directive() error {
	t := in.Tokens
	switch {
	case t[0].Text != "start":
		return extendedError{
			error: in.ErrorAt(t[0], "%"+t[0].Text+" has no meaning in a plain grammar or forest", "only %start has"),
		}
	case len(t) != 2 || t[1].Kind != notation.Name:
		return in.ErrorAt(t[0], "%start takes one name", "write it as in %start S")
	case in.start != nil && in.start.Text != t[1].Text:
		return in.ErrorAt(t[1], fmt.Sprintf("line %d already gave another start symbol", in.start.Line), "keep one")
	}
	in.start = new(t[1])
	return nil
}

func (in *reader) rule() error {
	t := in.Tokens
	if t[0].Kind != notation.Name {
		return in.ErrorAt(t[0], "a rule must begin with a nonterminal, not "+text.Quote(t[0].Text),
			"write it as in S -> NP 'word'")
	}
	if len(t) < 2 || t[1].Kind != notation.Arrow {
		return in.ErrorAt(t[min(1, len(t)-1)], "expected -> after "+text.Quote(t[0].Text),
			"write a rule as in S -> NP 'word'")
	}
	if len(in.names.Names) == 0 || in.names.Names[in.lastLHS] != t[0].Text {
		in.lastLHS = forest.Symbol(in.names.Intern(t[0].Text))
	}
	from := 2
	for i := from; i <= len(t); i++ {
		if i == len(t) || t[i].Kind == notation.Bar {
			if err := in.alternative(t[from:i]); err != nil {
				return err
			}
			from = i + 1
		}
	}
	return nil
}

func (in *reader) alternative(tokens []notation.Token) error {
	if cap(in.spare) < len(tokens) {
		in.spare = make([]forest.Symbol, 0, max(len(tokens), 4096))
	}
	rhs := in.spare
	var weight *notation.Token
	for i := range tokens {
		switch t := &tokens[i]; t.Kind {
		case notation.Name:
			rhs = append(rhs, forest.Symbol(in.names.Intern(t.Text)))
		case notation.Word:
			if t.Text != "" {
				rhs = append(rhs, forest.Word(in.words.Intern(t.Text)))
			}
		case notation.Weight:
			if weight != nil {
				return in.ErrorAt(*t, "this alternative has two weights", "separate alternatives with |")
			}
			weight = t
		case notation.Operator:
			return extendedError{
				error: in.ErrorAt(*t, t.Text+" has no meaning in a plain grammar or forest", "put it in quotes if it is a word"),
			}
		default:
			return in.ErrorAt(*t, "this rule has a second arrow", "write one rule a line")
		}
	}
	rule := Rule{LHS: in.lastLHS, RHS: rhs[:len(rhs):len(rhs)]}
	if weight != nil {
		rule.Score = weight.Score
	}
	if !semiring.IsZero(rule.Score) {
		in.rules = append(in.rules, rule)
		in.spare = rhs[len(rhs):]
	} else if !in.zeroSeen {
		in.zeroSeen = true
		in.Warnings = append(in.Warnings,
			in.ErrorAt(*weight, "rules of weight 0 can never be used, and are left out", "").Error())
	}
	return nil
}
