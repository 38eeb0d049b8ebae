package tag

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/text"
)

func xmgNode(kind, category string, children ...string) string {
	value := `<sym value="` + strings.ReplaceAll(category, "|", `"/><sym value="`) + `"/>`
	if strings.Contains(category, "|") {
		value = "<vAlt>" + value + "</vAlt>"
	}
	return "\n" + `<node type="` + kind + `" name="` + category + `"><narg><fs><f name="cat">` + value + `</f></fs></narg>` + strings.Join(children, "") + "</node>"
}

func xmgEntry(name, family, root string) string {
	return `<entry name="` + name + `"><family>` + family + `</family><tree>` + root + "</tree></entry>"
}

var (
	sampleGrammar = "<grammar>" +
		xmgEntry("gives", "Verb", xmgNode("std", "s", xmgNode("subst", "np"), xmgNode("nadjanc", "v"), xmgNode("coanchor", "prt"), xmgNode("nadj", "pp", xmgNode("lex", "to"), xmgNode("lex", "")))) +
		xmgEntry("noun", "Name", xmgNode("anchor", "np")) +
		xmgEntry("adverb", "Adverb", xmgNode("std", "s|v", xmgNode("anchor", "adv"), xmgNode("foot", "s|v"))) +
		xmgEntry("open", "Adverb", xmgNode("std", "s", xmgNode("anchor", "adv"), `<node type="foot"><narg><fs><f name="cat"><sym varname="@X"/></f></fs></narg></node>`)) +
		"</grammar>"
	sampleLemmas = `<mcgrammar><lemmas>
<lemma name="give" cat="v"><anchor tree_id="family[@name=Verb]"><coanchor node_id="prt"><lex>in</lex><lex>up</lex></coanchor></anchor></lemma>
<lemma name="Zoë" cat="np"><anchor tree_id="family[@name=Name]"/><anchor tree_id="family[@name=Verb]"><coanchor node_id="prt"><lex>in</lex></coanchor></anchor></lemma>
<lemma name="now" cat="adv"><anchor tree_id="family[@name=Adverb]"/><anchor tree_id="family[@name=Lost]"/></lemma>
</lemmas></mcgrammar>`
	sampleMorphs = "<?xml version='1.0' encoding='ISO-8859-1'?><mcgrammar><morphs><morph lex='Zo\xeb'><lemmaref name='Zo\xeb' cat='np'/></morph>" + `
<morph lex="gives"><lemmaref name="give" cat="v"/><lemmaref name="give" cat="v"/><lemmaref name="gift" cat="n"/></morph>
<morph lex="now"><lemmaref name="now" cat="adv"/></morph>
</morphs></mcgrammar>`
)

func readXMG(grammar, lemmas, morphs string) (*Grammar, []string, error) {
	return ReadXMG(File{strings.NewReader(grammar), "g.xml"}, File{strings.NewReader(lemmas), "l.xml"}, File{strings.NewReader(morphs), "m.xml"})
}

func TestXMGNodeTypes(t *testing.T) {
	g, warnings, err := readXMG(sampleGrammar, sampleLemmas, sampleMorphs)
	require.NoError(t, err)
	assert.Equal(t, `%start s
noun/Zoë: (np Zoë)
gives/gives: (s (np!) (v@NA gives) (prt in) (pp@NA to -NONE-))
gives/gives: (s (np!) (v@NA gives) (prt up) (pp@NA to -NONE-))
adverb/now: (s (adv now) (s*))
adverb/now: (v (adv now) (v*))
`, written(t, g))
	require.Len(t, warnings, 5)
	assert.Contains(t, warnings[0], "g.xml: features are not unified")
	assert.Contains(t, warnings[1], "Windows-1252")
	assert.Equal(t, []string{
		"g.xml: trees with a node of no fixed category are left out: open",
		"l.xml: families that the grammar lacks: Lost",
		`m.xml: lemmas that the lemma file lacks: "gift" (n)`,
	}, warnings[2:])
}

func TestXMGAnchorBindsItsVariableCategory(t *testing.T) {
	variable := func(kind string, children ...string) string {
		return strings.Replace(xmgNode(kind, "X", children...), `value="X"`, `varname="@C"`, 1)
	}
	grammar := "<grammar>" + xmgEntry("any", "Adverb", xmgNode("std", "s", variable("std", variable("anchor")))) + "</grammar>"
	g, _, err := readXMG(grammar, sampleLemmas, sampleMorphs)
	require.NoError(t, err)
	assert.Equal(t, "%start s\nany/now: (s (adv (adv now)))\n", written(t, g))
}

func TestXMGFaults(t *testing.T) {
	adverb := func(children ...string) string {
		return "<grammar>" + xmgEntry("e", "Adverb", xmgNode("std", "s", append(children, xmgNode("anchor", "adv"))...)) + "</grammar>"
	}
	choices := strings.Repeat(xmgNode("subst", "a|b|c|d"), 40)
	var forms strings.Builder
	for i := range maxAnchoredNodes / 1000 {
		fmt.Fprintf(&forms, `<morph lex="%d"><lemmaref name="now" cat="adv"/></morph>`, i)
	}
	wide, manyMorphs := adverb(strings.Repeat(xmgNode("subst", "s"), 1000)), "<mcgrammar><morphs>"+forms.String()+"</morphs></mcgrammar>"
	for want, files := range map[string][3]string{
		"g.xml:4:1: this is the tree's second foot":    {adverb(xmgNode("foot", "s"), xmgNode("foot", "s")), sampleLemmas, sampleMorphs},
		"g.xml:2:1: this root is a word, or is unlike": {adverb(xmgNode("foot", "np")), sampleLemmas, sampleMorphs},
		`g.xml:3:1: "odd" is not a type`:               {adverb(xmgNode("odd", "s")), sampleLemmas, sampleMorphs},
		"g.xml:9:1: the alternatives in this tree":     {adverb(choices), sampleLemmas, sampleMorphs},
		"g.xml: the anchored trees have more than":     {wide, sampleLemmas, manyMorphs},
		"g.xml:1:10: this is a set of trees":           {"<grammar><mcset/></grammar>", sampleLemmas, sampleMorphs},
		"malformed XML: unexpected EOF":                {sampleGrammar[:300], sampleLemmas, sampleMorphs},
		"passes the limit":                             {strings.Repeat("<a>", 2*maxDepth), sampleLemmas, sampleMorphs},
		"convert the file to UTF-8":                    {`<?xml version="1.0" encoding="KOI8-R"?><grammar/>`, sampleLemmas, sampleMorphs},
		"g.xml:1:1: there is no <entry>":               {sampleLemmas, sampleGrammar, sampleMorphs},
		"there is no <lemmas> in the lemma file":       {sampleGrammar, sampleMorphs, sampleLemmas},
		"m.xml: this is not one XML document":          {sampleGrammar, sampleLemmas, ""},
	} {
		_, _, err := readXMG(files[0], files[1], files[2])
		assert.ErrorContains(t, err, want)
	}
}

func FuzzReadXMG(f *testing.F) {
	f.Add(sampleGrammar, sampleLemmas, sampleMorphs)
	f.Fuzz(func(t *testing.T, grammar, lemmas, morphs string) {
		g, _, err := readXMG(grammar, lemmas, morphs)
		if err != nil {
			require.ErrorAs(t, err, new(*text.Error))
			return
		}
		require.Equal(t, g.Forest().Empty(), reread(t, g).Forest().Empty())
	})
}
