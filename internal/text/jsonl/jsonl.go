// Package jsonl reads and writes inputs as JSON objects, for files of one a line
// and for the requests of the server. docs/formats.md describes them.
package jsonl

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

// Object is one input, of which exactly one kind is given. Other fields are the user's own.
type Object struct {
	ID       ID              `json:"id,omitempty"`
	Sentence json.RawMessage `json:"sentence,omitempty"`
	List     json.RawMessage `json:"list,omitempty"`
	Lattice  json.RawMessage `json:"lattice,omitempty"`
	Forest   json.RawMessage `json:"forest,omitempty"`
	Matrix   json.RawMessage `json:"matrix,omitempty"`
}

// ID is a string, or the digits of a number.
type ID string

// UnmarshalJSON takes a string or a number.
func (id *ID) UnmarshalJSON(value []byte) error {
	var number json.Number
	if value[0] != '"' && json.Unmarshal(value, &number) == nil {
		*id = ID(number)
		return nil
	}
	return json.Unmarshal(value, (*string)(id))
}

// Input has the fields of format.Input, whose package uses this one.
type Input struct {
	Lattice  *lattice.Lattice
	Forest   *forest.Forest
	Matrix   *ctc.Matrix
	Warnings []string
}

// Options says what an object does not.
type Options struct {
	// Ignore lists words to read as empty.
	Ignore []string
	// Matrix serves where a matrix does not have its own.
	Matrix ctc.Options
	// Labels lets matrices that list the same labels share them, and so what is compiled for them.
	Labels *LabelCache
}

// Begins reports whether a line is the beginning of an object that holds an input.
func Begins(line []byte) bool {
	if !bytes.HasPrefix(bytes.TrimSpace(line), []byte("{")) {
		return false
	}
	decoder := json.NewDecoder(bytes.NewReader(line))
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') {
		return false
	}
	for {
		key, err := decoder.Token()
		name, isKey := key.(string)
		switch {
		case err != nil || !isKey:
			return false
		case slices.Contains([]string{"sentence", "list", "lattice", "forest", "matrix"}, name):
			return true
		case decoder.Decode(new(json.RawMessage)) != nil:
			return false
		}
	}
}

// IDOf returns the id of an object without making its input, or "".
func IDOf(line []byte) string {
	var object struct{ ID ID }
	_ = json.Unmarshal(line, &object) // the fault is reported when the input is made
	return string(object.ID)
}

// Parse makes the input of a line. Its error is a [text.Error] that lacks file and line.
func Parse(line []byte, o Options) (Input, error) {
	var object Object
	if err := json.Unmarshal(line, &object); err != nil {
		fault := Fault("", err)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			fault.Column = text.Column(string(line), int(max(0, syntax.Offset-1)))
		}
		return Input{}, fault
	}
	return object.Input(o)
}

// Input makes the input. Its error is a [text.Error] that lacks file and line.
func (object Object) Input(o Options) (in Input, err error) {
	given := slices.DeleteFunc(
		[]json.RawMessage{object.Sentence, object.List, object.Lattice, object.Forest, object.Matrix},
		func(value json.RawMessage) bool { return value == nil })
	switch {
	case len(given) != 1:
		err = &text.Error{
			Cause:  "an input has exactly one of the fields sentence, list, lattice, forest and matrix",
			Remedy: `write it as in {"id": "a", "sentence": "turn on the lamp"}`,
		}
	case object.Sentence != nil:
		in.Lattice, err = o.sentence(object.Sentence)
	case object.List != nil:
		in.Lattice, err = o.list(object.List)
	case object.Lattice != nil:
		in.Lattice, err = o.lattice(object.Lattice)
	case object.Forest != nil:
		in.Forest, in.Warnings, err = o.forest(object.Forest)
	default:
		in.Matrix, in.Warnings, err = o.matrix(object.Matrix)
	}
	return in, err
}

// decode refuses unknown fields, so that a misspelt score is not taken for 0.
func decode[T any](field string, value json.RawMessage) (decoded T, _ error) {
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&decoded); err != nil {
		return decoded, Fault(field, err)
	}
	return decoded, nil
}

// Fault words an error of package json for people who do not know our types.
func Fault(field string, err error) *text.Error {
	if _, ok := errors.AsType[*json.SyntaxError](err); ok || errors.Is(err, io.ErrUnexpectedEOF) {
		return &text.Error{Cause: "this is not JSON: " + err.Error(), Remedy: "write one whole object a line"}
	}
	cause := strings.TrimPrefix(err.Error(), "json: ")
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field = strings.Trim(field+"."+wrong.Field, ".")
		cause = "expected " + describe(wrong.Type) + ", not this " + wrong.Value
	}
	if field != "" {
		cause = "in " + field + ": " + cause
	}
	return &text.Error{Cause: cause}
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Slice:
		return "a list"
	case reflect.Struct, reflect.Map:
		return "an object"
	case reflect.Float64:
		return "a number"
	case reflect.Bool:
		return "true or false"
	}
	return "a whole number"
}

// words is a list of words, or a string with spaces between them.
type words []string

func (w *words) UnmarshalJSON(value []byte) error {
	if value[0] != '"' {
		return json.Unmarshal(value, (*[]string)(w))
	}
	var spaced string
	err := json.Unmarshal(value, &spaced)
	*w = strings.FieldsFunc(spaced, text.IsSpace)
	return err
}

// word returns a word as the readers of files would, or "" if it is to be left out.
func (o Options) word(spelling string) string {
	if slices.Contains(o.Ignore, spelling) {
		return ""
	}
	return text.Normalize([]byte(spelling))
}

// score is a natural logarithm within the range that all readers keep to.
type score float64

func (s *score) UnmarshalJSON(value []byte) error {
	const largest = 1e100
	err := json.Unmarshal(value, (*float64)(s))
	switch {
	case string(value) == "null":
		return errors.New("a score is null; leave out what is impossible")
	case *s > largest:
		return errors.New("a score is above the limit of 1e100")
	case *s < -largest:
		*s = score(math.Inf(-1))
	}
	return err
}
