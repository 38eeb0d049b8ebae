package draw

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
)

// mark says which highlighted derivations something is part of.
type mark uint8

const (
	best mark = 1 << iota
	grammatical
)

// The colours can be told apart by the colour-blind, and the lines in print.
const (
	bestColour        = "#d55e00"
	grammaticalColour = "#0072b2"
	plainColour       = "#8a8a8a"
)

// style returns the attributes of a line or box. Beside a grammatical path the best one is dashed.
func (m mark) style(hasGrammatical bool) string {
	switch {
	case m&grammatical != 0:
		return fmt.Sprintf(` color=%q fontcolor=%[1]q penwidth=2.5`, grammaticalColour)
	case m&best != 0 && hasGrammatical:
		return fmt.Sprintf(` color=%q fontcolor=%[1]q penwidth=2 style=dashed`, bestColour)
	case m&best != 0:
		return fmt.Sprintf(` color=%q fontcolor=%[1]q penwidth=2.5`, bestColour)
	}
	return ""
}

// Picture is a graph in DOT.
type Picture struct {
	// Either DOT or SVG is set.
	DOT, SVG []byte
	// Note says what was left out, or is empty.
	Note string
}

// dotWriter writes DOT directly: gonum's encoder takes a word such as <unk> for HTML.
type dotWriter struct{ bytes.Buffer }

func newDOT(direction string) *dotWriter {
	d := new(dotWriter)
	d.line(`digraph {`)
	d.line(`  graph [rankdir=%s fontname="Helvetica" fontsize=12 nodesep=0.3 ranksep=0.3 pad=0.15]`, direction)
	d.line(`  node [fontname="Helvetica" fontsize=11 color=%q width=0.3 height=0.3 margin="0.06,0.03"]`, plainColour)
	d.line(`  edge [fontname="Helvetica" fontsize=11 color=%q fontcolor="#444444" arrowsize=0.6]`, plainColour)
	return d
}

func (d *dotWriter) line(format string, args ...any) { fmt.Fprintf(d, format+"\n", args...) }

// finish puts the caption and the note under the graph.
func (d *dotWriter) finish(note string, caption ...string) Picture {
	if note != "" {
		caption = append(caption, note)
	}
	if len(caption) > 0 {
		d.line(`  graph [labeljust=l label=%s]`, leftAligned(append([]string{""}, caption...)))
	}
	d.line(`}`)
	return Picture{DOT: d.Bytes(), Note: note}
}

// escape keeps visible text as it is in a DOT string, where Graphviz would expand \N and &amp;.
func escape(s string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(s, `\`, `\\`), `"`, `\"`), "&", "&amp;")
}

func quoted(s string) string { return `"` + escape(s) + `"` }

func leftAligned(lines []string) string {
	pieces := make([]string, len(lines))
	for i, line := range lines {
		pieces[i] = `"` + escape(line) + `\l"`
	}
	// Graphviz limits the length of a string, but not of a sum of them.
	return cmp.Or(strings.Join(pieces, " + "), `""`)
}

// Graphviz lays out DOT with the program dot, in one of its output formats.
func Graphviz(ctx context.Context, dot []byte, format string) ([]byte, error) {
	var complaints bytes.Buffer
	command := exec.CommandContext(ctx, "dot", "-T"+format)
	command.Stdin, command.Stderr = bytes.NewReader(dot), &complaints
	image, err := command.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return nil, fmt.Errorf("%s needs the program dot, which was not found; "+
			"install Graphviz, or write DOT with Options.To=dot", strings.ToUpper(format))
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case err != nil:
		return nil, fmt.Errorf("the program dot failed (%w): %s", err, bytes.TrimSpace(complaints.Bytes()))
	}
	return image, nil
}
