package array

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// ReadCSV reads a row a line, with commas, semicolons, tabs or spaces between the numbers. It passes over
// # comments, a header that numbers or names the columns, and the row numbers that pandas puts under an empty name.
func ReadCSV(lines *text.Lines, isLabel func(string) bool) Batch {
	lines.FoldSpaces = true
	var table Table
	var header []string
	for lines.Next() {
		line := lines.Text()
		if isComment(line) {
			continue
		}
		if table.Columns == 0 && header == nil {
			header = asHeader(line, isLabel)
			if header != nil {
				continue
			}
		}
		if err := table.addRow(lines, line); err != nil {
			return Batch{Err: err}
		}
	}
	switch {
	case lines.Err() != nil:
		return Batch{Err: lines.Err()}
	case table.Columns == 0:
		return Batch{Err: &text.Error{Cause: noFrames, Remedy: shapeRemedy}}
	case header != nil && header[0] == "":
		table.dropRowNumbers()
	}
	return batchOf("", table)
}

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return line == "" || line[0] == '#' && !beginsWithCellError(line)
}

// beginsWithCellError knows what a spreadsheet saves of a formula that failed. Such a row is a frame, and a faulty one.
func beginsWithCellError(line string) bool {
	cellErrors := []string{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"}
	return slices.ContainsFunc(cellErrors, func(cell string) bool { return strings.HasPrefix(line, cell) })
}

// separatorOf prefers the semicolon and the tab, beside which a comma is a decimal point.
func separatorOf(line string) string {
	line = strings.TrimSpace(line)
	for _, separator := range []string{";", "\t", ","} {
		if strings.Contains(line, separator) {
			return separator
		}
	}
	return " "
}

func (t *Table) addRow(lines *text.Lines, line string) error {
	separator := separatorOf(line)
	before, offset := len(t.Cells.Doubles), 0
	for field := range strings.SplitSeq(strings.TrimRight(line, separator+" \t"), separator) {
		if field != "" || separator != " " && (separator != "\t" || offset > 0) {
			value, ok := parseNumber(field)
			if !ok {
				return lines.ErrorAt(offset, text.Quote(field)+" is not a number", "a line is one frame's scores")
			}
			t.Cells.Doubles = append(t.Cells.Doubles, value)
		}
		offset += len(field) + 1
	}
	columns := len(t.Cells.Doubles) - before
	switch {
	case before == 0:
		t.Columns = columns
	case columns != t.Columns:
		return lines.ErrorAt(0, unevenRow(columns, t.Columns), unevenRemedy)
	}
	return nil
}

const unevenRemedy = "every frame needs a score for each label; if the file was cut short, copy or save it again"

func unevenRow(columns, expected int) string {
	return fmt.Sprintf("this row has %d numbers, and the first has %d", columns, expected)
}

func parseNumber(field string) (float64, bool) {
	field = strings.Replace(strings.Trim(field, " \t\""), ",", ".", 1)
	value, err := strconv.ParseFloat(field, 64)
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}

// asHeader returns the names in a first line, or nil if it is a row of the matrix, sound or not.
func asHeader(line string, isLabel func(string) bool) []string {
	// The separator that gives most fields, since the labels themselves may hold the others.
	var names []string
	for _, separator := range ",;\t" {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes = separator, true
		if fields, _ := reader.Read(); len(fields) > len(names) {
			names = fields
		}
	}
	if len(names) < 2 {
		return nil
	}
	numbers := names
	if names[0] == "" {
		numbers = names[1:]
	}
	counts, named := len(names) > 2, false
	for i, name := range numbers {
		counts = counts && name == strconv.Itoa(i)
		_, isNumber := parseNumber(name)
		switch {
		case isNumber && !counts && !isLabel(name):
			return nil
		case !isNumber && name != "":
			named = true
		}
	}
	if counts || named && !strings.Contains(names[0], ".") {
		return names
	}
	return nil
}

// dropRowNumbers drops the first column if it counts the rows from 0.
func (t *Table) dropRowNumbers() {
	var rest []float64
	number := 0.0
	for row := range slices.Chunk(t.Cells.Doubles, t.Columns) {
		if row[0] != number || len(row) == 1 {
			return
		}
		rest = append(rest, row[1:]...)
		number++
	}
	t.Cells.Doubles = rest
	t.Columns--
}

// sampledLines is how many lines tell whether a file is CSV.
const sampledLines = 8

// IsCSV reports whether at least half of the first lines of a text are mostly numbers, and several.
func IsCSV(head []byte) bool {
	rows, others := 0, 0
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if isComment(string(line)) {
			continue
		}
		fields := strings.FieldsFunc(string(line), func(r rune) bool { return strings.ContainsRune(",; \t", r) })
		all := len(fields)
		numbers := len(slices.DeleteFunc(fields, func(field string) bool {
			_, isNumber := parseNumber(field)
			return !isNumber
		}))
		if numbers > 1 && 3*numbers >= 2*all {
			rows++
		} else {
			others++
		}
		if rows+others == sampledLines {
			break
		}
	}
	return rows > 0 && rows >= others
}
