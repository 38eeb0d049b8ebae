package render

import (
	"bytes"

	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/lattice/format"
)

func writeNBest(r record.Record) ([]byte, error) {
	var candidates []format.Candidate
	for _, c := range accepted(r) {
		candidates = append(candidates, format.Candidate{Words: c.Words, Score: c.Score.Rounded()})
	}
	var out bytes.Buffer
	w, err := format.NewWriter(&out, format.NBest, format.WriteOptions{})
	if err == nil {
		err = w.WriteCandidates(r.ID, candidates)
	}
	return out.Bytes(), err
}
