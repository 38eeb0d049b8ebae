package render

import (
	"bytes"
	"encoding/json"

	"github.com/espalier/espalier/internal/cli/record"
)

func writeJSON(r record.Record) ([]byte, error) {
	if r.Best == nil {
		r.Best = []record.Candidate{}
	}
	return JSONLine(r)
}

// JSONLine encodes a value as one line.
func JSONLine[T any](value T) ([]byte, error) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return line.Bytes(), err
}
