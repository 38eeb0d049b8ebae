package record

import (
	"context"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
)

// Summary returns the record of a result without its candidates.
func Summary(id string, result espalier.Result) Record {
	r := Record{
		ID:      id,
		Status:  StatusOK,
		Exact:   result.Exact,
		Message: result.Message,
		Bound:   (*Score)(result.Bound),
		Total:   (*Score)(result.Total),
		Stats:   Stats{Segments: result.Stats.Segments, Items: result.Stats.Items, Method: result.Stats.Method},
	}
	if result.Empty {
		r.Status = StatusEmpty
	}
	if result.Rejected {
		r.Status = StatusRejected
	}
	if result.Count != nil {
		r.Count = result.Count.String()
	}
	return r
}

// New returns the whole record of a result, within the limits of ctx.
func New(ctx context.Context, id string, result espalier.Result) (r Record, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	r = Summary(id, result)
	for _, c := range result.Best {
		best := newCandidate(c)
		meter.Spend(best.Bytes())
		r.Best = append(r.Best, best)
	}
	return r, nil
}

func newCandidate(c espalier.Candidate) Candidate {
	best := Candidate{
		Score:      Score(c.Score),
		InputScore: Score(c.InputScore),
		ModelScore: Score(c.ModelScore),
		Words:      c.Words,
		Tree:       brackets(c.Tree),
		Derivation: brackets(c.Derivation),
		InputTree:  brackets(c.InputTree),
		Outputs:    c.Outputs,
		Gap:        Score(c.Gap),
		Confidence: (*Score)(c.Confidence),
	}
	if c.Times != nil {
		best.Times = make([][2]Score, len(c.Times))
	}
	for i, time := range c.Times {
		best.Times[i] = [2]Score{Score(time[0]), Score(time[1])}
	}
	if c.WordConfidences != nil {
		best.WordConfidences = make([]Score, len(c.WordConfidences))
	}
	for i, confidence := range c.WordConfidences {
		best.WordConfidences[i] = Score(confidence)
	}
	for _, slot := range c.Slots {
		best.Slots = append(best.Slots, Slot(slot))
	}
	for _, e := range c.Edits {
		best.Edits = append(best.Edits, Edit{Op: e.Op, Position: e.Position, From: e.From, To: e.To})
	}
	return best
}

func brackets(t *forest.Tree) string {
	if t == nil {
		return ""
	}
	return t.String()
}

// Bytes estimates the length of the candidate in JSON, its longest form.
func (c *Candidate) Bytes() int {
	const fieldBytes, editBytes, numberBytes = 128, 64, 12 // of names, numbers and punctuation
	n := fieldBytes + len(c.Tree) + len(c.Derivation) + len(c.InputTree) + editBytes*len(c.Edits)
	n += numberBytes * (2*len(c.Times) + len(c.WordConfidences))
	for _, slot := range c.Slots {
		n += editBytes + len(slot.Tag) + WordBytes(slot.Words)
	}
	return n + WordBytes(c.Words) + WordBytes(c.Outputs)
}

// WordBytes estimates the length of a list of words in JSON.
func WordBytes(words []string) int {
	n := 0
	for _, word := range words {
		n += len(word) + len(`"",`)
	}
	return n
}
