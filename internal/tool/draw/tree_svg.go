package draw

import (
	"bytes"
	"fmt"
	"html"
	"slices"
)

// Sizes in pixels. A column is a little wider than a character of any common monospace font.
const (
	fontSize    = 14
	columnWidth = 9
	levelHeight = 42
	lineHeight  = 22
	svgMargin   = 12
)

// svgWriter draws from the top down.
type svgWriter struct {
	bytes.Buffer
	width, y int
}

// TreesAsSVG draws trees one below another, with a note under them.
func TreesAsSVG(trees []*Tree, note string) []byte {
	s := &svgWriter{y: svgMargin}
	for _, t := range trees {
		s.caption(t.title)
		s.tree(t)
		s.caption(t.Note)
	}
	s.caption(note)
	return svgDocument(s.width*columnWidth+2*svgMargin, s.y, s.Bytes())
}

func svgDocument(width, height int, content []byte) []byte {
	return fmt.Appendf(nil, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d"`+
		` font-family="monospace" font-size="%d">
<rect width="100%%" height="100%%" fill="white"/>
%s</svg>
`, width, height, fontSize, content)
}

func (s *svgWriter) caption(line string) {
	if line != "" {
		fmt.Fprintf(s, "<text x=\"%d\" y=\"%d\" fill=\"#555555\">%s</text>\n",
			svgMargin, s.y+fontSize, html.EscapeString(line))
		s.width, s.y = max(s.width, columns(line)), s.y+lineHeight
	}
}

func (s *svgWriter) tree(t *Tree) {
	x := func(b *box) int { return svgMargin + b.centre*columnWidth + columnWidth/2 }
	baseline := func(b *box) int { return s.y + fontSize + b.level*levelHeight }
	for _, b := range slices.Concat(t.rows()...) {
		colour := "black"
		if b.isWord {
			colour = grammaticalColour
		}
		fmt.Fprintf(s, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\" fill=%q>%s</text>\n",
			x(b), baseline(b), colour, html.EscapeString(b.label))
		for _, child := range b.children {
			fmt.Fprintf(s, "<line x1=\"%d\" y1=\"%d\" x2=\"%d\" y2=\"%d\" stroke=%q/>\n",
				x(b), baseline(b)+fontSize/3, x(child), baseline(child)-fontSize, plainColour)
		}
	}
	s.width, s.y = max(s.width, t.width), s.y+t.levels*levelHeight-levelHeight+lineHeight+svgMargin
}
