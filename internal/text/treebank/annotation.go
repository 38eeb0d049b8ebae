package treebank

import (
	"regexp"
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
)

// Treebanks put more into their brackets than syntax. Taken as it stands, that would
// pass for grammar, so the reader sorts it out, and says so once for each kind.
const (
	bracketedWords = "this tree has no bare words, so leaves such as (otters) are read as words"
	emptyPhrases   = "this tree has a phrase without children, which is read as an empty rule"
	identifiers    = "ids and remarks inside the trees, such as (ID ...) and (CODE ...), are left out"
	bareTraces     = "traces such as *T*-1 are read as empty elements, though they lack -NONE-"
)

var (
	// trace knows those of the Penn treebanks by name, since *really* is a word.
	trace = regexp.MustCompile(`^(\*(T|ICH|EXP|RNR|PPA|U|NOT|\?|PRO|pro|OP|con|exp|arb)\*(-\d+)?|\*-\d+)$`)
	// identifier matches 17 and wsj_0001.3, but not S1, S-1 or ROOT_0.
	identifier = regexp.MustCompile(`^\d|^[^-=]*([a-z][^-=]*|\d\d)\d`)
)

// tidy leaves only syntax in a tree.
func (r *Reader) tidy(root *forest.Tree) {
	if len(root.Children) == 1 && !IsTag(root) && identifier.MatchString(root.Label) {
		root.Label = ""
		r.warnOnce(identifiers)
	}
	// The Penn historical corpora have a sentence's id beside it, under a root without a label.
	historical := root.Label == "" && r.drop(root, func(t *forest.Tree) bool {
		return t.Label == "ID" || t.Label == "METADATA"
	})
	r.tidyBelow(root, hasWords(root), historical)
}

func (r *Reader) tidyBelow(t *forest.Tree, hasWords, historical bool) {
	if historical {
		r.drop(t, func(child *forest.Tree) bool { return child.Label == "CODE" })
	}
	for i, child := range t.Children {
		switch {
		case child.IsWord:
		case len(child.Children) > 0:
			r.tidyBelow(child, hasWords, historical)
		case !hasWords && child.Label != EmptyElement:
			child.IsWord = true
			r.warnOnce(bracketedWords)
		case child.Label != EmptyElement:
			r.warnOnce(emptyPhrases)
		}
		if child.IsWord && t.Label != EmptyElement && isTrace(t.Label, child.Label, historical) {
			t.Children[i] = &forest.Tree{Label: EmptyElement, Children: []*forest.Tree{child}}
			r.warnOnce(bareTraces)
		}
	}
}

func hasWords(t *forest.Tree) bool { return t.IsWord || slices.ContainsFunc(t.Children, hasWords) }

// isTrace also knows the historical corpora's bare * and their unsaid complementisers and wh-words.
func isTrace(parent, word string, historical bool) bool {
	if historical && (word == "*" || word == "0" && (parent == "C" || strings.HasPrefix(parent, "W"))) {
		return true
	}
	return word[0] == '*' && trace.MatchString(word)
}

// drop removes some of a node's phrases, and reports whether there were any. A node that
// had nothing else becomes an empty element.
func (r *Reader) drop(t *forest.Tree, unwanted func(*forest.Tree) bool) bool {
	before := len(t.Children)
	t.Children = slices.DeleteFunc(t.Children, func(child *forest.Tree) bool { return !child.IsWord && unwanted(child) })
	if len(t.Children) == before {
		return false
	}
	if len(t.Children) == 0 {
		t.Label = EmptyElement
	}
	r.warnOnce(identifiers)
	return true
}

func (r *Reader) warnOnce(cause string) {
	if !slices.ContainsFunc(r.warnings, func(w *text.Error) bool { return w.Cause == cause }) {
		r.warnings = append(r.warnings, r.errorInTree(cause, ""))
	}
}
