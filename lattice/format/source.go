package format

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/espalier/espalier/internal/text"
)

const (
	// maxEntry bounds the text of one entry, at forty times the largest forest
	// we have met. It also keeps the numbers of states and arcs within 32 bits.
	maxEntry = 1 << 30
	// A long entry is kept in chunks, so that it is never copied to grow.
	chunkSize = 256 << 10
)

// A parser reads one entry, and leaves its fault and warnings in the cursor.
type parser func(*cursor, *Options) Input

// block is the text of one entry.
type block struct {
	file      string
	firstLine int
	chunks    []string // of whole lines, each with its newline
	unended   bool     // the newline of the last line was not in the file
	warnings  []string
	fault     error // found while cutting
}

// source cuts a file into entries.
type source struct {
	*text.Lines
	in      *bufio.Reader // what the lines come from, for formats that are not cut by lines
	stream  *text.Stream  // nil unless the writer may be waiting for answers
	options *Options
	yield   func(Entry) bool
	stopped bool
	entries int

	block  block  // the entry being cut
	tail   []byte // its lines that are in no chunk yet
	size   int
	warned int // how many of the decoder's warnings have been passed on
}

func newSource(r io.Reader, name string, o *Options, yield func(Entry) bool) *source {
	s := &source{in: bufio.NewReaderSize(r, headSize), options: o, yield: yield}
	s.Lines = text.NewLines(s.in, name)
	s.FoldSpaces = true
	s.KeepNUL = true
	return s
}

func tooLarge() string {
	return fmt.Sprintf("the input that begins here is larger than the limit of %d GiB", maxEntry>>30)
}

func (s *source) next() bool { return !s.stopped && s.Next() }

// keep adds the current line to the entry being cut.
func (s *source) keep() {
	if s.size == 0 {
		s.block.file, s.block.firstLine = s.Name, s.Number
	}
	s.size += len(s.Bytes()) + 1
	if s.size > maxEntry {
		s.fail(text.Stem(s.Name), &text.Error{
			File: s.Name, Line: s.block.firstLine, Cause: tooLarge(), Remedy: "prune or split it",
		})
		return
	}
	s.block.warnings = append(s.block.warnings, s.Warnings[s.warned:]...)
	s.warned, s.block.unended = len(s.Warnings), s.Unended()
	if s.block.fault == nil {
		s.block.fault = s.NotText()
	}
	s.tail = append(append(s.tail, s.Bytes()...), '\n')
	if len(s.tail) >= chunkSize {
		s.flush()
	}
}

func (s *source) flush() {
	if len(s.tail) > 0 {
		s.block.chunks = append(s.block.chunks, string(s.tail))
		s.tail = s.tail[:0]
	}
}

// emit yields the lines kept so far as an entry.
func (s *source) emit(id string, parse parser) {
	s.flush()
	b, o := s.block, s.options
	if b.fault != nil {
		s.send(failed(id, b.fault))
		return
	}
	s.send(Entry{ID: id, Load: func() (Input, error) {
		c := b.cursor()
		input := parse(c, o)
		if c.err != nil {
			return Input{}, c.err
		}
		input.Warnings = c.warnings
		return input, nil
	}})
}

// emitLast yields the entry that the end of the file closes, unless reading failed inside it.
func (s *source) emitLast(id string, parse parser) {
	if s.Err() != nil {
		s.fail(id, s.Err())
	} else if s.size > 0 {
		s.emit(id, parse)
	}
}

func (s *source) send(e Entry) {
	s.block = block{}
	s.tail = s.tail[:0]
	s.size = 0
	s.entries++
	s.stopped = s.stopped || !s.yield(e)
}

// fail ends the file with a fault.
func (s *source) fail(id string, err error) {
	s.send(failed(id, err))
	s.stopped = true
}

// finish reports a fault that no entry has, or a file without entries.
func (s *source) finish() {
	if s.Err() != nil {
		s.fail(text.Stem(s.Name), s.Err())
	} else if s.entries == 0 {
		s.fail(text.Stem(s.Name), &text.Error{File: s.Name, Cause: "the file is empty"})
	}
}

func failed(id string, err error) Entry {
	return Entry{ID: id, Load: func() (Input, error) { return Input{}, err }}
}

// cutLines makes an entry of each line.
func (s *source) cutLines(parse parser) {
	for s.next() {
		s.keep()
		s.emit(strconv.Itoa(s.Number), parse)
	}
	s.emitLast(strconv.Itoa(s.Number), parse)
}

// cutWhole makes one entry of the file.
func (s *source) cutWhole(parse parser) {
	for s.next() {
		s.keep()
	}
	s.emitLast(text.Stem(s.Name), parse)
}

// sections describes a format of one lattice a file, whose files may have been joined.
type sections struct {
	body   []string // how the lines after the header begin
	header []string // how a header may begin
	// name returns the name that a line of the header gives, or "".
	name func(line string) string
	// isWhole, unless nil, knows an entry's end without the next one's beginning.
	isWhole func(block) bool
}

// cutSections starts an entry at each header. A lone entry is named after the
// file; several are named by their headers, or else numbered.
func (s *source) cutSections(format sections, parse parser) {
	name, inBody := "", false
	id := func() string {
		if name != "" {
			return name
		}
		return text.Stem(s.Name) + "-" + strconv.Itoa(s.entries+1)
	}
	s.whenPaused(func() {
		s.flush()
		if format.isWhole != nil && format.isWhole(s.block) {
			s.emit(id(), parse)
			name, inBody = "", false
		}
	})
	for s.next() {
		line := bytes.TrimLeft(s.Bytes(), blanks)
		if s.size == 0 && s.entries > 0 && (len(line) == 0 || line[0] == '#') {
			continue // what trails an entry that was taken in a pause
		}
		if beginsWithAny(line, format.body) {
			inBody = true
		} else if inBody && beginsWithAny(line, format.header) {
			s.emit(id(), parse)
			name, inBody = "", false
		}
		if !inBody && name == "" {
			name = format.name(string(line))
		}
		s.keep()
	}
	if s.entries == 0 {
		name = text.Stem(s.Name)
	}
	s.emitLast(id(), parse)
}

func beginsWithAny(line []byte, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(p string) bool { return len(line) >= len(p) && string(line[:len(p)]) == p })
}
