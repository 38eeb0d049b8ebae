package metadet

import (
	"fmt"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// maxNesting bounds the brackets of %language, which are read by recursion.
// People nest a handful; generated expressions, a few dozen.
const maxNesting = 1000

// expressionReader reads a regular expression whose symbols are indices in atoms.
type expressionReader struct {
	*reader
	rest    []notation.Token
	atoms   []atom
	numbers map[atom]int32
}

// expression reads a %language statement.
func (in *reader) expression(tokens []notation.Token) (*regular.Expr, []atom, error) {
	if len(tokens) == 1 {
		return nil, nil, in.ErrorAt(tokens[0], "%language needs an expression", "write it as in %language A B* | C")
	}
	r := &expressionReader{reader: in, rest: tokens[1:], numbers: map[atom]int32{}}
	e, err := r.choice(0)
	if err == nil && len(r.rest) > 0 {
		err = in.ErrorAt(r.rest[0], "this ) closes nothing", "remove it, or put it in quotes if it is a word")
	}
	for _, m := range in.machines {
		if _, used := r.numbers[atom{machine: m}]; !used {
			in.addDefect([]int32{int32(m.line)}, "the language does not use the machine %s", m)
		}
	}
	return e, r.atoms, err
}

func (in *expressionReader) at(operator string) bool {
	return len(in.rest) > 0 && in.rest[0].Text == operator && (in.rest[0].Kind == notation.Operator ||
		in.rest[0].Kind == notation.Bar)
}

func (in *expressionReader) skip(operator string) bool {
	found := in.at(operator)
	if found {
		in.rest = in.rest[1:]
	}
	return found
}

func (in *expressionReader) choice(depth int) (*regular.Expr, error) {
	var branches []*regular.Expr
	for more := true; more; more = in.skip("|") {
		var parts []*regular.Expr
		for len(in.rest) > 0 && !in.at("|") && !in.at(")") {
			part, err := in.operand(depth)
			if err != nil {
				return nil, err
			}
			parts = append(parts, regular.Quantified(part, in.skip))
		}
		branches = append(branches, regular.Apply(regular.Sequence, parts...))
	}
	return regular.Apply(regular.Choice, branches...), nil
}

func (in *expressionReader) operand(depth int) (*regular.Expr, error) {
	t := in.rest[0]
	if in.skip("(") {
		if depth == maxNesting {
			return nil, in.ErrorAt(t, fmt.Sprintf("brackets are nested deeper than the limit of %d", maxNesting),
				"flatten the expression")
		}
		e, err := in.choice(depth + 1)
		if err == nil && !in.skip(")") {
			err = in.ErrorAt(t, "this ( is never closed", "close it; end a line with \\ to go on in the next")
		}
		return e, err
	}
	in.rest = in.rest[1:]
	switch {
	case t.Kind == notation.Word && t.Text == "":
		return regular.Apply(regular.Sequence), nil
	case t.Kind == notation.Word:
		return in.single(atom{word: in.words.Intern(t.Text)}), nil
	case t.Kind == notation.Name && in.byName[t.Text] != nil:
		return in.single(atom{machine: in.byName[t.Text]}), nil
	case t.Kind == notation.Name:
		return nil, in.ErrorAt(t, "there is no machine "+text.Quote(t.Text),
			"use a name given after %pda or %grammar, or put a word in quotes")
	case t.Kind == notation.Weight:
		return nil, in.ErrorAt(t, "%language takes no weights", "put them on transitions and rules")
	}
	return nil, in.ErrorAt(t, "expected a machine, a word or ( here, not "+text.Quote(t.Text),
		"put it in quotes if it is a word")
}

func (in *expressionReader) single(x atom) *regular.Expr {
	if _, seen := in.numbers[x]; !seen {
		in.numbers[x] = int32(len(in.atoms))
		in.atoms = append(in.atoms, x)
	}
	return &regular.Expr{Symbol: forest.Symbol(in.numbers[x])}
}
