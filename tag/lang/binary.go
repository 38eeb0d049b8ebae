package lang

import (
	"errors"
	"fmt"
	"slices"
)

// form is one of the paper's five forms of rule, with the cases of (a) and (e) apart.
type form uint8

const (
	aConstant  form = iota // (a) X -> W*
	aVariable              // (a) X -> Y*
	bStack                 // (b) X -> (Y Z*)
	cFootLeft              // (c) X -> (W Y* Z)
	dFootRight             // (d) X -> (W Y Z*)
	eTerminal              // (e) X -> a
	eEmpty                 // (e) X -> the empty string
)

// hidden is the constant of the nodes that binarisation adds.
const hidden int32 = -1

// rule is a binary rule. X, Y and Z are variables.
type rule struct {
	form         form
	x, y, z      int32
	w            int32 // a constant, or the terminal of (e)
	input, model float64
}

// Binary is a grammar in the paper's binary form. It is immutable.
type Binary struct {
	constants, words []string
	numVariables     int32
	start            int32
	rules            []rule
}

// NumRules returns the number of rules.
func (b *Binary) NumRules() int { return len(b.rules) }

// NumVariables returns the number of variables, including any without rules.
func (b *Binary) NumVariables() int { return int(b.numVariables) }

func (b *Binary) newVariable() int32 {
	b.numVariables++
	return b.numVariables - 1
}

// define returns a new variable whose only rule is r.
func (b *Binary) define(r rule) int32 {
	r.x = b.newVariable()
	b.rules = append(b.rules, r)
	return r.x
}

// Binary returns the grammar in binary form, with one derivation for each of
// g's, of the same score and tree. It fails if g is malformed.
func (g *Grammar) Binary() (*Binary, error) {
	if !inRange(g.Start, g.Variables) {
		return nil, errors.New("the start symbol is not a variable")
	}
	b := &Binary{constants: g.Constants, words: g.Words, numVariables: int32(len(g.Variables)), start: g.Start}
	for i, r := range g.Rules {
		if feet, ok := g.check(r.Tree); !ok || feet > 1 || !inRange(r.Variable, g.Variables) {
			return nil, fmt.Errorf(
				"rule %d has an unknown symbol, two feet, a terminal as its foot, or children under a foot or a terminal",
				i+1,
			)
		}
		y, _ := b.binarize(r.Tree)
		b.rules = append(b.rules, rule{form: aVariable, x: r.Variable, y: y, model: r.Score})
	}
	return b, nil
}

func inRange(symbol int32, names []string) bool { return 0 <= symbol && int(symbol) < len(names) }

func (g *Grammar) check(t Tree) (feet int, ok bool) {
	switch t.Kind {
	case Variable:
		ok = inRange(t.Symbol, g.Variables)
	case Constant:
		ok = inRange(t.Symbol, g.Constants)
	case Terminal, Empty:
		return 0, !t.IsFoot && len(t.Children) == 0 && (t.Kind == Empty || inRange(t.Symbol, g.Words))
	}
	if t.IsFoot {
		return 1, ok && len(t.Children) == 0
	}
	for _, child := range t.Children {
		more, childOK := g.check(child)
		feet, ok = feet+more, ok && childOK
	}
	return feet, ok
}

// binarize returns a variable that rewrites to t in exactly one way. A tree
// without a foot gets its first leaf as one, which forbids its use at an inner
// node: that leaf would come to have children.
func (b *Binary) binarize(t Tree) (variable int32, hasFoot bool) {
	switch t.Kind {
	case Terminal:
		return b.define(rule{form: eTerminal, w: t.Symbol}), false
	case Empty:
		return b.define(rule{form: eEmpty}), false
	case Constant:
		variable = b.define(rule{form: aConstant, w: t.Symbol})
	default:
		variable = t.Symbol
	}
	switch {
	case t.IsFoot:
		return variable, true
	case len(t.Children) == 0: // a leaf that is not the foot must stay a leaf
		return b.define(rule{form: cFootLeft, w: hidden, y: b.define(rule{form: eEmpty}), z: variable}), false
	}
	children, spine := make([]int32, len(t.Children)), 0
	for i, child := range t.Children {
		var onSpine bool
		children[i], onSpine = b.binarize(child)
		if onSpine {
			spine, hasFoot = i, true
		}
	}
	run := children[spine]
	for _, right := range children[spine+1:] {
		run = b.define(rule{form: cFootLeft, w: hidden, y: run, z: right})
	}
	for _, left := range slices.Backward(children[:spine]) {
		run = b.define(rule{form: dFootRight, w: hidden, y: left, z: run})
	}
	return b.define(rule{form: bStack, y: variable, z: run}), hasFoot
}

// Grammar returns the same rules in the general form. Variables are named by
// their numbers, and the nodes that binarisation added have the constant _.
func (b *Binary) Grammar() *Grammar {
	g := &Grammar{Constants: append(slices.Clip(b.constants), "_"), Words: b.words, Start: b.start}
	for v := range b.numVariables {
		g.Variables = append(g.Variables, fmt.Sprint(v))
	}
	for _, r := range b.rules {
		t := Tree{Kind: Constant, Symbol: r.w}
		if r.w == hidden {
			t.Symbol = int32(len(b.constants))
		}
		switch r.form {
		case aConstant:
			t.IsFoot = true
		case aVariable:
			t = Tree{Symbol: r.y, IsFoot: true}
		case bStack:
			t = Tree{Symbol: r.y, Children: []Tree{{Symbol: r.z, IsFoot: true}}}
		case cFootLeft, dFootRight:
			t.Children = []Tree{{Symbol: r.y, IsFoot: r.form == cFootLeft}, {Symbol: r.z, IsFoot: r.form == dFootRight}}
		case eTerminal:
			t.Kind = Terminal
		case eEmpty:
			t = Tree{Kind: Empty}
		}
		g.Rules = append(g.Rules, Rule{Variable: r.x, Tree: t, Score: r.input + r.model})
	}
	return g
}
