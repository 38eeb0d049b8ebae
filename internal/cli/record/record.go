// Package record is what the command says about one input, whatever form it is printed in.
package record

import "encoding/json"

// The statuses of an input.
const (
	StatusOK    = "ok"
	StatusEmpty = "empty"
	StatusLimit = "limit"
	StatusError = "error"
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

// DescribeStatus words the message of a result that is not exact, or not ok.
func (r Record) DescribeStatus() string {
	if r.Status == StatusOK {
		return "not exact: " + r.Message
	}
	return r.Status + ": " + r.Message
}
