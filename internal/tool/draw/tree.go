package draw

import (
	"fmt"
	"slices"

	"github.com/espalier/espalier/forest"
)

// maxDepth is the most levels drawn of a tree, which is some screens of text.
const maxDepth = 100

// Tree is a tree laid out on a grid: its nodes have a level, and a centre in columns of text.
type Tree struct {
	title         string
	root          *box
	width, levels int
	// Nodes counts those that are drawn.
	Nodes int
	// Note says what was left out, or is empty.
	Note string
}

type box struct {
	label    string
	isWord   bool
	children []*box
	// span is the width of the subtree, and indent that of the margin before its children.
	span, indent  int
	centre, level int
}

// LayOut places at most size nodes of a tree, from the top. An ellipsis stands for the rest.
func LayOut(title string, t *forest.Tree, size int) *Tree {
	return Options{Size: size}.LayOut(title, t)
}

// LayOut is the function [LayOut] with these options.
func (o Options) LayOut(title string, t *forest.Tree) *Tree {
	if t.Label == "" && !t.IsWord && len(t.Children) == 1 {
		t = t.Children[0]
	}
	laid := &Tree{title: visible(title), root: newBox(t, 0), Nodes: 1}
	type pending struct {
		*box
		from *forest.Tree
	}
	for queue := []pending{{box: laid.root, from: t}}; len(queue) > 0; queue = queue[1:] {
		parent := queue[0]
		for _, child := range parent.from.Children {
			laid.levels = parent.level + 1
			if laid.Nodes >= o.Size || laid.levels >= maxDepth {
				parent.children = append(parent.children, &box{label: "…", level: laid.levels})
				laid.noteCut(o)
				break
			}
			b := newBox(child, laid.levels)
			laid.Nodes++
			parent.children = append(parent.children, b)
			queue = append(queue, pending{box: b, from: child})
		}
	}
	laid.levels++
	laid.root.measure()
	laid.root.place(0)
	laid.width = laid.root.span
	return laid
}

func newBox(t *forest.Tree, level int) *box {
	if t.Label == "" {
		return &box{label: "·", level: level}
	}
	return &box{label: visible(t.Label), isWord: t.IsWord, level: level}
}

func (t *Tree) noteCut(o Options) {
	if t.Nodes >= o.Size {
		t.Note = fmt.Sprintf("only the top %d nodes of the tree are drawn; %s draws more", o.Size, o.sizeName())
	} else {
		t.Note = fmt.Sprintf("only the top %d levels of the tree are drawn", maxDepth)
	}
}

// gap is the columns between neighbouring subtrees.
const gap = 2

// measure finds the span of a subtree, and the centre of its root within that.
func (b *box) measure() {
	width := max(columns(b.label), 1)
	b.span, b.centre = width, width/2
	if len(b.children) == 0 {
		return
	}
	below := -gap
	for _, child := range b.children {
		child.measure()
		below += gap + child.span
	}
	first, last := b.children[0], b.children[len(b.children)-1]
	middle := (first.centre + below - last.span + last.centre) / 2
	b.indent = max(0, width/2-middle)
	b.centre = b.indent + middle
	b.span = max(b.indent+below, b.centre-width/2+width)
}

func (b *box) place(left int) {
	b.centre += left
	left += b.indent
	for _, child := range b.children {
		child.place(left)
		left += child.span + gap
	}
}

// rows returns the boxes of each level, from left to right.
func (t *Tree) rows() (rows [][]*box) {
	for row := []*box{t.root}; len(row) > 0; {
		rows = append(rows, row)
		var next []*box
		for _, b := range row {
			next = append(next, b.children...)
		}
		row = next
	}
	return rows
}

// TreesAsDOT draws trees side by side.
func TreesAsDOT(trees []*Tree, note string) []byte {
	d := newDOT("TB")
	d.line(`  graph [ordering=out]`)
	d.line(`  node [shape=plaintext height=0.2]`)
	d.line(`  edge [arrowhead=none]`)
	for i, t := range trees {
		d.line(`  subgraph cluster_%d {`, i)
		caption := slices.DeleteFunc([]string{t.title, t.Note}, func(s string) bool { return s == "" })
		d.line(`  graph [peripheries=0 label=%s]`, leftAligned(caption))
		for _, b := range slices.Concat(t.rows()...) {
			colour := ""
			if b.isWord {
				colour = fmt.Sprintf(" fontcolor=%q", grammaticalColour)
			}
			d.line(`  t%d_%d_%d [label=%s%s]`, i, b.level, b.centre, quoted(b.label), colour)
			for _, child := range b.children {
				d.line(`  t%d_%d_%d -> t%[1]d_%[4]d_%d`, i, b.level, b.centre, child.level, child.centre)
			}
		}
		d.line(`  }`)
	}
	return d.finish(note).DOT
}
