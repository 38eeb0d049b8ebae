package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/cli/render"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/tool/convert"
	"github.com/espalier/espalier/internal/tool/draw"
	"github.com/espalier/espalier/lattice"
)

// page collects what goes into one picture: a graph, or any number of trees.
type page struct {
	*drawing
	*app
	out        io.Writer
	onTerminal bool
	graph      *draw.Picture
	trees      []*draw.Tree // but not those in text, which are written as they come
	drawn      int
	nodes      int
	note       string // says why no more trees are drawn
	writeErr   error
}

func (p *page) draw(ctx context.Context, path string, subjects iter.Seq[subject]) error {
	var failure error // is held back, since alone it is the error of the whole run
	for s := range subjects {
		if p.id != "" && s.id != p.id && !s.ofWholeFile {
			continue
		}
		if p.graph != nil {
			p.warn("there are more inputs after the one drawn; choose another with --id or --shard I/N")
			break
		}
		if err := p.add(ctx, s); err != nil {
			p.report(failure)
			failure = err
		}
		if p.note != "" || p.writeErr != nil || ctx.Err() != nil {
			break
		}
	}
	switch {
	case p.drawn > 0:
		p.report(failure)
		return p.finish(ctx)
	case failure != nil:
		return failure
	case p.id != "":
		return &text.Error{
			File:   path,
			Cause:  "nothing here has the id " + text.Quote(p.id),
			Remedy: "espalier info lists the ids of inputs, and trees are numbered from 1",
		}
	}
	return &text.Error{File: path, Cause: "there is nothing to draw here"}
}

func (p *page) report(failure error) {
	if failure != nil {
		p.complain(failure.Error())
	}
}

// addTree leaves a note in place of a tree for which there is no room.
func (p *page) addTree(t titledTree) {
	if p.to == "" && p.onTerminal {
		p.to = asText
	}
	size := cmp.Or(p.size, draw.DefaultTreeNodes)
	laid := draw.LayOut(t.title, t.tree, size)
	p.nodes += laid.Nodes
	if p.to != asText && p.nodes > size {
		p.note = fmt.Sprintf("there are more trees after these %d; --max-size draws more, and --id chooses one",
			p.drawn)
		return
	}
	p.drawn++
	if laid.Note != "" {
		p.warn(strings.TrimPrefix(render.Printable(t.title)+": "+laid.Note, ": "))
	}
	if p.to != asText {
		p.trees = append(p.trees, laid)
		return
	}
	lines := laid.Text(cmp.Or(p.width, draw.DefaultWidth))
	if p.drawn > 1 {
		lines = append([]byte("\n"), lines...)
	}
	_, p.writeErr = p.out.Write(lines)
}

func (p *page) finish(ctx context.Context) (err error) {
	var image []byte
	switch {
	case p.to == asText:
		return p.writeErr
	case p.graph != nil:
		image, p.note = p.graph.DOT, p.graph.Note
		if p.graph.SVG != nil {
			image = p.graph.SVG
		}
	case p.to == asSVG:
		image = draw.TreesAsSVG(p.trees, p.note)
	default:
		image = draw.TreesAsDOT(p.trees, p.note)
	}
	if p.note != "" {
		p.warn(p.note)
	}
	if p.to != "" && p.to != asDOT && (p.to != asSVG || p.graph != nil && p.graph.SVG == nil) {
		ctx, cancel := p.limits.limit(ctx)
		defer cancel()
		image, err = draw.Graphviz(ctx, image, p.to)
		if err != nil {
			return err
		}
	}
	_, err = p.out.Write(image)
	return err
}

var errNoTree = errors.New("there is no tree to draw; " +
	"give a grammar with -g, or draw the input itself with --to dot or --to svg")

func (p *page) add(ctx context.Context, s subject) (err error) {
	if s.trees == nil {
		ctx, cancel := p.limits.limit(ctx)
		defer cancel()
		s.trees, err = p.addSource(ctx, s.source)
		switch _, namesItsFile := errors.AsType[*text.Error](err); {
		case namesItsFile:
			return err
		case batch.IsLimit(err):
			return fmt.Errorf("%s: limit: %w", s.id, err)
		case err != nil:
			return fmt.Errorf("%s: %w", s.id, err)
		}
	}
	for _, t := range s.trees {
		if p.note == "" {
			p.addTree(t)
		}
	}
	return nil
}

// addSource adds a source's graph, or returns the trees to draw instead.
func (p *page) addSource(ctx context.Context, s source) ([]titledTree, error) {
	c, err := s.load()
	if err != nil {
		return nil, err
	}
	p.warn(c.Warnings...)
	parsesSentence := p.models.grammar != nil && c.Lattice != nil && isChain(c.Lattice)
	wantsTree := p.tree || p.to == asText || len(p.trees) > 0 || parsesSentence
	if g := c.grammar; g != nil && g.Automaton != nil {
		if wantsTree || p.models.grammar != nil {
			return nil, errors.New("an automaton is drawn by itself, as a graph; " +
				"for the tree of a sentence, give the automaton with -g")
		}
		p.graph, p.drawn = new(draw.Automaton(g.Automaton, c.notation, cmp.Or(p.size, draw.DefaultEdges))), 1
		return nil, nil
	} else if g != nil {
		plain, err := rulesToDraw(ctx, g)
		if err != nil {
			return nil, err
		}
		c.Forest = plain.Forest()
	}
	var result espalier.Result
	if wantsTree || p.models.grammar != nil {
		result, err = p.parser.Parse(ctx, c.Input)
		if err != nil {
			return nil, err
		}
		if result.Message != "" && (!wantsTree || !result.Empty) {
			p.warn(s.id + ": " + record.Summary(s.id, result).DescribeStatus())
		}
	}
	switch {
	case !wantsTree && c.Matrix != nil:
		return nil, p.addHeatMap(ctx, c.Matrix, result)
	case !wantsTree:
		return nil, p.addGraph(ctx, c, result)
	case result.Empty:
		return nil, errors.New("there is no tree: " + result.Message)
	case result.Best[0].Tree == nil:
		return nil, errNoTree
	}
	best := result.Best[0]
	return []titledTree{{title: treeTitle(s.id, record.Score(best.Score), result.Rejected), tree: best.Tree}}, nil
}

// rulesToDraw returns a grammar as plain rules, with its tags as they were written.
func rulesToDraw(ctx context.Context, g *espalier.Grammar) (*cfg.Grammar, error) {
	if g.Extended == nil || g.Sizes()["tags"] == 0 {
		return convert.Plain(ctx, g)
	}
	plain, err := g.Extended.Expand(ctx)
	if err != nil {
		return nil, err
	}
	plain.Names = g.Extended.ShowOutputs(plain.Names)
	return plain, nil
}

func (p *page) addGraph(ctx context.Context, c content, parse espalier.Result) (err error) {
	o := draw.Options{Size: cmp.Or(p.size, draw.DefaultEdges)}
	if len(parse.Best) > 0 {
		o.Grammatical = parse.Best[0].Words
	}
	var graph draw.Picture
	if c.Lattice != nil {
		graph, err = draw.Lattice(ctx, c.Lattice, o)
	} else {
		graph, err = draw.Forest(ctx, c.Forest, o, c.grammar != nil)
	}
	if err == nil {
		p.graph, p.drawn = &graph, 1
	}
	return err
}

// isChain reports whether a lattice is one sentence.
func isChain(l *lattice.Lattice) bool {
	for i, arc := range l.Arcs {
		if int(arc.From) != i || int(arc.To) != i+1 {
			return false
		}
	}
	return true
}
