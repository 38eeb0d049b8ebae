package syntax

import (
	"slices"

	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// ordered reads a right side that is a sequence of symbols or a regular expression.
func (in *reader) ordered(rule *Rule) error {
	first := in.peek()
	parts, head, err := in.sequence()
	if err != nil {
		return err
	}
	if head != nil && !regular.Apply(regular.Sequence, parts...).HasHead() {
		return in.ErrorAt(*head, "this head can be left out",
			"mark a child that is always there, or one in every branch of a choice")
	}
	if slices.ContainsFunc(parts, func(e *regular.Expr) bool { return e.Op != regular.Child }) {
		rule.Regular, rule.Fault = regular.Apply(regular.Sequence, parts...), in.faultAt(first)
		return nil
	}
	for i, part := range parts {
		rule.Children = append(rule.Children, part.Symbol)
		if part.Head {
			rule.Head = i
		}
	}
	return nil
}

func (in *reader) faultAt(t notation.Token) func(cause, remedy string) error {
	return func(cause, remedy string) error { return in.ErrorAt(t, cause, remedy) }
}

func (in *reader) secondHead(at notation.Token) error {
	return in.ErrorAt(at, "this alternative has two heads",
		"keep one @; a name that begins with @ needs a rule of its own")
}

// sequence reads factors for as long as there are any. head is an @ among them, or nil.
func (in *reader) sequence() (parts []*regular.Expr, head *notation.Token, err error) {
	for {
		part, mark, err := in.factor()
		switch {
		case err != nil || part == nil:
			return parts, head, err
		case mark != nil && head != nil:
			return nil, nil, in.secondHead(*mark)
		case mark != nil:
			head = mark
		}
		if part.Op != regular.Sequence || len(part.Args) > 0 || part.Head {
			parts = append(parts, part)
		}
	}
}

// factor reads a symbol or a group with the operators round it. It returns nil if none is next.
func (in *reader) factor() (e *regular.Expr, head *notation.Token, err error) {
	first := in.peek()
	marked := in.accept("@")
	switch open := in.peek(); {
	case in.at(notation.Word) && open.Text == "":
		in.take()
		e = regular.Apply(regular.Sequence)
	case in.at(notation.Name, notation.Word):
		e = &regular.Expr{Symbol: in.intern(in.take())}
	case in.accept("("):
		e, head, err = in.group(open)
		if err != nil {
			return nil, nil, err
		}
	case marked:
		return nil, nil, in.ErrorAt(first, "this @ marks no head",
			"write it before a child, as in @V, or put it in quotes if it is a word")
	default:
		return nil, nil, nil
	}
	if marked {
		if head != nil {
			return nil, nil, in.secondHead(*head)
		}
		e.Head, head = true, new(first)
	}
	operator := func(spelling string) bool { return in.at(notation.Operator) && in.accept(spelling) }
	return regular.Quantified(e, operator), head, nil
}

func (in *reader) group(open notation.Token) (e *regular.Expr, head *notation.Token, err error) {
	if err := in.enter(); err != nil {
		return nil, nil, err
	}
	var branches []*regular.Expr
	for more := true; more; more = in.accept("|") {
		parts, mark, err := in.sequence()
		if err != nil {
			return nil, nil, err
		}
		branches = append(branches, regular.Apply(regular.Sequence, parts...))
		if head == nil {
			head = mark
		}
	}
	if len(in.rest) == 0 {
		return nil, nil, in.ErrorAt(open, "this ( is never closed",
			`close it, end the line with \ to continue the rule, or put it in quotes if it is a word`)
	}
	if !in.accept(")") {
		return nil, nil, in.unexpected()
	}
	in.depth--
	return regular.Apply(regular.Choice, branches...), head, nil
}
