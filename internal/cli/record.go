package cli

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/cli/flagnames"
)

// record is the result for one input. Scripts rely on its JSON names.
type record struct {
	ID      string          `json:"id"`
	Status  string          `json:"status"`
	Exact   bool            `json:"exact"`
	Message string          `json:"message,omitempty"`
	Best    []candidate     `json:"best"`
	Total   *score          `json:"total,omitempty"`
	Count   string          `json:"count,omitempty"`
	Stats   stats           `json:"stats"`
	Kind    string          `json:"kind,omitempty"`
	Sizes   map[string]size `json:"sizes,omitempty"`
	Defects []string        `json:"defects,omitempty"`
}

type candidate struct {
	Score      score    `json:"score"`
	InputScore score    `json:"input_score"`
	ModelScore score    `json:"model_score"`
	Words      []string `json:"words"`
	Tree       string   `json:"tree,omitempty"`
	Derivation string   `json:"derivation,omitempty"`
	InputTree  string   `json:"input_tree,omitempty"`
	Outputs    []string `json:"outputs,omitempty"`
	Edits      []edit   `json:"edits,omitempty"`
}

type edit struct {
	Op       string `json:"op"`
	Position int    `json:"position"`
	From     string `json:"from,omitempty"`
	To       string `json:"to,omitempty"`
}

type stats struct {
	Segments int `json:"segments"`
	Items    int `json:"items"`
}

// size is a whole number of any length.
type size = json.Number

// score is a natural logarithm.
type score float64

// format rounds to a number of decimals and drops the zeros that end them.
func (s score) format(decimals int) string {
	if math.IsInf(float64(s), 0) {
		return map[bool]string{true: "inf", false: "-inf"}[s > 0]
	}
	digits := bytes.TrimRight(bytes.TrimRight(strconv.AppendFloat(nil, float64(s), 'f', decimals, 64), "0"), ".")
	if string(digits) == "-0" {
		return "0"
	}
	return string(digits)
}

// resultDecimals is how finely results give scores. The rest is rounding, which would differ between machines.
const resultDecimals = 10

// rounded is the number that JSON shows.
func (s score) rounded() float64 {
	x, _ := strconv.ParseFloat(s.format(resultDecimals), 64) // format writes only what this reads
	return x
}

func (s score) MarshalJSON() ([]byte, error) {
	switch {
	case math.IsInf(float64(s), 1):
		return []byte(`"inf"`), nil
	case !(s >= -math.MaxFloat64):
		return []byte("null"), nil
	}
	return []byte(s.format(resultDecimals)), nil
}

func newRecord(id string, result espalier.Result) record {
	r := record{ID: id, Status: statusOK, Exact: result.Exact, Message: flagnames.Translate(result.Message),
		Total: (*score)(result.Total), Stats: stats{Segments: result.Stats.Segments, Items: result.Stats.Items}}
	if result.Empty {
		r.Status = statusEmpty
	}
	if result.Count != nil {
		r.Count = result.Count.String()
	}
	for _, c := range result.Best {
		best := candidate{Score: score(c.Score), InputScore: score(c.InputScore), ModelScore: score(c.ModelScore), Words: c.Words,
			Tree: brackets(c.Tree), Derivation: brackets(c.Derivation), InputTree: brackets(c.InputTree), Outputs: c.Outputs}
		for _, e := range c.Edits {
			best.Edits = append(best.Edits, edit(e))
		}
		r.Best = append(r.Best, best)
	}
	return r
}

func brackets(t *forest.Tree) string {
	if t == nil {
		return ""
	}
	return t.String()
}

// jsonLine encodes a value that has only strings, numbers and lists of them, which cannot fail.
func jsonLine[T any](value T) []byte {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
	return line.Bytes()
}
