package text

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
)

// MaxLine bounds a line, well above a sentence of ten million words.
const MaxLine = 256 << 20

// Lines streams the lines of a file as composed UTF-8 without their endings.
type Lines struct {
	Name     string
	Number   int // of the current line, from 1
	Warnings []string
	// FoldSpaces makes every space other than a tab a plain one, for formats
	// in which no word can hold a no-break space or the like.
	FoldSpaces bool
	// KeepNUL lets a line with a NUL byte through, for readers that can fail one
	// entry with [Lines.NotText] and go on.
	KeepNUL bool
	// KeepMarks leaves byte-order marks after the file's first, for formats in
	// which one can be a word and dropping it would shift the fields.
	KeepMarks bool

	scanner  *bufio.Scanner
	line     []byte
	err      error
	legacy   bool
	searched int // bytes known to hold no line ending, so that a long line from a pipe is searched once
	unended  bool
}

// NewLines decodes r. The name is used in messages.
func NewLines(r io.Reader, name string) *Lines {
	l := &Lines{Name: name}
	decoded, err := Decode(r)
	if err != nil {
		l.err = InFile(name, err)
		return l
	}
	l.scanner = bufio.NewScanner(decoded)
	l.scanner.Buffer(make([]byte, bufferSize), MaxLine)
	l.scanner.Split(l.split)
	return l
}

// Next advances to the next line. When it returns false, check Err.
func (l *Lines) Next() bool {
	if l.err != nil {
		return false
	}
	// What a failed read leaves of a line must not pass for the whole line.
	if more := l.scanner.Scan(); !more || l.unended && l.scanner.Err() != nil {
		if err := l.scanner.Err(); err != nil {
			l.Number++
			fault := InFile(l.Name, err)
			fault.Line, l.err = l.Number, fault
		}
		return false
	}
	l.Number++
	l.line = l.scanner.Bytes()
	if !isPlain(l.line) {
		l.clean()
	}
	return l.err == nil
}

func (l *Lines) clean() {
	if !l.KeepNUL {
		l.err = l.NotText()
		if l.err != nil {
			return
		}
	}
	var legacy bool
	l.line, legacy = normalize(l.line, l.KeepMarks)
	if legacy && !l.legacy && !bytes.HasPrefix(l.line, []byte("#")) {
		l.legacy = true
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s:%d: not UTF-8, so read as Windows-1252 (Latin-1); "+
			"if that is wrong, convert the file with iconv", l.Name, l.Number))
	}
	if l.FoldSpaces {
		l.line = foldSpaces(l.line)
	}
}

// NotText returns a fault if the current line holds a NUL byte.
func (l *Lines) NotText() error {
	if at := bytes.IndexByte(l.line, 0); at >= 0 {
		return l.ErrorAt(at, "this is not text: it holds a NUL byte", "give the text form of the file")
	}
	return nil
}

// Bytes returns the current line, valid until the next call of Next.
func (l *Lines) Bytes() []byte { return l.line }

// Text returns the current line.
func (l *Lines) Text() string { return string(l.line) }

// Unended reports whether the file stops in the current line, with no line ending.
func (l *Lines) Unended() bool { return l.unended }

// Err returns the fault that ended the file early, if any.
func (l *Lines) Err() error { return l.err }

// ErrorAt describes a fault at a byte offset in the current line.
func (l *Lines) ErrorAt(offset int, cause, remedy string) *Error {
	return &Error{File: l.Name, Line: l.Number, Column: Column(string(l.line), offset), Cause: cause, Remedy: remedy}
}

// split ends a line at LF, CRLF or a lone CR. CR CR LF, which a second
// conversion to CRLF leaves, is one ending too.
func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := lineEnd(data[l.searched:])
	if end < 0 {
		l.searched = len(data)
		l.unended = atEOF && len(data) > 0
		if l.unended {
			l.searched = 0
			return len(data), data, nil
		}
		return 0, nil, nil
	}
	end, l.searched = end+l.searched, 0
	for _, ending := range [...]string{"\n", "\r\n", "\r\r\n"} {
		switch rest := string(data[end:min(len(data), end+len(ending))]); {
		case rest == ending:
			return end + len(ending), data[:end], nil
		case rest == ending[:len(rest)] && !atEOF:
			return 0, nil, nil
		}
	}
	return end + 1, data[:end], nil
}

// lineEnd finds the first CR or LF. It looks through a window at a time, or a
// file with only one of the two would be searched to its end for every line.
func lineEnd(data []byte) int {
	const size = 512
	for from := 0; from < len(data); from += size {
		window := data[from:min(len(data), from+size)]
		lf := bytes.IndexByte(window, '\n')
		if lf >= 0 {
			window = window[:lf]
		}
		if cr := bytes.IndexByte(window, '\r'); cr >= 0 {
			return from + cr
		}
		if lf >= 0 {
			return from + lf
		}
	}
	return -1
}
