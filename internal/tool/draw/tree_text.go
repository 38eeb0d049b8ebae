package draw

import (
	"bytes"
	"strings"
)

// Text draws the tree for a terminal: from the top down if that takes at most
// width columns, and otherwise as an outline with a line for each word.
func (t *Tree) Text(width int) []byte {
	var out bytes.Buffer
	if t.title != "" {
		out.WriteString(t.title + "\n")
	}
	if t.width > width {
		outline(&out, t.root, "")
		return out.Bytes()
	}
	for _, row := range t.rows() {
		var labels, branches textLine
		for _, b := range row {
			labels.put(b.centre-max(columns(b.label), 1)/2, b.label)
			if len(b.children) > 0 {
				branches.put(b.children[0].centre, b.branches())
			}
		}
		out.WriteString(labels.String() + "\n")
		if branches.Len() > 0 {
			out.WriteString(branches.String() + "\n")
		}
	}
	return out.Bytes()
}

// textLine is filled from left to right.
type textLine struct {
	strings.Builder
	column int
}

func (l *textLine) put(column int, s string) {
	l.WriteString(strings.Repeat(" ", column-l.column) + s)
	l.column = column + columns(s)
}

// branches returns the line from a node to its children.
func (b *box) branches() string {
	if len(b.children) == 1 {
		return "│"
	}
	left := b.children[0].centre
	line := []rune(strings.Repeat("─", b.children[len(b.children)-1].centre-left+1))
	for _, child := range b.children {
		line[child.centre-left] = '┬'
	}
	line[0], line[len(line)-1] = '┌', '┐'
	if line[b.centre-left] == '┬' {
		line[b.centre-left] = '┼'
	} else {
		line[b.centre-left] = '┴'
	}
	return string(line)
}

// outline keeps a chain of only children on one line.
func outline(out *bytes.Buffer, b *box, margin string) {
	out.WriteString(b.label)
	for len(b.children) == 1 {
		b = b.children[0]
		out.WriteString(" ─ " + b.label)
	}
	out.WriteByte('\n')
	for i, child := range b.children {
		branch, below := "├─ ", "│  "
		if i == len(b.children)-1 {
			branch, below = "└─ ", "   "
		}
		out.WriteString(margin + branch)
		outline(out, child, margin+below)
	}
}
