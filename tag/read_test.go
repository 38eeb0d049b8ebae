package tag

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

var malformed = []struct{ source, place, cause string }{
	{"(S a)\n(S (A b)))", "2:10", "closes nothing"},
	{")", "1:1", "closes nothing"},
	{"(S (A é)", "1:1", "never closed"},
	{"(S é (A b", "1:6", "never closed"},
	{"(S (S*) a (S*))", "1:12", "second foot"},
	{"(S S* a S*)", "1:9", "second foot"},
	{"x: (S a (VP*))", "1:10", "unlike the root"},
	{"(S a) (S b)", "1:7", "follows the end"},
	{"(S (NP))", "1:4", "no children"},
	{"(S (NP! a))", "1:9", "cannot have children"},
	{"(S*)", "1:1", "root cannot be"},
	{"((S a))", "1:2", "label must follow"},
	{"(S@XA a)", "1:3", "not a constraint"},
	{"(S@NAP a)", "1:6", "cannot follow the label"},
	{"(S @NA a)", "1:4", "stands apart"},
	{"(S@SA a)", "1:3", "needs a list"},
	{"(S@SA{x a)", "1:6", "closed list"},
	{"(S@SA{x,y} a)\nx: (S b (S*))", "1:9", `no tree is named "y"`},
	{"(S@OA{x} a)\nx: (A b (A*))", "1:7", "cannot adjoin at S"},
	{"(S (S*@OA))", "1:5", "nothing adjoins"},
	{"(S a) [-1]", "1:7", "not a weight"},
	{"(S a) [0,5]", "1:7", "not a weight"},
	{"(S a) [1", "1:7", "never closed"},
	{"(S (A a) [0.5])", "1:10", "inside the tree"},
	{`(S ")`, "1:4", "never closed"},
	{`(S "a"b)`, "1:7", "must follow the closing quote"},
	{"(S “a”)", "1:4", "typographic"},
	{"(S C#)", "1:1", "before the comment"},
	{"S -> NP VP", "1:1", "must begin with a tree"},
	{"x: S", "1:4", "must follow the name"},
	{"%begin S", "1:1", "no meaning"},
	{"%start", "1:1", "takes one name"},
	{"%start S\n%start T", "2:1", "already gave"},
	{strings.Repeat("(S ", 2*maxDepth), fmt.Sprint("1:", 3*maxDepth+1), "limit"},
}

func TestMalformedTreesGetLineAndColumn(t *testing.T) {
	for _, c := range malformed {
		_, _, err := Read(strings.NewReader(c.source), "g.tag")
		var fault *text.Error
		require.ErrorAs(t, err, &fault, c.source)
		assert.Equal(t, c.place, fmt.Sprint(fault.Line, ":", fault.Column), c.source)
		assert.Contains(t, fault.Cause, c.cause, c.source)
	}
	_, _, err := Read(strings.NewReader("# nothing\n"), "g.tag")
	assert.ErrorContains(t, err, "no trees")
}

func TestSpellingsOfOneTree(t *testing.T) {
	const clean = "%start S\nx: (S@OA{x} (NP!) (V@NA a -NONE-) (S*)) [0.5]\n"
	for _, source := range []string{
		clean,
		"\ufeff" + strings.ReplaceAll(clean, "\n", " \t# note\r\n"),
		"x : ( S@OA { x , } NP! (V@NA 'a' \"\") S*@NA )[5e-1]",
		"\"x\":(\"S\"@OA{\"x\"}(NP↓)(V@SA{}\u00a0\"a\" -NONE-)(S@NA*)) [ .5 ]",
	} {
		assert.Equal(t, clean, written(t, read(t, source)), source)
	}
}

func TestApostrophesAndMarksCanBeWords(t *testing.T) {
	g := read(t, `(S (G 's) (N dogs') (X 's)(Y ') 's ' (P !) * ?! a@b [ 'New York' '(')`)
	assert.Equal(t, []string{"'s", "dogs'", "'", "!", "*", "?!", "a@b", "[", "New York", "("}, g.Vocabulary())
}

func TestAnyWordLabelOrNameSurvivesWriting(t *testing.T) {
	odd := []string{"(", ")", "a!", "a*", "!", "*", "@NA", "a@b", "#", `"`, "'", "''", "'a'", `\`, `a\"`, "a b", "-NONE-", "[1]", "%start", "a:b", "{x}", "x,y", "N↓", "“a”"}
	for _, token := range odd {
		q := `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(token) + `"`
		g := reread(t, read(t, fmt.Sprintf("%%start %[1]s\n(%[1]s@OA{%[1]s} %[1]s)\n%[1]s: (%[1]s (%[1]s*) %[1]s)", q)))
		f, _, err := g.Intersect(t.Context(), lattice.FromWords([]string{token, token}))
		require.NoError(t, err)
		best, err := f.Best(t.Context())
		require.NoError(t, err)
		assert.Equal(t, token, best.Tree().Label)
		assert.Equal(t, token+"@0", g.DerivationTree(best).Children[0].Label)
	}
}

func TestWarnings(t *testing.T) {
	g, warnings, err := Read(strings.NewReader("(S a '')\n(S b) [0]\n(S c) [0]"), "g.tag")
	require.NoError(t, err)
	require.Len(t, warnings, 2)
	assert.Contains(t, warnings[0], "g.tag:1: '' is read as the empty string")
	assert.Equal(t, "g.tag:2: a tree of weight 0 is never used", warnings[1])
	assert.True(t, parse(t, g, "b").Empty())
}

func TestDefectsSayWhyNothingIsDerived(t *testing.T) {
	for source, why := range map[string]string{
		"(T a)":                                  "no initial tree has the start symbol S at its root; name another with %start or GrammarOptions.Start",
		"x: (S (NP!))\n(NP (Det!) a)":            "x needs an initial tree for NP!; line2 needs an initial tree for Det!, and there is none",
		"(S (VP@OA a))":                          "line1 needs an auxiliary tree for VP@OA, and there is none",
		"(S a (S!))":                             "line1 needs an initial tree for S!, and so on without end",
		"(S@OA{x} a)\nx: (S@OA{x} S*)\n(S b S*)": "line1 needs a listed auxiliary tree for S@OA; x needs a listed auxiliary tree for S@OA, and so on without end",
		"(S a) [0]":                              "line1 has weight 0",
	} {
		assert.Equal(t, "the grammar derives nothing: "+why, read(t, source).Defects()[0])
	}
	assert.Equal(t, []string{
		"trees that can never be completed: line2 (needs an initial tree for Yahoo!)",
		"trees that are unreachable from S: far",
	}, read(t, "(S@NA a)\n(S@NA Yahoo!)\nfar: (S b (S*))").Defects())
}

func TestDetect(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = w.Write([]byte(corpus(t, "english.tag")))
	require.NoError(t, w.Close())
	for head, want := range map[string]Format{
		"# trees\n\n%start T\n(T a":       Notation,
		"\ufeffsleeps : (S (NP!) sleeps)": Notation,
		zipped.String():                   Notation,
		"<?xml version='1.0' encoding='ISO-8859-1'?>\n<!DOCTYPE grammar SYSTEM 'x.dtd'>\n<!-- c -->\n<grammar>\n<entry name='a'><fam": XMGGrammar,
		"%lang\n%start <S>":            Notation,
		"%language A B":                Unknown,
		"(laughs)\nhello":              Unknown,
		"ann: (door slams) who is it":  Unknown,
		"(S a) [0.5]":                  Notation,
		`(S ":)a" ':)b')`:              Notation,
		"(S ':)b')":                    Notation,
		"(S (NP) a)":                   Notation,
		"<mcgrammar><lemmas>":          XMGLemmas,
		"<mcgrammar>\n  <morphs>":      XMGMorphs,
		"<grammar><rule id='srgs'>":    Unknown,
		"%start S\nS -> (A | B)":       Unknown,
		"( -> '('":                     Unknown,
		"( (('a',0.5,1),), )":          Unknown,
		"#JSGF V1.0;\ngrammar g;":      Unknown,
		"<s> a plain sentence (maybe)": Unknown,
		"":                             Unknown,
	} {
		assert.Equal(t, want, Detect([]byte(head)), head)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range malformed[:len(malformed)-1] {
		f.Add(c.source)
	}
	for seed := range 10 {
		f.Add(randomGrammar(testkit.Random(seed), 2))
	}
	f.Fuzz(func(t *testing.T, source string) {
		Detect([]byte(source))
		g, _, err := Read(strings.NewReader(source), "fuzz.tag")
		if err != nil {
			require.ErrorAs(t, err, new(*text.Error))
			return
		}
		again := reread(t, g)
		require.Equal(t, g.Sizes(), again.Sizes())
		defects := g.Defects()
		require.Equal(t, g.Forest().Empty(), len(defects) > 0 && strings.Contains(defects[0], "the grammar derives nothing"))
		ctx, l := budget.WithWork(t.Context(), 1e5), everything(g.Vocabulary(), 2)
		if parses, _, err := g.Intersect(ctx, l); err == nil {
			same, _, err := again.Intersect(t.Context(), l)
			require.NoError(t, err)
			require.Equal(t, count(t, parses), count(t, same))
		}
	})
}
