package forest

import (
	"strings"
	"unicode"
)

// Tree is a phrase with its children, or a word.
type Tree struct {
	Label    string
	IsWord   bool
	Children []*Tree
}

// String returns the tree in Penn brackets. So that words stay words, round
// brackets in them become -LRB- and -RRB-, and white space becomes _.
func (t *Tree) String() string {
	var b strings.Builder
	const shortTree = 192 // bytes
	b.Grow(shortTree)
	for stack := append(make([]*Tree, 0, shortDerivation), t); len(stack) > 0; {
		node := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if node == nil {
			b.WriteByte(')')
			continue
		}
		if node != t {
			b.WriteByte(' ')
		}
		if !node.IsWord {
			b.WriteByte('(')
			stack = append(stack, nil)
			for i := len(node.Children) - 1; i >= 0; i-- {
				stack = append(stack, node.Children[i])
			}
		}
		writePenn(&b, node.Label)
	}
	return b.String()
}

func writePenn(b *strings.Builder, label string) {
	if !strings.ContainsFunc(label, func(r rune) bool { return r <= ')' || r >= unicode.MaxASCII }) {
		b.WriteString(label)
		return
	}
	for _, r := range label {
		switch {
		case r == '(':
			b.WriteString("-LRB-")
		case r == ')':
			b.WriteString("-RRB-")
		case unicode.IsSpace(r):
			b.WriteByte('_')
		default:
			b.WriteRune(r)
		}
	}
}

const maxTreeBlock = 256

// treeBuilder allocates nodes and lists of children a block at a time.
type treeBuilder struct {
	block    int
	nodes    []Tree
	lists    []*Tree
	finished []*Tree // the children so far of all open phrases
	open     []openPhrase
}

type openPhrase struct {
	label      string
	firstChild int
}

func (b *treeBuilder) add(node Tree) {
	if len(b.nodes) == 0 {
		b.nodes = make([]Tree, b.block)
	}
	b.nodes[0] = node
	b.finished = append(b.finished, &b.nodes[0])
	b.nodes = b.nodes[1:]
}

func (b *treeBuilder) enter(label string) {
	b.open = append(b.open, openPhrase{label: label, firstChild: len(b.finished)})
}

func (b *treeBuilder) leave() {
	phrase := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]
	b.add(Tree{Label: phrase.label, Children: b.takeFrom(phrase.firstChild)})
}

// takeFrom moves the last finished trees to a list that has no room to grow into the next.
func (b *treeBuilder) takeFrom(first int) []*Tree {
	n := len(b.finished) - first
	if n == 0 {
		return nil
	}
	if len(b.lists) < n {
		b.lists = make([]*Tree, max(n, b.block))
	}
	list := b.lists[:n:n]
	b.lists = b.lists[n:]
	copy(list, b.finished[first:])
	b.finished = b.finished[:first]
	return list
}
