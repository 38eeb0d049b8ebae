package serve

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"os"
	"slices"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/jsonl"
	"github.com/espalier/espalier/lattice/format"
)

// The operations.
const (
	opParse      = "parse"
	opCheck      = "check"
	opIntersect  = "intersect"
	opPosteriors = "posteriors"
	opNext       = "next"
	opCancel     = "cancel"
)

type request struct {
	ID      json.RawMessage `json:"id"`
	Op      string          `json:"op"`
	Options json.RawMessage `json:"options"`

	// The input is an object, the path of a file, or the text of one.
	Input json.RawMessage `json:"input"`
	Path  *string         `json:"path"`
	Text  *string         `json:"text"`

	Prefixes [][]string `json:"prefixes"`
	// Key names the input of next, which later requests can then leave out.
	Key string `json:"key"`
	// Request is the id of the request to cancel.
	Request json.RawMessage `json:"request"`

	// inputID is the id that the result gets.
	inputID string
}

type response struct {
	ID       json.RawMessage `json:"id"`
	Error    string          `json:"error,omitempty"`
	Warnings []string        `json:"warnings,omitempty"`
	Result   *record.Record  `json:"result,omitempty"`
	// Output is a forest or lattice, as an input would be written.
	Output json.RawMessage `json:"output,omitempty"`
	Next   [][]nextWord    `json:"next,omitzero"`
	// Forgotten says that the key is not known, or no longer.
	Forgotten bool `json:"forgotten,omitempty"`
}

func (r *request) decode(line []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(r); err != nil {
		return jsonl.Fault("the request", err)
	}
	if len(bytes.TrimSpace(line[decoder.InputOffset():])) > 0 {
		return errors.New("something follows the request; write one object a line")
	}
	r.Op = cmp.Or(r.Op, opParse)
	known := []string{opParse, opCheck, opIntersect, opPosteriors, opNext, opCancel}
	if !slices.Contains(known, r.Op) {
		return fmt.Errorf("there is no op %s; choose %s", text.Quote(r.Op), strings.Join(known, ", "))
	}
	return nil
}

func (s *Server) answer(ctx context.Context, r *request) (answer response, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v; please report it, with this request", fault)
		}
	}()
	setup, err := s.setup(r.Options)
	if err != nil || ctx.Err() != nil {
		return answer, cmp.Or(err, context.Cause(ctx))
	}
	ctx, cancel := setup.Limit(ctx)
	defer cancel()
	if r.Op == opNext {
		return s.nextWords(ctx, setup, r)
	}
	in, err := s.input(setup, r)
	if err != nil {
		return answer, err
	}
	answer.Warnings = in.Warnings
	result, output, err := ask(ctx, setup.Parser, r.Op, in)
	if err != nil {
		return answer, err
	}
	if output != nil {
		answer.Output, err = jsonl.Line(r.inputID, *output)
		if err != nil {
			return answer, err
		}
	}
	whole, err := record.New(ctx, r.inputID, result)
	if err == nil && setup.Features {
		err = whole.AddFeatures(setup.Parser, result)
	}
	answer.Result = &whole
	return answer, err
}

func ask(
	ctx context.Context, p *espalier.Parser, op string, in espalier.Input,
) (result espalier.Result, output *jsonl.Input, err error) {
	switch op {
	case opCheck:
		result, err = p.Check(ctx, in)
	case opIntersect:
		output = new(jsonl.Input)
		output.Forest, result, err = p.Intersect(ctx, in)
	case opPosteriors:
		output = new(jsonl.Input)
		output.Lattice, result, err = p.Posteriors(ctx, in)
	default:
		result, err = p.Parse(ctx, in)
	}
	return result, output, err
}

// setup turns options, named as flags with _ for -, into the server's own form.
func (s *Server) setup(options json.RawMessage) (*Setup, error) {
	if known, ok := s.setups.get(string(options)); ok {
		return known, nil
	}
	var values map[string]json.RawMessage
	if options != nil {
		if err := json.Unmarshal(options, &values); err != nil {
			return nil, jsonl.Fault("options", err)
		}
	}
	flags := map[string]string{}
	for name, value := range values {
		flags[strings.ReplaceAll(name, "_", "-")] = flagValue(value)
	}
	setup, err := s.Configure(flags)
	if err == nil {
		s.setups.put(string(options), setup)
	}
	return setup, err
}

// flagValue returns a string without its quotes, a list joined by commas, and anything else as it is written.
func flagValue(value json.RawMessage) string {
	var list []string
	if json.Unmarshal(value, &list) == nil {
		return strings.Join(list, ",")
	}
	var single string
	if json.Unmarshal(value, &single) == nil {
		return single
	}
	return string(value)
}

func (r *request) inputs() (n int) {
	for _, given := range []bool{r.Input != nil, r.Path != nil, r.Text != nil} {
		if given {
			n++
		}
	}
	return n
}

func (s *Server) input(setup *Setup, r *request) (espalier.Input, error) {
	switch {
	case r.inputs() != 1:
		return espalier.Input{}, errors.New("a request has exactly one of the fields input, path and text")
	case r.Text != nil:
		return r.only(espalier.ReadInputs(strings.NewReader(*r.Text), "text", setup.Inputs))
	case r.Path != nil:
		// A pipe or a device could be the requests themselves, or never end.
		if info, err := os.Stat(*r.Path); err == nil && !info.Mode().IsRegular() {
			return espalier.Input{}, &text.Error{File: *r.Path, Cause: "this is not a plain file"}
		}
		return r.only(espalier.OpenInputs(*r.Path, setup.Inputs))
	}
	var object jsonl.Object
	if err := json.Unmarshal(r.Input, &object); err != nil {
		return espalier.Input{}, jsonl.Fault("input", err)
	}
	r.inputID = string(object.ID)
	in, err := object.Input(jsonl.Options{Ignore: setup.Inputs.Ignore, Matrix: setup.Inputs.Matrix, Labels: &s.labels})
	return espalier.Input(in), err
}

func (r *request) only(entries iter.Seq[format.Entry]) (espalier.Input, error) {
	var found []format.Entry
	for entry := range entries {
		found = append(found, entry)
		if len(found) > 1 {
			return espalier.Input{}, errors.New("the file or text holds several inputs, and a request takes one")
		}
	}
	if len(found) == 0 {
		return espalier.Input{}, errors.New("the file or text holds no input")
	}
	r.inputID = found[0].ID
	return found[0].Load()
}
