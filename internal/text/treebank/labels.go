package treebank

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text/notation"
)

// HasSubstate reports whether a name ends as NP_3 does.
func HasSubstate(name string) bool { return withoutSubstate(name) != name }

func withoutSubstate(name string) string {
	stem := strings.TrimRight(name, "0123456789")
	if label, ok := strings.CutSuffix(stem, "_"); ok && label != "" && stem != name {
		return label
	}
	return name
}

// Labels leads from a grammar's nonterminals back to the treebank's labels.
type Labels struct {
	latent  bool
	renamed map[string]string
}

// NewLabels is for the grammar of the given names. Of those that were changed for
// NLTK's sake, renamed has the labels, but the Penn Treebank's need not be listed.
func NewLabels(names []string, renamed map[string]string) *Labels {
	l := &Labels{renamed: map[string]string{}}
	// One name such as ARG_1 is the user's own. Substates are on all.
	l.latent = len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return !HasSubstate(name) })
	penn := []string{",", ".", ":", "``", "''", "-LRB-", "-RRB-", "$", "#", "PRP$", "WP$"}
	for i, name := range notation.NLTKNames(penn) {
		l.renamed[name] = penn[i]
	}
	for name, label := range renamed {
		l.renamed[name] = label
	}
	return l
}

// Of returns a nonterminal's label, without substate or parent mark. It returns ""
// for a part of a phrase that binarisation made: @NP, NP<DT-JJ> or NP|<DT-JJ>.
func (l *Labels) Of(name string) string {
	if label, ok := l.renamed[name]; ok {
		return label
	}
	if l.latent {
		name = withoutSubstate(name)
	}
	if mark := strings.IndexByte(name, '^'); mark > 0 && !isPart(strings.Replace(name, "^<", "^", 1)) {
		name = name[:mark]
	}
	if label, ok := l.renamed[name]; ok {
		return label
	}
	if isPart(name) {
		return ""
	}
	return name
}

func isPart(name string) bool {
	unique := strings.TrimRight(name, "_") // as names that would clash are made
	return len(name) > 1 && name[0] == '@' || strings.IndexByte(name, '<') > 0 && strings.HasSuffix(unique, ">")
}

// Restore returns a grammar's tree as the treebank would have it. It leaves t as it is.
func (l *Labels) Restore(t *forest.Tree) *forest.Tree {
	// A tree is as deep as its sentence is long, so the stack is explicit.
	type visit struct{ node, parent *forest.Tree }
	above := new(forest.Tree)
	stack := []visit{{node: t, parent: above}}
	for len(stack) > 0 {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		restored := &forest.Tree{Label: v.node.Label, IsWord: v.node.IsWord}
		if !restored.IsWord {
			restored.Label = l.Of(restored.Label)
		}
		if restored.Label == "" && v.node != t {
			restored = v.parent
		} else {
			v.parent.Children = append(v.parent.Children, restored)
		}
		for _, child := range slices.Backward(v.node.Children) {
			stack = append(stack, visit{node: child, parent: restored})
		}
	}
	return above.Children[0]
}

// EmptyElement is the tag of a trace, or of anything else that is not said.
const EmptyElement = "-NONE-"

// IsTag reports whether a node is a part of speech: all that it has is one word.
func IsTag(t *forest.Tree) bool { return len(t.Children) == 1 && t.Children[0].IsWord }

// WithoutFunctions cuts function tags and indices off a label, but leaves those like -LRB- whole.
func WithoutFunctions(label string) string {
	if end := strings.IndexAny(label, "-="); end > 0 {
		return label[:end]
	}
	return label
}
