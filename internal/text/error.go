package text

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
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

// Unwrap returns the error of the system or the reader that lies behind e, if any.
func (e *Error) Unwrap() error { return e.wrapped }

// Error returns "file:line:column: cause; remedy", without the parts that are unknown.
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
		renamed := *fault
		renamed.File = name
		return &renamed
	}
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		return &Error{
			File:   name,
			Cause:  fmt.Sprintf("the line is longer than the limit of %d MiB", MaxLine>>20),
			Remedy: "split it",
		}
	case errors.Is(err, io.ErrUnexpectedEOF):
		return &Error{File: name, Cause: "the compressed file is truncated", Remedy: "copy or make it again"}
	case corrupt || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader):
		return &Error{
			File:   name,
			Cause:  "the compressed file is damaged (" + err.Error() + ")",
			Remedy: "copy or make it again",
		}
	}
	return &Error{File: name, Cause: err.Error(), wrapped: err}
}

// CannotOpen describes the failure to open a file, and wraps it.
func CannotOpen(fault *fs.PathError) *Error {
	cause := "cannot be opened: " + fault.Err.Error()
	return &Error{File: fault.Path, Cause: cause, Remedy: "check the path", wrapped: fault}
}

// Column converts a byte offset in line to a column, counted in characters from 1.
func Column(line string, offset int) int {
	return utf8.RuneCountInString(line[:min(offset, len(line))]) + 1
}

// maxQuoted is the most characters quoted, so that the rest of a message stays in sight.
const maxQuoted = 60

// Quote shows a piece of a user's file in a message, shortened if it is long.
func Quote(s string) string {
	if utf8.RuneCountInString(s) > maxQuoted {
		return strconv.Quote(string([]rune(s)[:maxQuoted])) + "..."
	}
	return strconv.Quote(s)
}
