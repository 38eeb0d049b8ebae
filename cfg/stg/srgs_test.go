package stg

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

const (
	abnfHead = "#ABNF 1.0 UTF-8;\nlanguage en-US; mode voice; root $s;\n"
	xmlHead  = `<?xml version="1.0"?>` + "\n" + `<grammar xmlns="http://www.w3.org/2001/06/grammar" root="s">` + "\n"
)

var srgsLibrary = fstest.MapFS{
	"lib/town names.gram": {Data: []byte("#ABNF 1.0;\nroot $town; $town = alder | $<../g.gram#s> bay; public $port = ash; $own = x;")},
	"digits.grxml":        {Data: []byte(`<grammar><rule id="d" scope="public">one</rule></grammar>`)},
}

func readSRGS(source string) (*Grammar, []string, error) {
	return ReadSRGS(strings.NewReader(source), "g.gram", opener(srgsLibrary))
}

// weighing returns a sentence's total weight, and the tags of its best parse.
func weighing(t *testing.T, g *Grammar, sentence string) string {
	f, _, err := g.Intersect(t.Context(), lattice.FromWords(strings.Fields(sentence)))
	require.NoError(t, err)
	if f.Empty() {
		return "0"
	}
	total, err := f.Total(t.Context())
	require.NoError(t, err)
	best, err := f.Best(t.Context())
	require.NoError(t, err)
	return strings.TrimSpace(fmt.Sprintf("%.4g %s", math.Exp(total), strings.Join(g.Outputs(best), ",")))
}

func TestBothFormsOfSRGS(t *testing.T) {
	for _, c := range []struct {
		abnf, xml string
		weights   map[string]string
	}{
		{`"new york" a!en-GB (b)!fr ()`, `"new york" <token xml:lang="en-GB">a</token><example>c</example> b<item/>`,
			map[string]string{"new york a b": "1", "new york": "0"}},
		{`/3/ a | b | /0/ c`, `<one-of><item weight="3">a</item><item>b</item><item weight="0">c</item></one-of>`,
			map[string]string{"a": "0.75", "b": "0.25", "c": "0"}},
		{`a b<2> c<0-1> d<1-> e<0>`,
			`a<item repeat="2">b</item><item repeat="0-1">c</item><item repeat="1-">d</item><item repeat="0">e</item>`,
			map[string]string{"a b b d": "1", "a b b c d d d": "1", "a b d": "0", "a b b c c d": "0", "a b b d e": "0"}},
		{`a<1-3 /.8/>`, `<item repeat="1-3" repeat-prob=".8">a</item>`,
			map[string]string{"": "0", "a": "0.2", "a a": "0.16", "a a a": "0.64", "a a a a": "0"}},
		{`a<0- /0.5/>`, `<item repeat="0-" repeat-prob="0.5">a</item>`, map[string]string{"": "0.5", "a a": "0.125"}},
		{`a<0-1 /1/>`, `<item repeat="0-1" repeat-prob="1">a</item>`, map[string]string{"": "0", "a": "1"}},
		{`{first} a {!{ if (x) {y} }!} b {z\}<0-1>`,
			`<tag>first</tag> a <tag><![CDATA[if (x) {y}]]></tag> b <item repeat="0-1"><tag>z\</tag></item>`,
			map[string]string{"a": "0"}},
		{`a $NULL {x<1} | b $VOID | c $s d {"}`,
			`<one-of><item>a<ruleref special="NULL"/><tag>x&lt;1</tag></item><item>b<ruleref special="VOID"/></item>` +
				`<item>c <ruleref uri="#s"/> d<tag>"</tag></item></one-of>`,
			map[string]string{"a": "1 x<1", "b": "0", "c a d": `1 x<1,"`}},
		{`a $GARBAGE b`, `a <ruleref special="GARBAGE"/> b`, map[string]string{"a b": "1", "a <unk> b a b": "1", "a": "0"}},
		{`$<lib/town%20names.gram#port>~<application/srgs> $<file:digits.grxml#d>`,
			`<ruleref uri="lib/town%20names.gram#port"/><ruleref uri="digits.grxml#d"/>`, map[string]string{"ash one": "1"}},
		{`to $<lib/town%20names.gram>`, `to <ruleref uri="lib/town%20names.gram"/>`, map[string]string{"to to alder bay": "1"}},
	} {
		for _, source := range []string{
			abnfHead + `meta "a;b" is 'c/d;'; tag-format <semantics/1.0>; {var x;}; public $s = ` + c.abnf + ";",
			xmlHead + `<meta name="a" content="b"/><tag>var x;</tag><rule id="s" scope="public">` + c.xml + "</rule></grammar>",
		} {
			g, warnings, err := readSRGS(source)
			require.NoError(t, err, source)
			require.Empty(t, warnings)
			for sentence, want := range c.weights {
				assert.Equal(t, want, weighing(t, g, sentence), "%q under %s", sentence, source)
			}
		}
	}
}

func TestSRGSInADeclaredEncoding(t *testing.T) {
	for _, source := range []string{
		"#ABNF 1.0 ISO-8859-1;\npublic $s = th\xe9;",
		"<?xml version='1.0' encoding='ISO-8859-1'?><grammar root='s'><rule id='s'>th\xe9</rule></grammar>",
	} {
		g, _, err := readSRGS(source)
		require.NoError(t, err)
		require.Equal(t, []string{"thé"}, g.Vocabulary())
	}
}

func TestFaultsOfSRGS(t *testing.T) {
	rule := func(content string) string { return xmlHead + `<rule id="s">` + content + "</rule></grammar>" }
	for source, want := range map[string]string{
		abnfHead + "$s = a*;":                             "g.gram:3:7: * is reserved",
		abnfHead + "$s = $t;":                             `g.gram:3:6: g.gram has no rule "t"`,
		abnfHead + "$t = a;":                              `g.gram:2:34: the root rule "s" is not defined`,
		abnfHead + "$s = a<3-2>;":                         `"3-2" is not a repeat`,
		abnfHead + "$s = a<0-1 /2/>;":                     "is not the probability",
		abnfHead + "$s = ((a<1000>)<1000>)<1000>;":        "more than the limit",
		abnfHead + "$s = a" + strings.Repeat("{t}", 2000): "nested deeper",
		abnfHead + "$s = a {t;":                           "never closed",
		abnfHead + "$s = $<http://example.com/g.gram>;":   "nothing is fetched",
		abnfHead + "$s = $<builtin:digits>;":              "nothing is fetched",
		abnfHead + "$s = $</g.gram>;":                     "nothing is fetched",
		abnfHead + "base <http://example.com/>; $s=$<a>;": "nothing is fetched",
		abnfHead + "$s = $<missing.gram>;":                "was not found",
		abnfHead + "$s = $<digits.grxml>;":                "declares no root",
		abnfHead + "$s = $<lib/town%20names.gram#own>;":   "is private",
		rule("<item>a"):                                   "g.gram:3:28: this is not well-formed XML",
		rule("<one-of>a</one-of>"):                        `g.gram:3:22: the text "a" cannot stand here`,
		rule("<p>a</p>"):                                  "<p> cannot stand here",
		rule("<ruleref/>"):                                "needs either a uri",
		rule(strings.Repeat("<item>", 2000)):              "nested deeper",
		`<!DOCTYPE g [<!ENTITY e SYSTEM "digits.grxml">]>` + `<grammar><rule id="s">&e;</rule></grammar>`: "entities are not expanded",
	} {
		_, _, err := readSRGS(source)
		assert.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(*text.Error))
	}
}

func TestDamagedSRGSGivesAGrammarOrAFault(t *testing.T) {
	sources := []string{
		abnfHead + `meta 'a' is "b"; public $s = /2/ a<1-2 /.5/> {t} | [$t] $GARBAGE; $t = "b c"!fr $<digits.grxml#d>;`,
		xmlHead + `<rule id="s"><one-of><item weight="2" repeat="1-2" repeat-prob=".5">a<tag>t</tag></item>` +
			`<item><ruleref uri="#s"/>b</item></one-of></rule></grammar>`,
	}
	for seed := range 3000 {
		damaged := testkit.Damage(testkit.Random(seed), sources[seed%2])
		if _, _, err := readSRGS(damaged); err != nil {
			require.ErrorAs(t, err, new(*text.Error), damaged)
		}
	}
}
