package memory

import (
	"bytes"
	"context"
	"io"
	"sync"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
)

const (
	// smallText is not worth weighing, and more than readers buffer.
	smallText = 256 << 10
	// textShare is the part of the limit that one input's text may take: a long line is copied several times.
	textShare = 8
	// largestRead keeps what is read ahead of one input from counting much against it.
	largestRead = smallText / 4
)

// Gauge weighs the decoded text of each input of a file as it is cut out.
type Gauge struct {
	// Head is the beginning of the text.
	Head    []byte
	limit   *Limit
	tally         // since the last input
	line    int64 // bytes since the last piece that had a line ending
	decoded io.Reader
	stream  *text.Stream
	kind    func() filekind.Kind
	// Watched is set if the reader's use of memory is measured, and need not be estimated.
	Watched bool
	refused bool
}

// HasRoomFor reports whether a file of that size is sure not to be refused.
func (l *Limit) HasRoomFor(size int64) bool { return l.Max <= 0 || size <= l.Max/textShare }

// Gauge returns a reader that decodes r, and fails once an input cannot fit.
func (l *Limit) Gauge(r io.Reader, name string) (*Gauge, error) {
	var stream *text.Stream
	if name == "-" {
		stream = text.NewStream(r)
		r = stream
	}
	decoded, err := text.Decode(r)
	if err != nil {
		return nil, text.InFile(name, err)
	}
	head := bytes.Clone(text.Available(decoded))
	kind := sync.OnceValue(func() filekind.Kind { return filekind.Of(head, name) })
	return &Gauge{Head: head, limit: l, decoded: decoded, stream: stream, kind: kind}, nil
}

// Stream lets readers see when standard input pauses. It is nil for a file.
func (g *Gauge) Stream() *text.Stream { return g.stream }

func (g *Gauge) Read(p []byte) (int, error) {
	if g.refused || g.bytes > smallText && g.limit.Max > 0 && g.overfull() {
		g.refused = true
		return 0, g.limit.tooLargeToRead("the rest of the file")
	}
	n, err := g.decoded.Read(p[:min(len(p), largestRead)])
	g.add(p[:n])
	g.line += int64(n)
	if bytes.IndexByte(p[:n], '\n') >= 0 || bytes.IndexByte(p[:n], '\r') >= 0 {
		g.line = 0
	}
	g.limit.textRead.Add(int64(n))
	return n, err
}

// overfull judges inputs by their text alone, not by what other threads hold,
// so that every shard finds the same inputs in a file.
func (g *Gauge) overfull() bool {
	switch g.kind() {
	case filekind.ARPA: // whose text is not kept
		return g.line*textShare > g.limit.Max ||
			!g.Watched && reserve(budget.WithMemory(context.Background(), g.limit.Max), 0) != nil
	case filekind.Input, filekind.Sentences: // which are loaded later, if they fit
		return g.bytes*textShare > g.limit.Max
	}
	return g.bytes*textShare > g.limit.Max || !g.Watched && g.need(g.kind()) > g.limit.Max
}

// Take returns what loading the input just cut out may need, or 0 if that is little.
func (g *Gauge) Take() (need int64) {
	if g.bytes > smallText && g.limit.Max > 0 && !g.refused {
		need = g.need(g.kind())
	}
	g.tally = tally{}
	return need
}
