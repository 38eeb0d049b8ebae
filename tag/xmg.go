package tag

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
)

const (
	// maxAnchoredNodes bounds the product of an XMG grammar and its lexicon, at
	// 640 MiB: about two million trees.
	maxAnchoredNodes = 1 << 24
	// maxChoices bounds the trees that one entry stands for with one word.
	// Real entries have a choice of category or coanchor at one or two nodes.
	maxChoices = 1 << 12
)

// ReadXMG reads the XML that the XMG compiler writes: a grammar of tree
// families, its lemmas and its word forms. Each form anchors every tree of its
// lemmas' families whose anchor has the lemma's category. Only categories are
// matched; features are not unified, and the first warning says so. The start
// symbol is s, or S if only that occurs.
func ReadXMG(grammar, lemmas, morphs File) (g *Grammar, warnings []string, err error) {
	defer budget.Recover(&err)
	x := &xmgReader{
		g:           newGrammar(),
		grammarFile: grammar.Name,
		families:    map[string][]template{},
		anchors:     map[lemmaKey][]*element{},
		noted:       map[string][]string{},
	}
	warnings = []string{
		grammar.Name + ": features are not unified: only categories must match, so this accepts more than the grammar does",
	}
	var tops [3]*element
	for i, file := range [...]File{grammar, lemmas, morphs} {
		var more []string
		tops[i], more, err = readXML(file)
		if err != nil {
			return nil, nil, err
		}
		warnings = append(warnings, more...)
	}
	if err := x.readFamilies(tops[0]); err != nil {
		return nil, nil, err
	}
	if err := x.readLemmas(tops[1], lemmas.Name); err != nil {
		return nil, nil, err
	}
	if err := x.readMorphs(tops[2], morphs.Name); err != nil {
		return nil, nil, err
	}
	for _, job := range x.jobs {
		if err := x.addTrees(job.entry, job.anchoring); err != nil {
			return nil, nil, err
		}
	}
	start := "s"
	if x.g.labels.Lookup(start) < 0 && x.g.labels.Lookup(defaultStart) >= 0 {
		start = defaultStart
	}
	x.g.start = x.g.labels.Intern(start)
	for _, note := range x.notes {
		slices.Sort(x.noted[note])
		warnings = append(warnings, note+": "+abridge(slices.Compact(x.noted[note])))
	}
	return x.g, warnings, nil
}

type lemmaKey struct{ name, category string }

// template is an <entry>, with the number of its nodes and its anchorVariable.
type template struct {
	entry    *element
	nodes    int
	variable string
}

// job is an entry to be anchored. All are listed first, so that too many are refused at once.
type job struct {
	entry *element
	anchoring
}

type xmgReader struct {
	g           *Grammar
	grammarFile string
	families    map[string][]template   // the entries that have an anchor
	anchors     map[lemmaKey][]*element // the <anchor> elements of each lemma
	jobs        []job
	nodes       int                 // that the jobs make
	notes       []string            // the warnings, in order
	noted       map[string][]string // and what each is about
}

func (x *xmgReader) note(file, warning, subject string) {
	warning = file + ": " + warning
	if x.noted[warning] == nil {
		x.notes = append(x.notes, warning)
	}
	x.noted[warning] = append(x.noted[warning], subject)
}

func (x *xmgReader) readFamilies(top *element) error {
	if set := top.first("mcset"); set != nil {
		return set.fault(x.grammarFile, "this is a set of trees, of a multi-component grammar",
			"only plain tree-adjoining grammars can be read")
	}
	if top.first("entry") == nil {
		return top.fault(
			x.grammarFile,
			"there is no <entry> in the grammar",
			"give XMG's file of trees as the grammar, and its lexicon with GrammarOptions.Lemmas and GrammarOptions.Morphs",
		)
	}
	for _, entry := range top.all("entry") {
		census := map[string]int{}
		variable := anchorVariable(rootOf(entry))
		if err := x.checkNode(rootOf(entry), variable, census); err != nil {
			return err
		}
		family := entry.first("family").content()
		if _, known := x.families[family]; !known {
			x.families[family] = nil // known, even if none of its trees is kept
		}
		switch name := entry.attribute("name"); {
		case census["anchor"] == 0 && census["lex"] == 0:
			x.note(x.grammarFile, "trees without an anchor or a word are left out", name)
		case census[uncategorised] > 0:
			x.note(x.grammarFile, "trees with a node of no fixed category are left out", name)
		case census[bareLeaf] > 0:
			x.note(x.grammarFile, "trees with a leaf that has neither a mark nor a word are left out", name)
		case census["anchor"] == 0:
			x.plan(template{entry: entry, nodes: census[anyNode]}, anchoring{})
		default:
			t := template{entry: entry, nodes: census[anyNode], variable: variable}
			x.families[family] = append(x.families[family], t)
		}
	}
	return nil
}

func (x *xmgReader) plan(t template, a anchoring) {
	x.spend(t.nodes)
	x.jobs = append(x.jobs, job{entry: t.entry, anchoring: a})
}

func rootOf(entry *element) *element { return entry.first("tree").first("node") }

func (x *xmgReader) readLemmas(top *element, file string) error {
	if top.first("lemmas") == nil {
		return top.fault(file, "there is no <lemmas> in the lemma file", "check GrammarOptions.Lemmas")
	}
	for _, lemma := range top.first("lemmas").all("lemma") {
		key := lemmaKey{name: lemma.attribute("name"), category: lemma.attribute("cat")}
		x.anchors[key] = append(x.anchors[key], lemma.all("anchor")...)
		for _, anchor := range lemma.all("anchor") {
			if _, ok := x.families[familyOf(anchor)]; !ok {
				x.note(file, "families that the grammar lacks", familyOf(anchor))
			}
		}
	}
	return nil
}

// familyOf reads F from tree_id="family[@name=F]".
func familyOf(anchor *element) string {
	id := anchor.attribute("tree_id")
	_, name, _ := strings.Cut(id, "name=")
	return cmp.Or(strings.Trim(name, `]'" `), id)
}

func (x *xmgReader) readMorphs(top *element, file string) error {
	if top.first("morphs") == nil {
		return top.fault(file, "there is no <morphs> in the morph file", "check GrammarOptions.Morphs")
	}
	type reading struct {
		word string
		lemmaKey
	}
	seen := map[reading]bool{} // readings that differ only in features are one
	for _, morph := range top.first("morphs").all("morph") {
		word := morph.attribute("lex")
		if word == "" {
			return morph.fault(file, "this <morph> has no word", `give it one, as in lex="sleeps"`)
		}
		for _, reference := range morph.all("lemmaref") {
			r := reading{word: word, lemmaKey: lemmaKey{name: reference.attribute("name"), category: reference.attribute("cat")}}
			if _, ok := x.anchors[r.lemmaKey]; !ok {
				x.note(file, "lemmas that the lemma file lacks", fmt.Sprintf("%s (%s)", text.Quote(r.name), r.category))
			}
			if seen[r] {
				continue
			}
			seen[r] = true
			for _, anchor := range x.anchors[r.lemmaKey] {
				for _, t := range x.families[familyOf(anchor)] {
					x.plan(t, anchoring{word: word, category: r.category, anchor: anchor, variable: t.variable})
				}
			}
		}
	}
	return nil
}
