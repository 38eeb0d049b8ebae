// Package record is what the command says about one input, whatever form it is printed in.
package record

import "encoding/json"

// The statuses of an input.
const (
	StatusOK    = "ok"
	StatusEmpty = "empty"
	// StatusRejected is that of a result whose gap is too wide. It has its candidates all the same.
	StatusRejected = "rejected"
	StatusLimit    = "limit"
	StatusError    = "error"
)

// Record is the result for one input. Scripts rely on its JSON names.
type Record struct {
	ID      string          `json:"id"`
	Status  string          `json:"status"`
	Exact   bool            `json:"exact"`
	Message string          `json:"message,omitempty"`
	Best    []Candidate     `json:"best"`
	Bound   *Score          `json:"bound,omitempty"`
	Total   *Score          `json:"total,omitempty"`
	Count   string          `json:"count,omitempty"`
	Stats   Stats           `json:"stats"`
	Kind    string          `json:"kind,omitempty"`
	Sizes   map[string]Size `json:"sizes,omitempty"`
	Defects []string        `json:"defects,omitempty"`
	// ShowGap asks for gaps in the form for people.
	ShowGap bool `json:"-"`
}

// Candidate is one derivation.
type Candidate struct {
	Score      Score    `json:"score"`
	InputScore Score    `json:"input_score"`
	ModelScore Score    `json:"model_score"`
	Words      []string `json:"words"`
	Tree       string   `json:"tree,omitempty"`
	Derivation string   `json:"derivation,omitempty"`
	InputTree  string   `json:"input_tree,omitempty"`
	Outputs    []string `json:"outputs,omitempty"`
	Edits      []Edit   `json:"edits,omitempty"`

	Gap             Score      `json:"gap"`
	Times           [][2]Score `json:"times,omitzero"`
	Slots           []Slot     `json:"slots,omitempty"`
	Confidence      *Score     `json:"confidence,omitempty"`
	WordConfidences []Score    `json:"word_confidences,omitzero"`
	Features        *Features  `json:"features,omitempty"`
}

// Slot is a tag, and the words that it covers.
type Slot struct {
	Tag   string   `json:"tag"`
	Words []string `json:"words"`
	From  int      `json:"from"`
	To    int      `json:"to"`
}

// Edit is one difference between the input and a candidate.
type Edit struct {
	Op       string `json:"op"`
	Position int    `json:"position"`
	From     string `json:"from,omitempty"`
	To       string `json:"to,omitempty"`
}

// Stats says what ran, and how much work it did.
type Stats struct {
	Segments int    `json:"segments"`
	Items    int    `json:"items"`
	Method   string `json:"method,omitempty"`
}

// Size is a whole number of any length.
type Size = json.Number

// Failed reports whether a status is that of an input which got no answer.
func Failed(status string) bool { return status == StatusError || status == StatusLimit }

// DescribeStatus words the message of a result that has one.
func (r Record) DescribeStatus() string {
	switch {
	case r.Status == StatusOK && r.Exact:
		return "note: " + r.Message
	case r.Status == StatusOK:
		return "not exact: " + r.Message
	case r.Status == StatusRejected && !r.Exact:
		return "rejected, not exact: " + r.Message
	}
	return r.Status + ": " + r.Message
}
