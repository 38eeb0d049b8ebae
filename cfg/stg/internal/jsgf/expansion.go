package jsgf

import (
	"fmt"
	"strings"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/internal/text/notation/regular"
	"github.com/espalier/espalier/semiring"
)

// branch is one of a set of alternatives, with the logarithm of its share of their weights.
type branch struct {
	expr  *regular.Expr
	score float64
}

// terms collects the words and marks of all files. A tag, or a weight inside
// brackets, is a mark that follows what it belongs to, so that alternatives are
// still told apart by their first word.
type terms struct {
	words, tags symbol.Table
	tagUses     []*regular.Expr // whose symbols count from 0 until the nonterminals are numbered
	weights     []branch
}

// alternatives returns one branch for each alternative if they are weighted, and else one for all.
func (u *unit) alternatives() []branch {
	first := u.token
	var branches []branch
	var exprs []*regular.Expr
	total := semiring.Zero()
	for more := true; more; more = u.accept("|") {
		if (u.token.kind == weight) != (first.kind == weight) {
			u.reject(u.token, "some of these alternatives have weights and some have none", "give every one a weight")
		}
		if first.kind != weight {
			exprs = append(exprs, u.sequence())
			continue
		}
		score := u.weight()
		expr := u.sequence()
		if !semiring.IsZero(score) {
			branches = append(branches, branch{expr: expr, score: score})
			total = semiring.Log.Plus(total, score)
		}
	}
	if first.kind != weight {
		return []branch{{expr: regular.Apply(regular.Choice, exprs...)}}
	}
	if len(branches) == 0 {
		u.reject(first, "all these alternatives have weight 0", "give one a positive weight, or write <VOID>")
	}
	for i := range branches {
		branches[i].score -= total
	}
	return branches
}

func (u *unit) weight() float64 {
	t := u.take()
	score, ok := notation.ParseWeight(strings.TrimRight(strings.TrimSpace(t.text), "fFdD")) // Java's suffixes
	if !ok {
		u.reject(t, text.Quote("/"+t.text+"/")+" is not a weight", "write a number that is not negative, as in /0.5/ or /10/")
	}
	return score
}

func (u *unit) sequence() *regular.Expr {
	var parts []*regular.Expr
	for part := u.primary(); part != nil; part = u.primary() {
		parts = append(parts, u.operators(part))
	}
	switch t := u.token; {
	case t.kind == weight:
		u.reject(t, "a weight can only begin an alternative", "put | before it, or put a word with / in double quotes")
	case t.kind == tag || t.is("*") || t.is("+"):
		u.reject(t, "this follows nothing that it could apply to", "put a word, a rule or <NULL> before it")
	case len(parts) == 0:
		u.reject(t, "expected a word, a rule or a bracket here",
			"an alternative cannot be empty: write <NULL>, or put the others in [ ]")
	}
	return regular.Apply(regular.Sequence, parts...)
}

// primary returns nil if no word, rule or bracket is next.
func (u *unit) primary() *regular.Expr {
	switch t := u.token; {
	case t.kind == bare || t.kind == quoted:
		var words []*regular.Expr
		for word := range strings.FieldsFuncSeq(u.take().text, text.IsSpace) {
			words = append(words, &regular.Expr{Symbol: forest.Word(u.terms.words.Intern(word))})
		}
		return regular.Apply(regular.Sequence, words...)
	case t.kind == ruleName:
		return u.reference(u.ruleName(""))
	case t.is("("):
		return u.group(")")
	case t.is("["):
		return regular.Apply(regular.Optional, u.group("]"))
	}
	return nil
}

func (u *unit) reference(name token) *regular.Expr {
	switch name.text {
	case "NULL":
		return regular.Apply(regular.Sequence)
	case "VOID":
		return regular.Apply(regular.Choice)
	}
	use := new(regular.Expr)
	u.references = append(u.references, reference{name: name, use: use})
	return use
}

func (u *unit) checkDepth(depth int) {
	if depth > syntax.MaxNesting {
		u.reject(u.token, fmt.Sprintf("this is nested deeper than the limit of %d", syntax.MaxNesting),
			"write it as several rules")
	}
}

func (u *unit) group(closer string) *regular.Expr {
	open := u.take()
	u.depth++
	u.checkDepth(u.depth)
	var exprs []*regular.Expr
	for _, b := range u.alternatives() {
		if b.score != 0 {
			mark := new(regular.Expr)
			u.terms.weights = append(u.terms.weights, branch{expr: mark, score: b.score})
			b.expr = regular.Apply(regular.Sequence, b.expr, mark)
		}
		exprs = append(exprs, b.expr)
	}
	u.depth--
	if !u.accept(closer) {
		u.reject(open, "this "+open.text+" is never closed", "end it with "+closer+" before the rule's ;")
	}
	return regular.Apply(regular.Choice, exprs...)
}

// operators applies the repetitions and tags that follow e.
func (u *unit) operators(e *regular.Expr) *regular.Expr {
	for depth := u.depth; ; depth++ {
		u.checkDepth(depth)
		switch {
		case u.accept("*"):
			e = regular.Star(e)
		case u.accept("+"):
			e = regular.Apply(regular.Repeat, e)
		case u.token.kind == tag:
			mark := &regular.Expr{Symbol: forest.Symbol(u.terms.tags.Intern(u.take().text))}
			u.terms.tagUses = append(u.terms.tagUses, mark)
			e = regular.Apply(regular.Sequence, e, mark)
		default:
			return e
		}
	}
}
