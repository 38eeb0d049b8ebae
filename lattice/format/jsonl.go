package format

import (
	"bytes"
	"cmp"
	"errors"
	"strconv"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/jsonl"
)

// cutJSONLines makes an entry of each line that is not blank.
func (s *source) cutJSONLines() {
	s.FoldSpaces = false // words are quoted
	options := jsonl.Options{Ignore: s.options.Ignore, Matrix: s.options.Matrix, Labels: new(jsonl.LabelCache)}
	parse := func(c *cursor, _ *Options) Input {
		c.nextLine()
		in, err := jsonl.Parse([]byte(c.line), options)
		if fault, ok := errors.AsType[*text.Error](err); ok {
			column := fault.Column
			if fault.File != "" { // the place is within a field
				column = 0
			}
			err = &text.Error{File: c.file, Line: c.firstLine, Column: column, Cause: fault.Cause, Remedy: fault.Remedy}
		}
		c.err = err
		for _, warning := range in.Warnings {
			c.warn(warning, "")
		}
		return Input(in)
	}
	for s.next() {
		if len(bytes.TrimSpace(s.Bytes())) > 0 {
			s.keep()
			s.emit(cmp.Or(jsonl.IDOf(s.Bytes()), strconv.Itoa(s.Number)), parse)
		}
	}
	s.emitLast(strconv.Itoa(s.Number), parse)
}

func (w *Writer) addJSONLine(id string, input Input) error {
	line, err := jsonl.Line(id, jsonl.Input(input))
	w.buffer = append(append(w.buffer, line...), '\n')
	return err
}
