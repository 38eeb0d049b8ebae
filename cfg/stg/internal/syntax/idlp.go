package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
)

const (
	// maxUnordered lets a set of an ID rule's children be one machine word.
	maxUnordered = 64
	// maxPrecedence bounds the symbols and < signs of all %lp lines, whose closure is quadratic.
	maxPrecedence = 10_000
)

// unordered reads an ID rule after its opening brace.
func (in *reader) unordered(rule *Rule, open notation.Token) error {
	headSeen := false
	for !in.accept("}") {
		mark := in.peek()
		if in.accept("@") {
			if headSeen {
				return in.secondHead(mark)
			}
			if !in.at(notation.Name, notation.Word) || in.peek().Text == "" {
				return in.ErrorAt(mark, "this @ marks no head", "write it before a child, as in @V")
			}
			headSeen, rule.Head = true, len(rule.Children)
		}
		if !in.at(notation.Name, notation.Word) {
			return in.notAMember(open)
		}
		if child := in.take(); child.Text != "" {
			rule.Children = append(rule.Children, in.intern(child))
		}
		if in.at(notation.Name, notation.Word) || in.at(notation.Operator) && in.peek().Text == "@" {
			return in.ErrorAt(in.peek(), "expected a comma between the children of an ID rule", "write it as in { V, NP, PP }")
		}
		in.accept(",")
	}
	if !in.atEndOfAlternative() {
		return in.ErrorAt(in.peek(), text.Quote(in.peek().Text)+" cannot follow the } of an ID rule",
			"an ID rule is a whole alternative: give it a nonterminal of its own")
	}
	if len(rule.Children) > maxUnordered {
		return in.ErrorAt(open, fmt.Sprintf("this ID rule has more than the limit of %d children", maxUnordered),
			"group some under a nonterminal")
	}
	if len(rule.Children) > 0 {
		rule.Head = slices.Index(rule.Children, rule.Children[rule.Head])
		rule.Before = make([]uint64, len(rule.Children))
	}
	return nil
}

func (in *reader) notAMember(open notation.Token) error {
	if len(in.rest) == 0 || in.at(notation.Weight) {
		return in.ErrorAt(open, "this { is not closed before the rule's weight or end",
			"close it, or put it in quotes if it is a word")
	}
	return in.ErrorAt(in.peek(), text.Quote(in.peek().Text)+
		" cannot stand here: an ID rule lists single symbols with commas between",
		"give an optional, repeated or alternative part a nonterminal of its own")
}

// precedence is the graph of the %lp lines. Each < is a vertex too, between
// the symbols on its left and those on its right.
type precedence struct {
	vertices symbol.Table     // by spelling
	tokens   []notation.Token // the first mention of each
	edges    [][2]int32
}

func (p *precedence) vertex(spelling string, t notation.Token) int32 {
	v := p.vertices.Intern(spelling)
	if int(v) == len(p.tokens) {
		p.tokens = append(p.tokens, t)
	}
	return v
}

func spell(t notation.Token) string {
	if t.Kind == notation.Word {
		return notation.QuoteWord(t.Text)
	}
	return t.Text
}

// precedenceDirective reads lists of symbols with < between them.
func (in *reader) precedenceDirective() error {
	const remedy = "write it as in %lp V < NP, PP with spaces round the <"
	p, sign := &in.precedence, int32(-1)
	for {
		var list []int32
		for more := true; more; more = in.accept(",") {
			if !in.at(notation.Name, notation.Word) {
				return in.ErrorAt(in.peek(), "a symbol is missing from this %lp", remedy)
			}
			t := in.take()
			list = append(list, p.vertex(spell(t), t))
			if sign >= 0 {
				p.edges = append(p.edges, [2]int32{sign, list[len(list)-1]})
			}
		}
		t := in.peek()
		switch {
		case len(p.tokens) > maxPrecedence:
			return in.ErrorAt(
				t,
				fmt.Sprintf("the %%lp lines have more than the limit of %d symbols and < signs", maxPrecedence),
				"leave out what follows by transitivity",
			)
		case len(in.rest) == 0 && sign >= 0:
			return nil
		case !in.accept("<"):
			return in.ErrorAt(t, "expected < between the symbols of %lp", remedy)
		}
		sign = p.vertex(fmt.Sprint("< ", len(p.tokens)), t)
		for _, v := range list {
			p.edges = append(p.edges, [2]int32{v, sign})
		}
	}
}

// orderChildren fills in Before for the ID rules.
func (in *reader) orderChildren() error {
	p := &in.precedence
	later := graph.Collect(len(p.tokens), func(add func(list, item int32)) {
		for _, edge := range p.edges {
			add(edge[0], edge[1])
		}
	})
	if err := in.checkAcyclic(later); err != nil {
		return err
	}
	vertexOf := in.orderedSymbols()
	follows := map[forest.Symbol][]bool{}
	precedes := func(a, b forest.Symbol) bool {
		from, fromOrdered := vertexOf[a]
		to, toOrdered := vertexOf[b]
		if fromOrdered && toOrdered && follows[a] == nil {
			follows[a] = later.Reach(from)
		}
		return fromOrdered && toOrdered && follows[a][to]
	}
	for _, rule := range in.grammar.Rules {
		for i := range rule.Before {
			for j, other := range rule.Children {
				// Equal children keep their written order, so that each distinct order comes once.
				if same := other == rule.Children[i]; same && j < i || !same && precedes(other, rule.Children[i]) {
					rule.Before[i] |= 1 << j
				}
			}
		}
	}
	return nil
}

// orderedSymbols finds the vertices of the grammar's symbols, and warns of %lp lines that can have no effect.
func (in *reader) orderedSymbols() map[forest.Symbol]int32 {
	tokens, vertexOf := in.precedence.tokens, map[forest.Symbol]int32{}
	for v, t := range tokens {
		if t.Kind == notation.Operator {
			continue
		}
		if s, known := in.lookup(t); known {
			vertexOf[s] = int32(v)
		} else {
			in.Warnings = append(in.Warnings,
				in.ErrorAt(t, "no rule mentions "+spell(t), "check its spelling and its quotes").Error())
		}
	}
	if len(tokens) > 0 && !slices.ContainsFunc(in.grammar.Rules, func(rule Rule) bool { return rule.Before != nil }) {
		in.Warnings = append(
			in.Warnings,
			in.ErrorAt(tokens[0], "%lp only orders the children of ID rules, and there are none",
				"write them as in VP -> { V, NP }").Error(),
		)
	}
	return vertexOf
}

func (in *reader) checkAcyclic(later graph.Groups) error {
	tokens, components := in.precedence.tokens, later.AllComponents()
	for c := range int32(components.Len()) {
		if !later.Cyclic(components.At(c)) {
			continue
		}
		lastSign := slices.Max(slices.DeleteFunc(components.At(c), func(v int32) bool {
			return tokens[v].Kind != notation.Operator
		}))
		var names []string
		for _, v := range later.CycleThrough(lastSign) {
			if tokens[v].Kind != notation.Operator {
				names = append(names, spell(tokens[v]))
			}
		}
		return in.ErrorAt(tokens[lastSign],
			"the %lp lines go round in a circle: "+strings.Join(append(names, names[0]), " < "), "remove one of them")
	}
	return nil
}
