// Package draw makes pictures of lattices, forests and trees. What is too large
// to read is pruned, best parts first, and the picture says so.
package draw

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/tool/draw"
	"github.com/espalier/espalier/lattice"
)

// Format is the form of a picture.
type Format string

// DOT, and trees as SVG or text, need nothing installed. The rest runs Graphviz's program dot.
const (
	DOT  Format = "dot"
	SVG  Format = "svg"
	PNG  Format = "png"
	PDF  Format = "pdf"
	Text Format = "text" // for trees only
)

// Options says what picture to make. The zero value gives DOT of a readable size.
type Options struct {
	To Format
	// MaxSize is the most arcs or rules to draw, by default 100, or nodes of a tree, by default 2,000.
	MaxSize int
	// Grammatical, unless nil, is a sentence to mark in a lattice or forest, beside the best one.
	Grammatical []string
	// Width is the columns of text, by default 120, beyond which a tree becomes an outline.
	Width int
}

// Lattice draws a lattice from left to right, with its best path marked.
func Lattice(ctx context.Context, l *lattice.Lattice, o Options) ([]byte, error) {
	if l == nil {
		return nil, errors.New("there is no lattice to draw")
	}
	if err := cmp.Or(o.check(), l.Validate()); err != nil {
		return nil, err
	}
	picture, err := draw.Lattice(ctx, l, o.selection(draw.DefaultEdges))
	if err != nil {
		return nil, err
	}
	return o.render(ctx, picture.DOT)
}

// Forest draws an oval for each node of a forest and a box for each edge, with
// the best derivation marked. A forest of TAG derivations can be drawn only as its trees.
func Forest(ctx context.Context, f *forest.Forest, o Options) ([]byte, error) {
	if f == nil {
		return nil, errors.New("there is no forest to draw")
	}
	if f.Adjoins() {
		return nil, errors.New("a forest of TAG derivations cannot be drawn; draw its trees")
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	picture, err := draw.Forest(ctx, f, o.selection(draw.DefaultEdges), false)
	if err != nil {
		return nil, err
	}
	return o.render(ctx, picture.DOT)
}

// Tree draws a tree from the top down.
func Tree(ctx context.Context, t *forest.Tree, o Options) ([]byte, error) {
	if t == nil {
		return nil, errors.New("there is no tree to draw")
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	laid := o.selection(draw.DefaultTreeNodes).LayOut("", t)
	switch o.To {
	case Text:
		picture := laid.Text(cmp.Or(o.Width, draw.DefaultWidth))
		if laid.Note != "" {
			picture = fmt.Appendln(picture, laid.Note)
		}
		return picture, nil
	case SVG:
		return draw.TreesAsSVG([]*draw.Tree{laid}, ""), nil
	}
	return o.render(ctx, draw.TreesAsDOT([]*draw.Tree{laid}, ""))
}

func (o Options) check() error {
	if o.MaxSize < 0 || o.Width < 0 {
		return errors.New("Options.MaxSize and Options.Width cannot be negative")
	}
	return nil
}

func (o Options) selection(defaultSize int) draw.Options {
	return draw.Options{Size: cmp.Or(o.MaxSize, defaultSize), SizeName: "Options.MaxSize", Grammatical: o.Grammatical}
}

// render turns DOT into the format asked for.
func (o Options) render(ctx context.Context, dot []byte) ([]byte, error) {
	switch o.To {
	case "", DOT:
		return dot, nil
	case SVG, PNG, PDF:
		return draw.Graphviz(ctx, dot, string(o.To))
	}
	return nil, fmt.Errorf("Options.To is %q; choose dot, svg, png or pdf, or text for a tree", o.To)
}
