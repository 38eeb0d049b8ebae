package render

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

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
	if err != nil || len(candidates) == 0 || r.Best[0].Features == nil {
		return out.Bytes(), err
	}
	return withFeatures(out.String(), r.Best), nil
}

// withFeatures replaces the one feature of each line. No id or word holds the separator.
func withFeatures(list string, best []record.Candidate) (out []byte) {
	const separator, featureField = "|||", 2
	for i, line := range slices.Collect(strings.Lines(list)) {
		fields := strings.Split(line, separator)
		fields[featureField] = " " + spellFeatures(best[i].Features) + " "
		out = append(out, strings.Join(fields, separator)...)
	}
	return out
}

func spellFeatures(f *record.Features) string {
	return fmt.Sprintf("Input= %v Grammar= %v LM= %v Length= %d",
		f.Input.Rounded(), f.Grammar.Rounded(), f.LM.Rounded(), f.Length)
}
