package metadet

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

// Read reads and compiles an automaton in the notation of docs/automata.md.
// The name is used in messages. Warnings are about the file;
// [Automaton.Defects] has those about the automaton.
func Read(r io.Reader, name string) (a *Automaton, warnings []string, err error) {
	in := &reader{
		Scanner: notation.NewScanner(r, name), definitions: &definitions{outputs: [][]string{nil}},
		meter: budget.NewMeter(compileContext()), byName: map[string]*machine{},
	}
	for in.Next() {
		if err := in.statement(in.Tokens); err != nil {
			return nil, nil, err
		}
	}
	if in.Err() != nil {
		return nil, nil, in.Err()
	}
	for _, s := range in.sections {
		if err := in.finish(s); err != nil {
			return nil, nil, err
		}
	}
	if in.language == nil {
		return nil, nil, &text.Error{
			File:   name,
			Cause:  "there is no %language line",
			Remedy: "say how the machines combine, as in %language A B* | C",
		}
	}
	err = in.withinLimits(in.language[0], "the language", func() error {
		e, atoms, err := in.expression(in.language)
		if err == nil {
			a = compile(in.meter, in.definitions, e, atoms)
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return a, in.Warnings, nil
}

type reader struct {
	*notation.Scanner
	*definitions
	meter    *budget.Meter
	byName   map[string]*machine
	sections []section
	language []notation.Token
	zeroSeen bool
}

// section is the lines of one machine.
type section struct {
	name    notation.Token
	machine *machine
	body    interface {
		statement(tokens []notation.Token) error
		// finish fills in the machine, once the whole file has been read.
		finish(name notation.Token, m *machine) error
	}
}

func (in *reader) statement(t []notation.Token) error {
	if t[0].Kind == notation.Directive {
		switch t[0].Text {
		case "pda", "grammar":
			return in.begin(t)
		case "language":
			if in.language != nil {
				return in.ErrorAt(t[0], fmt.Sprintf("line %d already gave the language", in.language[0].Line),
					"join the two with |")
			}
			in.language = slices.Clone(t)
			return nil
		case "initial", "final", "start":
		default:
			return in.ErrorAt(t[0], text.Quote("%"+t[0].Text)+" has no meaning in an automaton",
				"use %pda, %initial, %final, %grammar, %start or %language")
		}
	}
	if len(in.sections) == 0 {
		return in.ErrorAt(t[0], "this line belongs to no machine", "put %pda NAME or %grammar NAME before it")
	}
	return in.sections[len(in.sections)-1].body.statement(t)
}

func (in *reader) begin(t []notation.Token) error {
	name, err := in.oneName(t)
	if err != nil {
		return err
	}
	if other := in.byName[name.Text]; other != nil {
		return in.ErrorAt(name, fmt.Sprintf("line %d already has a machine %s", other.line, text.Quote(name.Text)),
			"rename one")
	}
	s := section{name: name, machine: &machine{name: name.Text, line: name.Line, label: in.names.Intern(name.Text)}}
	if t[0].Text == "pda" {
		s.body = newPDAReader(in)
	} else {
		s.body = newGrammarReader(in)
	}
	in.byName[name.Text] = s.machine
	in.machines = append(in.machines, s.machine)
	in.sections = append(in.sections, s)
	return nil
}

func (in *reader) finish(s section) error {
	return in.withinLimits(s.name, "the machine "+text.Quote(s.name.Text), func() error {
		m := s.machine
		if err := s.body.finish(s.name, m); err != nil {
			return err
		}
		m.nullable = m.acceptsUnread(in.meter)
		if m.empty {
			in.addDefect([]int32{int32(m.line)}, "the machine %s accepts nothing", m)
		}
		return nil
	})
}

// withinLimits reports a limit that work reaches as a fault at a token.
func (in *reader) withinLimits(at notation.Token, what string, work func() error) error {
	err := func() (err error) {
		defer budget.Recover(&err)
		return work()
	}()
	if !errors.Is(err, budget.ErrLimit) {
		return err
	}
	cause := err.Error()
	if budget.Exceeded(err, budget.Work) {
		cause = fmt.Sprintf("compiling the file takes more than the limit of %d steps", budget.AutomatonCompilation)
	}
	return in.ErrorAt(at, what+" is too large: "+cause, "simplify it, or write it as a context-free grammar")
}

// oneName returns the only argument of a directive.
func (in *reader) oneName(t []notation.Token) (notation.Token, error) {
	if len(t) != 2 || t[1].Kind != notation.Name {
		return t[0], in.ErrorAt(t[0], "%"+t[0].Text+" takes one name", "write it as in %"+t[0].Text+" X")
	}
	return t[1], nil
}

// setOnce stores the argument of a directive that a machine may have only one of.
func (in *reader) setOnce(place **notation.Token, t []notation.Token) error {
	name, err := in.oneName(t)
	if err != nil {
		return err
	}
	if *place != nil && (*place).Text != name.Text {
		return in.ErrorAt(
			name, fmt.Sprintf("line %d already gave this machine another %%%s", (*place).Line, t[0].Text), "keep one",
		)
	}
	*place = &name
	return nil
}

// outputMark begins the output symbols of a transition or rule.
const outputMark = "=>"

// rightSide splits what follows an arrow into symbols, and the action of its weight and outputs.
func (in *reader) rightSide(
	arrow notation.Token, tokens []notation.Token,
) (symbols []notation.Token, act action, err error) {
	var outputs []string
	weighted, marked := false, false
	act.line = int32(arrow.Line)
	for _, t := range tokens {
		switch {
		case t.Kind == notation.Weight && weighted:
			return nil, act, in.ErrorAt(t, "this is a second weight", "keep one")
		case t.Kind == notation.Weight:
			weighted, act.score = true, t.Score
			in.warnOfZero(t)
		case t.Kind == notation.Arrow:
			return nil, act, in.ErrorAt(t, "this is a second arrow", "write one a line, and output symbols after "+outputMark)
		case t.Kind != notation.Name && t.Kind != notation.Word:
			return nil, act, in.ErrorAt(t, t.Text+" has no meaning here",
				"put it in quotes if it is a word; regular operators belong in %language")
		case t.Kind == notation.Name && t.Text == outputMark:
			marked = true
		case t.Text == "":
		case marked:
			outputs = append(outputs, t.Text)
		default:
			symbols = append(symbols, t)
		}
	}
	if outputs != nil {
		act.output = int32(len(in.outputs))
		in.outputs = append(in.outputs, outputs)
	}
	return symbols, act, nil
}

func (in *reader) warnOfZero(weight notation.Token) {
	if semiring.IsZero(weight.Score) && !in.zeroSeen {
		in.zeroSeen = true
		in.Warnings = append(in.Warnings,
			in.ErrorAt(weight, "transitions and rules of weight 0 can never be used, and are left out", "").Error())
	}
}

func (in *reader) addDefect(lines []int32, format string, m *machine) {
	if len(lines) > 0 {
		in.defects = append(in.defects, listLines(lines)+": "+fmt.Sprintf(format, m.name))
	}
}
