package syntax

import (
	"fmt"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// maxFree bounds the free labels times the symbols that may be their children.
const maxFree = 1 << 22

// Constraints are formulas about the nodes of a tree.
type Constraints struct {
	// Formulas holds every subformula once. Operands are indices into it.
	Formulas  []Formula
	All, Root int32
	Written   int // the number of %all and %root lines
}

// Connective is an operator of formulas.
type Connective uint8

// The connectives.
const (
	True       Connective = iota
	Label                 // the node is the symbol A
	Not                   // A does not hold
	And                   // A and B hold
	FirstChild            // the node has a first child, where A holds
	Next                  // the node has a next sibling, where A holds
	Onward                // A holds here or at a later sibling
)

// Formula is a connective with its operands.
type Formula struct {
	Op   Connective
	A, B int32
}

// formulas collects constraints. Labels are resolved last, since rules may come after them.
type formulas struct {
	Constraints
	ids      map[Formula]int32
	labels   []notation.Token // the operand of a Label indexes this until then
	labelIDs map[string]int32
	free     []notation.Token
	hasRoot  bool
}

func (fs *formulas) add(f Formula) int32 {
	id, ok := fs.ids[f]
	if !ok {
		id = int32(len(fs.Formulas))
		fs.ids[f] = id
		fs.Formulas = append(fs.Formulas, f)
	}
	return id
}

func (fs *formulas) unary(op Connective, a int32) int32 { return fs.add(Formula{Op: op, A: a}) }
func (fs *formulas) not(a int32) int32                  { return fs.unary(Not, a) }
func (fs *formulas) and(a, b int32) int32               { return fs.add(Formula{Op: And, A: a, B: b}) }
func (fs *formulas) or(a, b int32) int32                { return fs.not(fs.and(fs.not(a), fs.not(b))) }

func (fs *formulas) label(t notation.Token) int32 {
	id, ok := fs.labelIDs[spell(t)]
	if !ok {
		id = fs.unary(Label, int32(len(fs.labels)))
		fs.labelIDs[spell(t)] = id
		fs.labels = append(fs.labels, t)
	}
	return id
}

// modal applies the operator of that name.
func (fs *formulas) modal(name string, a int32) (id int32, known bool) {
	switch name {
	case "child":
		return fs.unary(FirstChild, a), true
	case "next":
		return fs.unary(Next, a), true
	case "later":
		return fs.unary(Next, fs.unary(Onward, a)), true
	case "some":
		return fs.unary(FirstChild, fs.unary(Onward, a)), true
	case "every":
		return fs.not(fs.unary(FirstChild, fs.unary(Onward, fs.not(a)))), true
	}
	return 0, false
}

func (in *reader) formulaDirective(directive notation.Token) error {
	fs := &in.formulas
	fs.Written++
	if fs.ids == nil {
		fs.ids, fs.labelIDs = map[Formula]int32{}, map[string]int32{}
		fs.add(Formula{Op: True}) // number 0, which All and Root begin as
	}
	f, err := in.implication()
	switch {
	case err != nil:
		return err
	case len(in.rest) > 0:
		return in.expectedConnective()
	case directive.Text == "all":
		fs.All = fs.and(fs.All, f)
	default:
		fs.Root, fs.hasRoot = fs.and(fs.Root, f), true
	}
	return nil
}

func (in *reader) expectedConnective() error {
	return in.ErrorAt(in.peek(), "expected and, or or -> before "+text.Quote(in.peek().Text),
		"write a formula as in %all NP -> child(Det and next(N))")
}

func (in *reader) implication() (int32, error) {
	if err := in.enter(); err != nil {
		return 0, err
	}
	f, err := in.chain("or", "|", in.formulas.or, func() (int32, error) {
		return in.chain("and", "&", in.formulas.and, in.negation)
	})
	if err == nil && in.at(notation.Arrow) {
		in.take()
		var consequence int32
		consequence, err = in.implication()
		f = in.formulas.or(in.formulas.not(f), consequence)
	}
	in.depth--
	return f, err
}

// chain reads operands joined by a connective, which is spelt as a word or a sign.
func (in *reader) chain(word, sign string, join func(a, b int32) int32, operand func() (int32, error)) (int32, error) {
	f, err := operand()
	for err == nil && (in.accept(word) || in.accept(sign)) {
		var next int32
		next, err = operand()
		f = join(f, next)
	}
	return f, err
}

func (in *reader) negation() (int32, error) {
	negated := false
	for in.accept("not") {
		negated = !negated
	}
	f, err := in.atom()
	if negated {
		f = in.formulas.not(f)
	}
	return f, err
}

func (in *reader) atom() (int32, error) {
	t := in.peek()
	switch {
	case in.accept("("):
		return in.bracketed(t)
	case in.accept("true"):
		return 0, nil
	case in.accept("false"):
		return in.formulas.not(0), nil
	case len(in.rest) == 0:
		return 0, in.ErrorAt(t, "the formula ends too early", `finish it, or end the line with \ to continue it`)
	case !in.at(notation.Name, notation.Word) || t.Text == "":
		return 0, in.ErrorAt(t, "expected a label, a word or ( here",
			"write a formula as in %all NP -> child(Det and next(N))")
	}
	in.take()
	open := in.peek()
	if t.Kind == notation.Word || !in.accept("(") {
		return in.formulas.label(t), nil
	}
	operand, err := in.bracketed(open)
	f, known := in.formulas.modal(t.Text, operand)
	if !known {
		return 0, in.ErrorAt(t, text.Quote(t.Text)+" is not an operator", "they are child, next, later, some and every")
	}
	return f, err
}

func (in *reader) bracketed(open notation.Token) (int32, error) {
	f, err := in.implication()
	switch {
	case err != nil || in.accept(")"):
		return f, err
	case len(in.rest) == 0:
		return 0, in.ErrorAt(open, "this ( is never closed", `close it, or end the line with \ to continue the formula`)
	}
	return 0, in.expectedConnective()
}

func (in *reader) labelsDirective(directive notation.Token) error {
	const remedy = "write it as in %labels S NP VP 'word'"
	if len(in.rest) == 0 {
		return in.ErrorAt(directive, "%labels lists nothing", remedy)
	}
	for len(in.rest) > 0 {
		if !in.at(notation.Name, notation.Word) || in.peek().Text == "" {
			return in.ErrorAt(in.peek(), "%labels takes names and words", remedy)
		}
		if t := in.take(); in.intern(t).IsNode() {
			in.formulas.free = append(in.formulas.free, t)
		}
		in.accept(",")
	}
	return nil
}

func (in *reader) resolveLabels() error {
	fs := &in.formulas
	for i, f := range fs.Formulas {
		if f.Op != Label {
			continue
		}
		t := fs.labels[f.A]
		// Under a free label, naming a word is what adds it to the grammar.
		if _, known := in.lookup(t); !known && (t.Kind == notation.Name || len(fs.free) == 0) {
			return in.ErrorAt(t, "neither a rule nor %labels mentions "+text.Quote(t.Text),
				"check its spelling and its quotes, and put spaces round and, or, not and ->")
		}
		fs.Formulas[i].A = int32(in.intern(t))
	}
	if fs.Written > 0 {
		in.grammar.Constraints = new(fs.Constraints)
	}
	return nil
}

// addFreeRules lets each label of %labels have any children.
func (in *reader) addFreeRules() error {
	free := in.formulas.free
	if len(free) == 0 {
		return nil
	}
	if len(free)*(len(in.names.Names)+len(in.words.Names)) > maxFree {
		return in.ErrorAt(
			free[0],
			fmt.Sprintf("the labels of %%labels times all symbols are more than the limit of %d", maxFree),
			"give most labels rules instead",
		)
	}
	anyChild := &regular.Expr{Op: regular.Choice}
	for label := range forest.Symbol(len(in.names.Names)) {
		anyChild.Args = append(anyChild.Args, &regular.Expr{Symbol: label})
	}
	for word := range int32(len(in.words.Names)) {
		anyChild.Args = append(anyChild.Args, &regular.Expr{Symbol: forest.Word(word)})
	}
	defined := make([]bool, len(in.names.Names))
	for _, rule := range in.grammar.Rules {
		defined[rule.LHS] = true
	}
	for _, t := range free {
		if label := in.intern(t); !defined[label] {
			defined[label] = true
			in.grammar.Rules = append(in.grammar.Rules, Rule{
				LHS: label, Regular: regular.Apply(regular.Repeat, anyChild), Fault: in.faultAt(t),
			})
		}
	}
	return nil
}
