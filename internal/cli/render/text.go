package render

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/cli/record"
)

// textDecimals is how finely scores are shown to people.
const textDecimals = 4

func writeText(r record.Record) ([]byte, error) {
	var out bytes.Buffer
	line := func(parts ...string) { out.WriteString(Printable(strings.Join(parts, "")) + "\n") }
	indent := "  "
	switch {
	case r.Status != record.StatusOK:
		r.Message = strings.TrimPrefix(r.Message, r.ID+": ") // a file's name may be its id
		line(r.ID, ": ", r.DescribeStatus())
	case r.Kind != "":
		line(r.ID, ": ", r.Kind)
	case len(r.Best) == 0:
		line(r.ID, ": ok")
	}
	if len(r.Sizes) > 0 {
		var sizes []string
		for _, name := range slices.Sorted(maps.Keys(r.Sizes)) {
			sizes = append(sizes, strings.ReplaceAll(name, "_", " ")+" "+string(r.Sizes[name]))
		}
		line(indent, strings.Join(sizes, ", "))
	}
	for i, c := range r.Best {
		heading := r.ID
		if r.Kind != "" {
			heading = indent + "best"
		}
		if len(r.Best) > 1 {
			heading += " #" + strconv.Itoa(i+1)
		}
		line(heading, ": ", strings.Join(c.Words, " "))
		for _, detail := range details(c, r.ShowGap) {
			line(indent, detail)
		}
	}
	if r.Total != nil && r.Status != record.StatusEmpty {
		line(indent, "total ", r.Total.Format(textDecimals))
	}
	if r.Count != "" {
		line(indent, "count ", r.Count)
	}
	for _, defect := range r.Defects {
		line(indent, "defect: ", defect)
	}
	if r.Status == record.StatusOK && (!r.Exact || r.Message != "") {
		line(indent, r.DescribeStatus())
	}
	if r.Bound != nil && len(r.Best) > 0 {
		line(indent, describeBound(*r.Bound, r.Best[0].Score))
	}
	return out.Bytes(), nil
}

func describeBound(bound, best record.Score) string {
	switch distance := (bound - best).Format(textDecimals); distance {
	case "inf":
		return "bound inf: a candidate may be better by any amount"
	case "0":
		return "bound " + bound.Format(textDecimals) + ": no candidate is better"
	default:
		return "bound " + bound.Format(textDecimals) + ": no candidate is better by more than " + distance
	}
}

func details(c record.Candidate, showGap bool) []string {
	lines := []string{"score " + c.Score.Format(textDecimals)}
	input := c.InputScore.Format(textDecimals)
	model := c.ModelScore.Format(textDecimals)
	if input != "0" && model != "0" {
		lines[0] += " (input " + input + ", model " + model + ")"
	}
	if showGap {
		lines[0] += ", gap " + c.Gap.Format(textDecimals)
	}
	if c.Confidence != nil {
		lines = append(lines, describeConfidence(c))
	}
	for _, e := range c.Edits {
		lines = append(lines, describeEdit(e))
	}
	add := func(heading, content string) {
		if content != "" {
			lines = append(lines, heading+content)
		}
	}
	add("", c.Tree)
	add("derivation ", c.Derivation)
	add("input ", c.InputTree)
	add("outputs ", strings.Join(c.Outputs, " "))
	if c.Features != nil {
		add("features ", spellFeatures(c.Features))
	}
	for _, slot := range c.Slots {
		lines = append(lines, strings.TrimSpace("slot "+slot.Tag+": "+strings.Join(slot.Words, " ")))
	}
	return lines
}

// probability keeps three digits, however small it is.
func probability(p record.Score) string { return strconv.FormatFloat(float64(p), 'g', 3, 64) }

// describeConfidence names only the words that are in doubt.
func describeConfidence(c record.Candidate) string {
	var doubts []string
	for i, confidence := range c.WordConfidences {
		if shown := probability(confidence); shown != "1" {
			doubts = append(doubts, c.Words[i]+" "+shown)
		}
	}
	line := "confidence " + probability(*c.Confidence)
	if len(doubts) > 0 {
		line += " (" + strings.Join(doubts, ", ") + ")"
	}
	return line
}

func describeEdit(e record.Edit) string {
	switch {
	case e.From == "":
		return fmt.Sprintf("edit: %s %q at word %d", e.Op, e.To, e.Position+1)
	case e.To == "":
		return fmt.Sprintf("edit: %s %q before word %d", e.Op, e.From, e.Position+1)
	}
	return fmt.Sprintf("edit: %s %q -> %q at word %d", e.Op, e.From, e.To, e.Position+1)
}
