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
