package stg

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
)

var badGrammars = []struct{ source, message string }{
	{"# nothing", "g: there are no rules"},
	{"S 'a'", "g:1:3: expected ->"},
	{"'a' -> S", "g:1:1: a rule must begin with a nonterminal"},
	{"S -> A -> B", "g:1:8: this rule has a second arrow"},
	{"S -> A , B", "g:1:8: a comma only separates the children of an ID rule, inside { }; put it in quotes if it is a word"},
	{"S -> A ) B", "g:1:8: this ) closes nothing"},
	{"S -> A\nA -> 'x' ( B", "g:2:10: this ( is never closed"},
	{"S -> * A", "g:1:6: this * follows no symbol"},
	{"S -> A < B", "g:1:8: < only has a meaning after %lp"},
	{"S -> (A [0.5] | B)", "g:1:9: a weight cannot stand inside brackets"},
	{"S -> A* [0.5] B [0.5]", "g:1:17: this alternative has two weights"},
	{"S -> A [0.5] ,", "g:1:14: a comma only"},
	{"S -> @A @B", "g:1:9: this alternative has two heads"},
	{"S -> { @A, @B }", "g:1:12: this alternative has two heads"},
	{"S -> B @A?", "g:1:8: this head can be left out"},
	{"S -> (@A | B)", "g:1:7: this head can be left out"},
	{"S -> A @", "g:1:8: this @ marks no head"},
	{"S -> { A B }", "g:1:10: expected a comma"},
	{"S -> { A, B", "g:1:6: this { is not closed"},
	{"S -> { A, B* }", `g:1:12: "*" cannot stand here`},
	{"S -> { A, B } C", `g:1:15: "C" cannot follow the }`},
	{"S -> { A, B }*", `g:1:14: "*" cannot follow the }`},
	{"S -> C { A, B }", "g:1:8: an ID rule must be a whole alternative"},
	{"S -> {" + strings.Repeat("A,", 65) + "}", "g:1:6: this ID rule has more than the limit of 64"},
	{"S -> {A, B}\n%lp A < B\n%lp B < 'c' < A", "g:3:13: the %lp lines go round in a circle: A < B < 'c' < A"},
	{"S -> {A, B}\n%lp A<B", "g:2:5: expected < between"},
	{"S -> {A, B}\n%lp A <", "g:2:7: a symbol is missing"},
	{"S -> A\n%lp A" + strings.Repeat(" < A", 10_001), "more than the limit of 10000"},
	{"S -> A\n%begin S", `g:2:1: "%begin" is not a directive`},
	{"S -> A*\n%start T", `g:2:8: no rule mentions the start symbol "T"`},
	{"S -> A\n%all S -> child(a)", `g:2:17: neither a rule nor %labels mentions "a"`},
	{"S -> A\n%all S -> down(A)", `g:2:11: "down" is not an operator`},
	{"S -> A\n%all S A", `g:2:8: expected and, or or -> before "A"`},
	{"S -> A\n%all S and", "g:2:8: the formula ends too early"},
	{"S -> A\n%root child(A", "g:2:12: this ( is never closed"},
	{"%labels", "g:1:1: %labels lists nothing"},
	{"S -> " + strings.Repeat("(", 100_000), "nested deeper than the limit of 1000"},
	{"S -> A\n%all " + strings.Repeat("next(", 100_000), "nested deeper than the limit of 1000"},
	{"S -> (A | B)* A" + strings.Repeat(" (A | B)", 40), "g:1:6: the automaton of this right side passes the size limit"},
}

func TestBadGrammars(t *testing.T) {
	for _, c := range badGrammars {
		_, _, err := Read(strings.NewReader(c.source), "g")
		assert.ErrorAs(t, err, new(*text.Error), text.Quote(c.source))
		assert.ErrorContains(t, err, c.message, text.Quote(c.source))
	}
}

func TestWarnings(t *testing.T) {
	_, warnings, err := Read(strings.NewReader("S -> 'a'+ [0] | 'b'\n%lp b < 'b'"), "g")
	require.NoError(t, err)
	require.Len(t, warnings, 3)
	assert.Contains(t, warnings[0], "g:1:11: rules of weight 0")
	assert.Contains(t, warnings[1], "g:2:5: no rule mentions b")
	assert.Contains(t, warnings[2], "g:2:5: %lp only orders the children of ID rules")
}

// checkRead holds a reader to a located error, or a grammar on which both parsers agree.
func checkRead(t *testing.T, g *Grammar, err error) {
	t.Helper()
	if err != nil {
		require.ErrorAs(t, err, new(*text.Error))
		return
	}
	g.Defects()
	ctx, l := budget.WithWork(t.Context(), 50_000), anyString(g.Vocabulary()...)
	earley, _, err := g.Intersect(ctx, l)
	heads, _, otherErr := g.HeadCorner(ctx, l)
	if err == nil && otherErr == nil {
		require.Equal(t, earley.Empty(), heads.Empty())
		require.Equal(t, earley.Cyclic(), heads.Cyclic())
	}
	if _, err := g.Expand(ctx); err != nil {
		require.ErrorIs(t, err, budget.ErrLimit)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("S -> A? @(B | 'c')+ [0.5] | { A, @B, A }\n%lp A < B\nA -> 'a' |\nB -> 'b'")
	f.Add("%labels S A 'a'\n%root S\n%all A -> every('a') and not later(A) | false")
	for _, c := range badGrammars {
		if len(c.source) < 100 {
			f.Add(c.source)
		}
	}
	f.Fuzz(func(t *testing.T, source string) {
		g, _, err := Read(strings.NewReader(source), "g")
		checkRead(t, g, err)
	})
}
