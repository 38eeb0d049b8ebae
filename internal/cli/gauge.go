package cli

import (
	"bytes"
	"context"
	"io"
	"iter"
	"os"
	"sync"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/lattice/format"
)

const (
	// smallText is not worth weighing, and more than readers buffer.
	smallText = 256 << 10
	// textShare is the part of the limit that one input's text may take: a long line is copied several times.
	textShare = 8
)

// tally counts what in a text tells the size of its content.
type tally struct{ bytes, blanks, lines, brackets, bars, quotes, padding int64 }

func (t *tally) add(piece []byte) {
	count := func(c byte) int64 { return int64(bytes.Count(piece, []byte{c})) }
	t.bytes += int64(len(piece))
	t.blanks += count(' ') + count('\t')
	t.padding += 2 * int64(bytes.Count(piece, []byte("  ")))
	t.lines += count('\n')
	t.brackets += count('(')
	t.bars += count('|')
	t.quotes += count('\'') + count('"')
}

// need estimates the memory for loading the text and preparing it for a search.
// The rates are those of the densest files: one-letter words, and no weights.
func (t *tally) need(kind filekind.Kind) int64 {
	// The rate for a line or rule covers only so many words. Each further one costs more.
	const wordsOfLine, wordsOfRule = 32, 6
	words, rules := t.blanks-t.padding, t.lines+t.bars
	switch kind {
	case filekind.ARPA: // which is weighed as it grows
		return 0
	case filekind.Sentences:
		return 4*t.bytes + 224*t.blanks
	case filekind.Input:
		need := 4*t.bytes + 96*(t.blanks+t.brackets) + 64*t.lines
		if t.bars > 0 { // an n-best list or a target graph, whose lines hold sentences
			need += 128 * max(0, words-wordsOfLine*t.lines)
		}
		return need
	case filekind.XMG: // whose words are mostly markup
		words = 0
	default:
		words = max(words, t.quotes/2) - 2*t.brackets
	}
	return 4*t.bytes + 32*t.blanks + 288*rules + 384*t.brackets + 384*max(0, words-wordsOfRule*rules)
}

// gauge weighs the decoded text of each input of a file as it is cut out.
type gauge struct {
	tally         // since the last input
	line    int64 // bytes since the last piece that had a line ending
	decoded io.Reader
	kind    func() filekind.Kind
	// watched is set if the reader's use of memory is measured, and need not be estimated.
	watched bool
	refused bool
}

func newGauge(r io.Reader, name string) (*gauge, error) {
	decoded, err := text.Decode(r)
	if err != nil {
		return nil, text.InFile(name, err)
	}
	head := bytes.Clone(text.Available(decoded))
	return &gauge{decoded: decoded, kind: sync.OnceValue(func() filekind.Kind { return filekind.Of(head, name) })}, nil
}

func (g *gauge) Read(p []byte) (int, error) {
	if g.refused = g.refused || g.bytes > smallText && process.maxMemory > 0 && g.overfull(); g.refused {
		return 0, tooLargeToRead("the rest of the file")
	}
	n, err := g.decoded.Read(p[:min(len(p), smallText/4)])
	g.add(p[:n])
	if g.line += int64(n); bytes.IndexByte(p[:n], '\n') >= 0 || bytes.IndexByte(p[:n], '\r') >= 0 {
		g.line = 0
	}
	process.textRead.Add(int64(n))
	return n, err
}

// overfull judges inputs by their text alone, not by what other threads hold,
// so that every shard finds the same inputs in a file.
func (g *gauge) overfull() bool {
	switch g.kind() {
	case filekind.ARPA: // whose text is not kept
		return g.line*textShare > process.maxMemory ||
			!g.watched && reserve(budget.WithMemory(context.Background(), process.maxMemory), 0) != nil
	case filekind.Input, filekind.Sentences: // which are loaded later, if they fit
		return g.bytes*textShare > process.maxMemory
	}
	return g.bytes*textShare > process.maxMemory || !g.watched && g.need(g.kind()) > process.maxMemory
}

// take returns what loading the input just cut out may need, or 0 if that is little.
func (g *gauge) take() (need int64) {
	if g.bytes > smallText && process.maxMemory > 0 && !g.refused {
		need = g.need(g.kind())
	}
	g.tally = tally{}
	return need
}

// weighed yields what read finds in one file. An input too large for --max-memory fails when it is loaded.
func weighed[T any](file io.Reader, name string, read func(io.Reader, string) iter.Seq[T], failed func(string, error) T) iter.Seq[T] {
	return func(yield func(T) bool) {
		if name == "-" && isTerminal(os.Stdin) {
			read(os.Stdin, name)(yield) // readers must see that it is one, to answer each line as it is typed
			return
		}
		g, err := newGauge(file, name)
		if err != nil {
			yield(failed(text.Stem(name), err))
			return
		}
		for item := range read(g, name) {
			if need := g.take(); need > 0 {
				guard(&item, need)
			}
			if !yield(item) {
				return
			}
		}
	}
}

// guard makes the loading of an item fail unless need bytes are free.
func guard[T any](item *T, need int64) {
	switch item := any(item).(type) {
	case *format.Entry:
		load := item.Load
		item.Load = func() (format.Input, error) { return needing(need, load) }
	case *source:
		load := item.load
		item.load = func() (content, error) { return needing(need, load) }
	case *task:
		run := item.run
		item.run = func(ctx context.Context) (answer, error) {
			return needing(need, func() (answer, error) { return run(ctx) })
		}
	}
}
