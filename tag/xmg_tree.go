package tag

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
)

// What a census counts, besides the types of node.
const (
	anyNode       = "any node"
	uncategorised = "no category"
	bareLeaf      = "bare leaf"
)

// typeOf returns a node's type, with the ban on adjunction apart.
func typeOf(n *element) (kind string, c constraint) {
	kind = n.attribute("type")
	switch kind {
	case "nadj":
		return "std", constraint{selection: noTree}
	case "nadjanc":
		return "anchor", constraint{selection: noTree}
	case "nadjcoanc":
		return "coanchor", constraint{selection: noTree}
	case "flex":
		return "lex", c
	case "":
		return "std", c
	}
	return kind, c
}

// symbols returns the <sym> elements of a feature of a node, those of its own
// structure first, and then those of each of its top and bottom structures.
func symbols(n *element, feature string) (found [][]*element) {
	structures := []*element{n.first("narg").first("fs")}
	for i := 0; i < len(structures); i++ {
		var own []*element
		for _, f := range structures[i].all("f") {
			switch f.attribute("name") {
			case "top", "bot":
				structures = append(structures, f.first("fs"))
			case feature:
				own = slices.Concat(own, f.all("sym"), f.first("vAlt").all("sym"))
			}
		}
		found = append(found, own)
	}
	return found
}

// values returns the constants that a feature of a node can be.
func values(n *element, feature string) (found []string) {
	for _, structure := range symbols(n, feature) {
		for _, sym := range structure {
			if sym.attribute("value") != "" || sym.attribute("varname") == "" {
				found = append(found, sym.attribute("value"))
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// categoryVariable returns the name of the variable that is a node's category, or "".
func categoryVariable(n *element) string {
	all := slices.Concat(symbols(n, "cat")...)
	if len(all) == 0 || values(n, "cat") != nil {
		return ""
	}
	return all[0].attribute("varname")
}

// anchorVariable returns the categoryVariable of a tree's anchor. Anchoring binds it to the lemma's category.
func anchorVariable(n *element) string {
	if n == nil {
		return ""
	}
	if kind, _ := typeOf(n); kind == "anchor" {
		return categoryVariable(n)
	}
	for _, child := range n.all("node") {
		if variable := anchorVariable(child); variable != "" {
			return variable
		}
	}
	return ""
}

func hasVariable(n *element, variable string) bool {
	return variable != "" && categoryVariable(n) == variable
}

// wordsOf returns the words that a node of type lex can be; "" is the empty string.
func wordsOf(n *element) []string {
	for _, feature := range [...]string{"lex", "phon", "cat"} {
		switch words := values(n, feature); {
		case feature == "phon" && slices.Equal(words, []string{"e"}):
			return []string{""}
		case words != nil:
			return words
		}
	}
	return []string{""}
}

// checkNode refuses what is not a tree, and counts the types of node in the rest.
// bound is the tree's anchorVariable.
func (x *xmgReader) checkNode(n *element, bound string, census map[string]int) error {
	if n == nil {
		return nil
	}
	kind, _ := typeOf(n)
	children := n.all("node")
	census[anyNode]++
	census[kind]++
	switch {
	case !slices.Contains([]string{"std", "subst", "foot", "anchor", "coanchor", "lex"}, kind):
		return n.fault(x.grammarFile, text.Quote(kind)+" is not a type of node",
			"use std, nadj, subst, foot, anchor, nadjanc, coanchor, nadjcoanc or lex")
	case (kind == "foot" || kind == "anchor") && census[kind] > 1:
		return n.fault(x.grammarFile, "this is the tree's second "+kind, "keep one")
	case kind != "std" && len(children) > 0:
		return n.fault(x.grammarFile, "a node of type "+kind+" cannot have children", "make it a leaf")
	case kind == "std" && len(children) == 0 && values(n, "phon") == nil:
		census[bareLeaf]++
	case hasVariable(n, bound):
	case kind != "lex" && (values(n, "cat") == nil || slices.Contains(values(n, "cat"), "")):
		census[uncategorised]++
	}
	for _, child := range children {
		if err := x.checkNode(child, bound, census); err != nil {
			return err
		}
	}
	return nil
}

// anchoring is a word form, with the category and the <anchor> of its lemma.
type anchoring struct {
	word, category string
	anchor         *element
	// variable is the anchorVariable of the tree in hand.
	variable string
}

// addTrees adds the trees that an entry stands for: one for each choice among
// alternative categories and words.
func (x *xmgReader) addTrees(entry *element, a anchoring) error {
	name := entry.attribute("name")
	roots, added := x.instances(rootOf(entry), a), 0
	if a.word != "" {
		name += "/" + a.word
	}
	for i, root := range roots {
		t, footFits := elementary{name: name, root: root}, true
		root.each(func(n *node) {
			if i > 0 { // the first was planned for
				x.spend(1)
			}
			if n.kind == footNode {
				t.auxiliary, footFits = true, n.label == root.label
			}
		})
		if footFits && root.kind == innerNode {
			x.g.trees = append(x.g.trees, t)
			added++
		}
	}
	if added == 0 && len(roots) > 0 {
		return rootOf(entry).fault(x.grammarFile, "this root is a word, or is unlike the tree's foot",
			"give the root and the foot the same category")
	}
	return nil
}

func (x *xmgReader) spend(nodes int) {
	x.nodes += nodes
	if x.nodes > maxAnchoredNodes {
		budget.Stop(&text.Error{
			File: x.grammarFile, Cause: fmt.Sprintf("the anchored trees have more than the limit of %d nodes", maxAnchoredNodes),
			Remedy: "keep in the morph file only the words that you need",
		})
	}
}

func (x *xmgReader) checkChoices(n *element, choices int) {
	if choices > maxChoices {
		budget.Stop(
			n.fault(
				x.grammarFile,
				fmt.Sprintf("the alternatives in this tree make more than the limit of %d trees", maxChoices),
				"give more nodes one category",
			),
		)
	}
}

// instances returns the subtrees that n stands for; none if the anchoring does not fit it.
func (x *xmgReader) instances(n *element, a anchoring) (found []node) {
	kind, c := typeOf(n)
	categories := values(n, "cat")
	if hasVariable(n, a.variable) {
		categories = []string{a.category}
	}
	bodies := [][]node{nil}
	as := innerNode
	switch children := n.all("node"); {
	case kind == "lex":
		return x.leaves(wordsOf(n))
	case kind == "subst":
		as = substitutionNode
	case kind == "foot":
		as = footNode
	case kind == "anchor":
		categories = slices.DeleteFunc(categories, func(category string) bool { return category != a.category })
		bodies = x.extend(bodies, x.leaves([]string{a.word}))
	case kind == "coanchor":
		words := a.coanchors(n.attribute("name"))
		if words == nil {
			x.note(x.grammarFile, "trees are left out where the lemma gives no word for a coanchor", n.attribute("name"))
		}
		bodies = x.extend(bodies, x.leaves(words))
	case len(children) == 0:
		bodies = x.extend(bodies, x.leaves(wordsOf(n)))
	default:
		for _, child := range children {
			choices := x.instances(child, a)
			x.checkChoices(child, len(bodies)*len(choices))
			bodies = x.extend(bodies, choices)
		}
	}
	x.checkChoices(n, len(categories)*len(bodies))
	for _, category := range categories {
		for _, body := range bodies {
			found = append(found, node{kind: as, constraint: c, label: x.g.labels.Intern(category), children: body})
		}
	}
	return found
}

func (a anchoring) coanchors(name string) (words []string) {
	for _, coanchor := range a.anchor.all("coanchor") {
		if id := coanchor.attribute("node_id"); id == name || id == strings.TrimPrefix(name, "XMGVAR_") {
			for _, lex := range coanchor.all("lex") {
				words = append(words, lex.content())
			}
		}
	}
	return words
}

func (x *xmgReader) leaves(words []string) (leaves []node) {
	for _, word := range words {
		if word == "" {
			leaves = append(leaves, node{kind: emptyNode})
		} else {
			leaves = append(leaves, node{kind: wordNode, label: x.g.words.Intern(word)})
		}
	}
	return leaves
}

// extend returns each run of siblings followed by each choice of the next.
func (x *xmgReader) extend(runs [][]node, choices []node) (longer [][]node) {
	for _, run := range runs {
		for i, next := range choices {
			if i > 0 { // the first choice may have the run's spare room
				x.spend(len(run))
				run = slices.Clip(run)
			}
			longer = append(longer, append(run, next))
		}
	}
	return longer
}
