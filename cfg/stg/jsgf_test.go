package stg

import (
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

const jsgfHead = "#JSGF V1.0; grammar g;\n"

var library = fstest.MapFS{
	"a.gram":           {Data: []byte("#JSGF V1.0; grammar a; public <x> = ax <hidden>; public <y> = ay; <hidden> = [more <g.s>];")},
	"com/acme/b.gram":  {Data: []byte("#JSGF V1.0; grammar com.acme.b; public <x> = bx; public <z> = <com.other.c.x>;")},
	"com/other/c.jsgf": {Data: []byte("#JSGF V1.0; grammar com.other.c; public <x> = cx;")},
	"misnamed.gram":    {Data: []byte("#JSGF V1.0; grammar other; public <x> = x;")},
	"broken.gram":      {Data: []byte("#JSGF V1.0; grammar broken;\npublic <x> = (;")},
}

func opener(files fs.FS) func(string) (io.ReadCloser, error) {
	return func(path string) (io.ReadCloser, error) { return files.Open(filepath.ToSlash(path)) }
}

func readJSGF(source string) (*Grammar, []string, error) {
	return ReadJSGF(strings.NewReader(source), "g.gram", opener(library))
}

func mustReadJSGF(t testing.TB, rules string) *Grammar {
	t.Helper()
	g, warnings, err := readJSGF(jsgfHead + rules)
	require.NoError(t, err, rules)
	require.Empty(t, warnings)
	return g
}

// readFile reads a grammar in either notation.
func readFile(t testing.TB, files fs.FS, name string) *Grammar {
	t.Helper()
	content, err := fs.ReadFile(files, name)
	require.NoError(t, err)
	g, warnings, err := Read(strings.NewReader(string(content)), name)
	if IsJSGF(content) {
		g, warnings, err = ReadJSGF(strings.NewReader(string(content)), name, opener(files))
	}
	require.NoError(t, err)
	require.Empty(t, warnings)
	return g
}

func TestJSGFWeighsSentences(t *testing.T) {
	for rules, weights := range map[string]map[string]float64{
		"public <s> = go | go and <s> | if <s> end;":                    {"go and go": 1, "if go end": 1, "if go": 0},
		"public <s> = /3/ yes+ | /1/ no;":                               {"yes yes": 0.75, "no": 0.25},
		"public <s> = (/1e1f/ a | /30/ b | /0/ c)* end;":                {"a b b end": 0.25 * 0.75 * 0.75, "end": 1, "c end": 0},
		"public <s> = x (/1/ a | /1/ a | /2/ <NULL>);":                  {"x a": 0.5, "x": 0.5},
		"public <s> = <s> a | <NULL>;":                                  {"": 1, "a a": 1},
		"public <s> = a <VOID> | b [<VOID>] | b;":                       {"a": 0, "b": 1},
		"public <s> = a* a* | a;":                                       {"a": 1, "a a": 1},
		"public <s> = a; public <t> = a | b; <u> = c;":                  {"a": 2, "b": 1, "c": 0},
		`public <s> = "New York" "\"" "\\" public 3.5 it's;`:            {`New York " \ public 3.5 it's`: 1},
		"public <s> = a /* ; */ b // | c\n /**/ d;":                     {"a b d": 1, "c": 0},
		"import <a.*>; public <s> = <x> <a.y> <y>; <y> = my;":           {"ax ay my": 1, "ax more ax ay my ay my": 1},
		"import <com.acme.b.x>; public <s> = <b.x> <x> <com.acme.b.z>;": {"bx bx cx": 1},
	} {
		for name, parse := range parsers(t, mustReadJSGF(t, rules)) {
			for words, want := range weights {
				total, err := mustParse(t, parse, sentence(words)).Total(t.Context())
				require.NoError(t, err)
				assert.InDelta(t, want, math.Exp(total), 1e-12, "%s on %q by %s", rules, words, name)
			}
		}
	}
}

func TestJSGFTagsAndTrees(t *testing.T) {
	g := mustReadJSGF(t, `import <a.y>; public <s> = <NULL> {begin} (/1/ <t> {t} | /2/ <y>)+ {end} {a \} \\ \n}; <t> = [b {b}] c;`)
	for name, parse := range parsers(t, g) {
		d := best(t, mustParse(t, parse, sentence("b c ay c")))
		assert.Equal(t, "(s (t b c) (a.y ay) (t c))", d.Tree().String(), name)
		assert.Equal(t, []string{"begin", "b", "t", "t", "end", `a } \ \n`}, g.Outputs(d), name)
	}
}

func TestJSGFStart(t *testing.T) {
	g := mustReadJSGF(t, "import <a.*>; public <s> = a; public <t> = b;")
	assert.Empty(t, g.Defects())
	for _, name := range []string{"t", "<t>", "g.t", "<g.t>"} {
		only, err := g.WithStart(name)
		require.NoError(t, err)
		assert.Equal(t, "(t b)", best(t, mustParse(t, only.Intersect, anyString("a", "b"))).Tree().String())
	}
}

func TestJSGFEncodings(t *testing.T) {
	for _, c := range []struct{ declared, spelt, word, warning string }{
		{"ISO8859-5", "\xd4\xd0", "да", ""},
		{"ISO8859_1 fr", "caf\xe9", "café", ""},
		{"SJIS ja", "\x95\x5c", "表", ""},
		{"JIS ja", "\x1b$B$O$$\x1b(B", "はい", ""},
		{"GBK", "\xca\xc7", "是", ""},
		{"UTF-8", "cafe\u0301", "café", ""},
		{"no-such", "plain", "plain", ""},
		{"ISO8859-1", "café", "café", "but the file is UTF-8"},
		{"", "caf\xe9", "café", "read as Windows-1252"},
	} {
		g, warnings, err := readJSGF("#JSGF V1.0 " + c.declared + ";\r\ngrammar g;\r\npublic <s> = " + c.spelt + ";")
		require.NoError(t, err, c.declared)
		assert.Equal(t, []string{c.word}, g.Vocabulary())
		assert.Equal(t, c.warning == "", len(warnings) == 0, c.declared)
		assert.Contains(t, strings.Join(warnings, ""), c.warning)
	}
}

func TestJSGFHeaderMayFollowComments(t *testing.T) {
	g, warnings, err := readJSGF("/* licence */\n#JSGF V1.0 ISO8859-5;\ngrammar g;\npublic <s> = \xd4\xd0;")
	require.NoError(t, err)
	assert.Empty(t, warnings)
	assert.Equal(t, []string{"да"}, g.Vocabulary())
}

func TestIsJSGF(t *testing.T) {
	for head, want := range map[string]bool{
		"#JSGF V1.0;": true, "\n#jsgf v1.0 UTF-8 en;\n": true, "/** doc */ grammar a.b;": true, "#JSGF V1.0\ngrammar a;": true,
		"// licence\n/* more */\n#JSGF V1.0;": true, "/* #JSGF V1.0;": false,
		"": false, "#JSGF version of this; below\nS -> 'a'": false, "grammar -> rule*": false, "S -> 'a'": false,
	} {
		assert.Equal(t, want, IsJSGF([]byte(head)), head)
	}
}

var badJSGF = []struct{ source, message string }{
	{"#JSGF V1.0\ngrammar g;", "g.gram:1:11: the header must end with ;"},
	{"#JSGF V1.0 Klingon; grammar g; public <s> = \xe9;", `g.gram:1: the header declares the unknown encoding "Klingon"`},
	{"#JSGF V1.0 EUC_JP; grammar g;\npublic <s> = \xff;", `g.gram:2:14: this is not "EUC_JP"`},
	{jsgfHead, "g.gram: there are no rules"},
	{jsgfHead + "public <s> = a", "g.gram:2:15: expected ; here"},
	{jsgfHead + "public <s> = a\n<t> = b;", "g.gram:3:5: this = is inside a rule; end the rule before it with ;"},
	{jsgfHead + "public <s> = a | ;", "g.gram:2:18: expected a word, a rule or a bracket"},
	{jsgfHead + "public <s> = (a];", "g.gram:2:14: this ( is never closed"},
	{jsgfHead + "public <s> = a);", "g.gram:2:15: this ) closes nothing"},
	{jsgfHead + "public <s> = a {tag;", "g.gram:2:16: this { is never closed"},
	{jsgfHead + "public <s> = {tag} a;", "g.gram:2:14: this follows nothing"},
	{jsgfHead + "public <s> = \"a;", `g.gram:2:14: this " is never closed`},
	{jsgfHead + "/* public <s> = a;", "g.gram:2:1: this comment is never closed"},
	{jsgfHead + "public <s> = /-1/ a | /1/ b;", `g.gram:2:14: "/-1/" is not a weight`},
	{jsgfHead + "public <s> = /0/ a | /0/ b;", "g.gram:2:14: all these alternatives have weight 0"},
	{jsgfHead + "public <s> = <t>;", "g.gram:2:14: the rule <t> is neither defined nor imported"},
	{jsgfHead + "public <s> = a;\n<s> = b;", "g.gram:3:1: <s> is already defined on line 2"},
	{jsgfHead + "<NULL> = a;", "g.gram:2:1: <NULL> is built in"},
	{jsgfHead + "import <missing.*>; public <s> = a;", `g.gram:2:8: the grammar "missing" was not found; put missing.gram beside this file`},
	{jsgfHead + "import <../a.*>; public <s> = a;", `g.gram:2:8: "<../a.*>" is not a rule's name`},
	{jsgfHead + "import <a.hidden>; public <s> = a;", "g.gram:2:8: the rule <hidden> of a.gram is private"},
	{jsgfHead + "import <a.none>; public <s> = a;", "g.gram:2:8: a.gram has no rule <none>"},
	{jsgfHead + "import <misnamed.*>; public <s> = a;", `misnamed.gram declares the grammar "other"`},
	{jsgfHead + "import <broken.*>; public <s> = a;", "broken.gram:2:15: expected a word"},
	{jsgfHead + "import <a.*>; import <com.acme.b.*>;\npublic <s> = <x>;", "g.gram:3:14: <x> could be <a.x> or <com.acme.b.x>"},
	{jsgfHead + "public <s> = " + strings.Repeat("[", 100_000), "nested deeper than the limit of 1000"},
	{jsgfHead + "public <s> = a" + strings.Repeat("*{t}", 100_000), "nested deeper than the limit of 1000"},
}

func TestBadJSGF(t *testing.T) {
	for _, c := range badJSGF {
		_, _, err := readJSGF(c.source)
		assert.ErrorAs(t, err, new(*text.Error), text.Quote(c.source))
		assert.ErrorContains(t, err, c.message, text.Quote(c.source))
	}
}

func TestRealJSGFGrammars(t *testing.T) {
	files := os.DirFS(testkit.Data(t, "grammars/jsgf"))
	for name, words := range map[string]string{
		"pocketsphinx/cards":       "ten of clubs",
		"pocketsphinx/goforward":   "go backward two meters",
		"pocketsphinx/polite":      "could you thanks",
		"pocketsphinx/test":        "oh mighty computer go go thank you",
		"sphinx4/dialog":           "deposit one two point five",
		"sphinx4/FeatureValueDemo": "I want a cheese pizza with onions",
		"sphinx4/integers":         "two hundred thousand",
		"sphinx4/player":           "please turn it up",
		"sphinx4/weights":          "one zero one",
	} {
		for route, parse := range parsers(t, readFile(t, files, name+".gram")) {
			assert.Equal(t, words, strings.Join(best(t, mustParse(t, parse, sentence(words))).Words(), " "), "%s by %s", name, route)
		}
	}
}

func librivox(t testing.TB, id string) *lattice.Lattice {
	t.Helper()
	name := "lattices/librivox/" + id + ".slf"
	for entry := range format.Read(testkit.Open(t, name), name, format.Options{}) {
		input, err := entry.Load()
		require.NoError(t, err)
		return input.Lattice
	}
	return nil
}

func TestCardsOnSpeechLattices(t *testing.T) {
	g := readFile(t, os.DirFS(testkit.Data(t, "grammars/jsgf")), "pocketsphinx/cards.gram")
	rows := testkit.Table(t, "lattices/librivox/expected-best-cards.tsv")[1:]
	require.Len(t, rows, 10)
	for _, row := range rows {
		l := librivox(t, row[0])
		for name, parse := range parsers(t, g) {
			f := mustParse(t, parse, l)
			if row[1] == "empty" {
				assert.True(t, f.Empty(), "%s by %s", row[0], name)
				continue
			}
			score, err := strconv.ParseFloat(row[1], 64)
			require.NoError(t, err)
			assert.InDelta(t, score, best(t, f).Score(), 1e-5, "%s by %s", row[0], name)
			assert.Equal(t, row[2], strings.Join(best(t, f).Words(), " "))
		}
	}
}

func FuzzReadJSGF(f *testing.F) {
	f.Add(jsgfHead + `import <a.*>; public <s> = /2/ [a | "b c"]+ {t} <x> | /1/ (/1/ <s> | /2/ <NULL>)* <VOID>; // end`)
	for _, c := range badJSGF {
		if len(c.source) < 200 {
			f.Add(c.source)
		}
	}
	f.Fuzz(func(t *testing.T, source string) {
		IsJSGF([]byte(source))
		g, _, err := readJSGF(source)
		checkRead(t, g, err)
	})
}

func TestJSGFThatOnlySphinxCompiles(t *testing.T) {
	for _, c := range []struct{ source, sentence, weight, warning string }{
		{jsgfHead + "public <s> = lamp (/4/ on | off);", "lamp off", "0.2", ""},
		{jsgfHead + "public <s> = lamp /.5/ on;", "lamp on", "0.5", "g.gram:2:19: this weight begins no alternative"},
		{jsgfHead + "# it's a \"comment\npublic <s> = on; # too", "on", "1", ""},
		{"#JSGF V1.0;\npublic <s> = on;", "on", "1", "g.gram:2:1: the grammar is not named"},
		{jsgfHead + "public <s> = six:6 10:30;", "six:6 10:30", "1", `"six:6" is one word here`},
	} {
		g, warnings, err := readJSGF(c.source)
		require.NoError(t, err, c.source)
		assert.Equal(t, c.weight, weighing(t, g, c.sentence), c.source)
		assert.Contains(t, strings.Join(warnings, ""), c.warning)
		assert.Equal(t, c.warning == "", len(warnings) == 0, warnings)
	}
}
