package ctc

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

const (
	// maxLabels is four times the largest vocabulary of word pieces in use.
	maxLabels = 1 << 20

	labelForms = `give a JSON list, a JSON map from label to column, a label a line, or "label column" lines`
)

// jsonLabels matches the beginning of a list or map of strings, and not a label such as [PAD].
var jsonLabels = regexp.MustCompile(`^\s*(\[\s*(["'].|null|\[\s*["0-9-])|\{\s*["'].)`)

// ReadLabels reads a JSON list, a JSON map from label to column (vocab.json), a label
// a line, or lines of a label and its column (tokens.txt). The name appears in messages.
func ReadLabels(r io.Reader, name string) (l *Labels, warnings []string, err error) {
	in := text.NewLines(r, name)
	in.KeepMarks = true
	var lines []string
	for in.Next() {
		if len(lines) > maxLabels {
			return nil, nil, in.ErrorAt(0, fmt.Sprintf("there are more labels than the limit of %d", maxLabels), labelForms)
		}
		lines = append(lines, in.Text())
	}
	if in.Err() != nil {
		return nil, nil, in.Err()
	}
	all := len(lines)
	for len(lines) > 0 && (lines[len(lines)-1] == "" || lines[len(lines)-1] == "\x1a") {
		lines = lines[:len(lines)-1]
	}
	var names []string
	content := strings.Join(lines, "\n")
	byLine := false
	switch {
	case jsonLabels.MatchString(content) || strings.HasSuffix(strings.ToLower(name), ".json") && content != "":
		names, err = labelsOfJSON(strings.TrimSuffix(content, "\x1a"))
	case isNumbered(lines):
		names, err = labelsOfPairs(lines)
	default:
		names, byLine = labelsOfLines(lines), true
	}
	if err == nil && len(names) == 0 {
		err = &text.Error{Cause: "there are no labels here", Remedy: labelForms}
	}
	if err != nil {
		return nil, nil, text.InFile(name, err)
	}
	l = NewLabels(names)
	l.endsEmpty = byLine && len(lines) < all
	return l, in.Warnings, nil
}

func labelsOfJSON(content string) ([]string, error) {
	var list []string
	err := json.Unmarshal([]byte(content), &list)
	if err == nil {
		return list, nil
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		before := content[:max(syntax.Offset-1, 0)]
		line := before[strings.LastIndexByte(before, '\n')+1:]
		return nil, &text.Error{
			Line:   strings.Count(before, "\n") + 1,
			Column: text.Column(line, len(line)),
			Cause:  "this is not JSON: " + syntax.Error(),
			Remedy: "write the labels with json.dump",
		}
	}
	var columns map[string]int
	if json.Unmarshal([]byte(content), &columns) == nil {
		var placed []placedLabel
		for _, label := range slices.Sorted(maps.Keys(columns)) {
			placed = append(placed, placedLabel{label: label, column: columns[label]})
		}
		return arrange(placed, "add it; Hugging Face keeps some in added_tokens.json")
	}
	var labels map[int]string
	if json.Unmarshal([]byte(content), &labels) == nil {
		var placed []placedLabel
		for column, label := range labels {
			placed = append(placed, placedLabel{label: label, column: column})
		}
		return arrange(placed, "add it")
	}
	return nil, &text.Error{
		Cause:  "this JSON is neither a list of labels nor a map from label to column",
		Remedy: "save the vocabulary alone, as with json.dump(tokenizer.get_vocab(), file)",
	}
}

// cutNumber parts a line before its last field, if that is a number. A label of nothing but spaces is a space.
func cutNumber(line string) (label, number string, found bool) {
	line = strings.TrimRight(line, " \t")
	gap := strings.LastIndexAny(line, " \t")
	if _, err := strconv.ParseFloat(line[gap+1:], 64); gap < 0 || err != nil {
		return "", "", false
	}
	label = strings.Trim(line[:gap], " \t")
	if label == "" && line[0] == ' ' {
		label = " "
	}
	return label, line[gap+1:], true
}

func isNumbered(lines []string) bool {
	numbered, others := 0, 0
	for _, line := range lines {
		if _, _, found := cutNumber(line); found {
			numbered++
		} else if line != "" {
			others++
		}
	}
	return numbered > others
}

func labelsOfPairs(lines []string) ([]string, error) {
	var placed []placedLabel
	var inOrder []string
	scored := false
	for i, line := range lines {
		if strings.TrimSpace(line) == "" {
			continue
		}
		label, number, found := cutNumber(line)
		if !found {
			cause := "the label " + text.Quote(line) + " has no column, as the others have"
			return nil, &text.Error{Line: i + 1, Cause: cause, Remedy: "put its number after it"}
		}
		column, err := strconv.Atoi(number)
		scored = scored || err != nil || column < 0
		placed = append(placed, placedLabel{label: label, column: column, line: i + 1})
		inOrder = append(inOrder, label)
	}
	if scored { // SentencePiece's .vocab has the pieces in order, each with a score
		return inOrder, nil
	}
	names, err := arrange(placed, "add it, or if the numbers are counts, list the labels alone in the model's order")
	// Kaldi and k2 list their disambiguation symbols last, from #0, and no model has columns for them.
	if first := slices.Index(names, "#0"); first > 0 && names[len(names)-1] == "#"+strconv.Itoa(len(names)-1-first) {
		names = names[:first]
	}
	return names, err
}

func labelsOfLines(lines []string) []string {
	for i, line := range lines {
		if label := strings.TrimRight(line, " \t"); label != "" {
			lines[i] = label
		} else if line != "" {
			lines[i] = line[:1]
		}
	}
	return lines
}

// placedLabel is a label with the column that a file gives it. The line is 0 if it is not known.
type placedLabel struct {
	label        string
	column, line int
}

// arrange puts labels in the order of their columns, which must count from 0 without a gap.
func arrange(placed []placedLabel, remedyForGap string) ([]string, error) {
	slices.SortStableFunc(placed, func(a, b placedLabel) int { return cmp.Compare(a.column, b.column) })
	names := make([]string, len(placed))
	for column, p := range placed {
		switch {
		case p.column < 0:
			cause := fmt.Sprintf("the label %s has the column %d", text.Quote(p.label), p.column)
			return nil, &text.Error{Line: p.line, Cause: cause, Remedy: "number the columns from 0"}
		case p.column > column:
			return nil, &text.Error{Cause: fmt.Sprintf("column %d has no label", column), Remedy: remedyForGap}
		case p.column < column:
			cause := fmt.Sprintf("the labels %s and %s both have the column %d",
				text.Quote(names[column-1]), text.Quote(p.label), p.column)
			return nil, &text.Error{Line: p.line, Cause: cause, Remedy: "give each its own"}
		}
		names[column] = p.label
	}
	return names, nil
}
