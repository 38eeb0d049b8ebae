package jsonl

import (
	"bytes"
	"encoding/json"
	"errors"
)

// Line returns the object of a lattice or forest, without a newline.
func Line(id string, in Input) (line []byte, err error) {
	object := Object{ID: ID(id)}
	switch {
	case in.Lattice != nil:
		object.Lattice, err = marshal(objectOfLattice(in.Lattice))
	case in.Forest != nil && !in.Forest.Adjoins():
		object.Forest, err = marshal(objectOfForest(in.Forest))
	default:
		err = errors.New("jsonl holds only lattices, and forests without adjunction")
	}
	if err != nil {
		return nil, err
	}
	return marshal(object)
}

// marshal leaves words such as <unk> readable.
func marshal[T any](value T) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSuffix(out.Bytes(), []byte("\n")), err
}
