package jsonl

import (
	"bytes"
	"cmp"
	"encoding/json"
	"sync"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/text"
)

type matrixObject struct {
	// The numbers are rows of JSON, or a .npy file in base 64.
	Rows json.RawMessage `json:"rows"`
	NPY  []byte          `json:"npy"`
	// Labels is a list, a map from label to column, or the text of a file of labels.
	Labels       json.RawMessage `json:"labels"`
	Blank        *int            `json:"blank"`
	Values       ctc.Values      `json:"values"`
	FrameSeconds float64         `json:"frame_seconds"`
}

func (o Options) matrix(value json.RawMessage) (m *ctc.Matrix, warnings []string, err error) {
	object, err := decode[matrixObject]("matrix", value)
	if err != nil {
		return nil, nil, err
	}
	if (object.Rows == nil) == (object.NPY == nil) {
		return nil, nil, &text.Error{Cause: "a matrix has exactly one of the fields rows and npy"}
	}
	options := ctc.Options{
		Labels:       o.Matrix.Labels,
		Blank:        cmp.Or(object.Blank, o.Matrix.Blank),
		Values:       cmp.Or(object.Values, o.Matrix.Values),
		FrameSeconds: cmp.Or(object.FrameSeconds, o.Matrix.FrameSeconds),
	}
	if object.Labels != nil {
		options.Labels, err = o.Labels.get(object.Labels)
		if err != nil {
			return nil, nil, err
		}
	}
	numbers := object.NPY
	if numbers == nil {
		numbers = object.Rows
	}
	for entry := range ctc.Read(bytes.NewReader(numbers), "the matrix", options) {
		if m != nil {
			return nil, nil, &text.Error{Cause: "this is a batch of matrices", Remedy: "give them one at a time"}
		}
		m, warnings, err = entry.Load()
		if err != nil {
			return nil, nil, err
		}
	}
	if m == nil {
		return nil, nil, &text.Error{Cause: "this is a batch of no matrices"}
	}
	return m, warnings, nil
}

// LabelCache keeps the labels last read. The zero value is ready to use, and safe for concurrent use.
type LabelCache struct {
	lock   sync.Mutex
	labels map[string]*ctc.Labels
}

func (c *LabelCache) get(value json.RawMessage) (*ctc.Labels, error) {
	const mostKept = 16 // a program has a recogniser or two
	c.lock.Lock()
	defer c.lock.Unlock()
	if known := c.labels[string(value)]; known != nil {
		return known, nil
	}
	content := []byte(value)
	if file, err := decode[string]("labels", value); err == nil {
		content = []byte(file)
	}
	labels, _, err := ctc.ReadLabels(bytes.NewReader(content), "the labels")
	if err != nil {
		return nil, err
	}
	if c.labels == nil || len(c.labels) == mostKept {
		c.labels = map[string]*ctc.Labels{}
	}
	c.labels[string(value)] = labels
	return labels, nil
}
