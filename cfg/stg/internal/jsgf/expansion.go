package jsgf

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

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
	repeated    int // the symbols that repeats have written out
}

// alternatives reads a set of them. Where only some have weights, the others weigh 1, as in Sphinx and SRGS.
func (u *unit) alternatives() []branch {
	first := u.token
	var branches []branch
	weighted := false
	for more := true; more; more = u.accept("|") {
		var b branch
		if u.token.kind == weight {
			weighted = true
			b.score = u.score(u.take())
		}
		if u.srgs {
			b.expr = u.abnfSequence()
		} else {
			b.expr = u.sequence()
		}
		branches = append(branches, b)
	}
	return u.shares(first, branches, weighted)
}

// shares returns one branch for each alternative if they are weighted, and else one for all.
func (u *unit) shares(first token, branches []branch, weighted bool) []branch {
	if !weighted {
		return []branch{{expr: u.choice(branches)}}
	}
	branches = slices.DeleteFunc(branches, func(b branch) bool { return semiring.IsZero(b.score) })
	if len(branches) == 0 {
		u.reject(first, "all these alternatives have weight 0", "give one a positive weight, or write <VOID>")
	}
	total := semiring.Zero()
	for _, b := range branches {
		total = semiring.Log.Plus(total, b.score)
	}
	for i := range branches {
		branches[i].score -= total
	}
	return branches
}

func (u *unit) choice(branches []branch) *regular.Expr {
	exprs := make([]*regular.Expr, len(branches))
	for i, b := range branches {
		exprs[i] = u.weighted(b)
	}
	return regular.Apply(regular.Choice, exprs...)
}

// weighted returns a branch's expression with the mark of its weight.
func (u *unit) weighted(b branch) *regular.Expr {
	switch {
	case b.score == 0:
		return b.expr
	case semiring.IsZero(b.score):
		return regular.Apply(regular.Choice)
	}
	mark := new(regular.Expr)
	u.terms.weights = append(u.terms.weights, branch{expr: mark, score: b.score})
	return regular.Apply(regular.Sequence, b.expr, mark)
}

// tagged returns e with the mark of a tag. Slots are found by this shape.
func (u *unit) tagged(e *regular.Expr, content string) *regular.Expr {
	mark := &regular.Expr{Symbol: forest.Symbol(u.terms.tags.Intern(content))}
	u.terms.tagUses = append(u.terms.tagUses, mark)
	return regular.Apply(regular.Sequence, e, mark)
}

func (u *unit) score(t token) float64 {
	score, ok := notation.ParseWeight(strings.TrimRight(strings.TrimSpace(t.text), "fFdD")) // Java's suffixes
	if !ok {
		u.reject(t, text.Quote("/"+t.text+"/")+" is not a weight", "write a number that is not negative, as in /0.5/ or /10/")
	}
	return score
}

func (u *unit) sequence() *regular.Expr {
	var parts []*regular.Expr
	for {
		factor := branch{}
		at := u.token
		if at.kind == weight && len(parts) > 0 {
			factor.score = u.score(u.take())
			u.warn(at.offset, "this weight begins no alternative, and is a plain factor, as in Sphinx",
				"put | before it if it should")
		}
		factor.expr = u.primary()
		if factor.expr == nil {
			u.checkEndOfJSGFSequence(at, len(parts))
			return regular.Apply(regular.Sequence, parts...)
		}
		factor.expr = u.operators(factor.expr)
		parts = append(parts, u.weighted(factor))
	}
}

func (u *unit) checkEndOfJSGFSequence(t token, parts int) {
	switch {
	case t.kind == weight:
		u.reject(t, "this weight stands before nothing",
			"begin an alternative with it, or put a word with / in double quotes")
	case t.kind == tag || t.is("*") || t.is("+"):
		u.reject(t, "this follows nothing that it could apply to", "put a word, a rule or <NULL> before it")
	case parts == 0:
		u.reject(t, "expected a word, a rule or a bracket here",
			"an alternative cannot be empty: write <NULL>, or put the others in [ ]")
	}
}

func (u *unit) words(spaced string) *regular.Expr {
	var words []*regular.Expr
	for word := range strings.FieldsFuncSeq(spaced, text.IsSpace) {
		words = append(words, &regular.Expr{Symbol: forest.Word(u.terms.words.Intern(word))})
	}
	return regular.Apply(regular.Sequence, words...)
}

// checkSubstitution warns of Rhasspy's heard:shown, which to JSGF and to Sphinx is one word.
func (u *unit) checkSubstitution(t token) {
	heard, shown, found := strings.Cut(t.text, ":")
	if !found || t.kind != bare || u.substitutionSeen || !strings.ContainsFunc(heard, unicode.IsLetter) {
		return
	}
	u.substitutionSeen = true
	u.warn(t.offset, text.Quote(t.text)+" is one word here, not a substitution as in Rhasspy",
		"for that write "+text.Quote(heard+" {"+shown+"}"))
}

// primary returns nil if no word, rule or bracket is next.
func (u *unit) primary() *regular.Expr {
	switch t := u.token; {
	case t.kind == bare || t.kind == quoted:
		u.checkSubstitution(t)
		return u.words(u.take().text)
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
	inside := u.choice(u.alternatives())
	u.depth--
	if !u.accept(closer) {
		u.reject(open, "this "+open.text+" is never closed", "end it with "+closer+" before the rule's ;")
	}
	return inside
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
			e = u.tagged(e, u.take().text)
		default:
			return e
		}
	}
}
