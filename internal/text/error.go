package text

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
)

// Error is a fault in a user's file. Line and Column count from 1; 0 means unknown.
type Error struct {
	File         string
	Line, Column int
	Cause        string
	Remedy       string

	wrapped error // a reader's own error, such as a limit
}

func (e *Error) Unwrap() error { return e.wrapped }

func (e *Error) Error() string {
	var b strings.Builder
	b.WriteString(e.File)
	if e.Line > 0 {
		b.WriteString(":" + strconv.Itoa(e.Line))
		if e.Column > 0 {
			b.WriteString(":" + strconv.Itoa(e.Column))
		}
	}
	if b.Len() > 0 {
		b.WriteString(": ")
	}
	b.WriteString(e.Cause)
	if e.Remedy != "" {
		b.WriteString("; " + e.Remedy)
	}
	return b.String()
}

// InFile describes an error of [Decode], or of reading its result, as a fault of the named file.
func InFile(name string, err error) *Error {
	if fault, ok := errors.AsType[*Error](err); ok {
		return &Error{File: name, Line: fault.Line, Column: fault.Column, Cause: fault.Cause, Remedy: fault.Remedy, wrapped: fault.wrapped}
	}
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		return &Error{File: name, Cause: fmt.Sprintf("the line is longer than the limit of %d MiB", MaxLine>>20), Remedy: "split it"}
	case errors.Is(err, io.ErrUnexpectedEOF):
		return &Error{File: name, Cause: "the compressed file is truncated", Remedy: "copy or make it again"}
	case corrupt || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader):
		return &Error{File: name, Cause: "the compressed file is damaged (" + err.Error() + ")", Remedy: "copy or make it again"}
	}
	return &Error{File: name, Cause: err.Error(), wrapped: err}
}

// Column converts a byte offset in line to a column, counted in characters from 1.
func Column(line string, offset int) int {
	return utf8.RuneCountInString(line[:min(offset, len(line))]) + 1
}

// Quote shows a piece of a user's file in a message, shortened if it is long.
func Quote(s string) string {
	const most = 60
	if utf8.RuneCountInString(s) > most {
		return strconv.Quote(string([]rune(s)[:most])) + "..."
	}
	return strconv.Quote(s)
}
