package ctc

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/ctc/internal/array"
	"github.com/espalier/espalier/internal/text"
)

// Entry is one matrix of a file.
type Entry struct {
	ID string
	// Load checks the numbers and makes the matrix. It may be called later, from any goroutine, and again.
	Load func() (m *Matrix, warnings []string, err error)
}

// Read yields the matrices of a .npy, .npz, CSV or JSON file, which may be compressed with gzip. The ID is the
// key in an archive, or else comes from the name; a batch of several adds -1, -2 and so on. A fault is
// an entry whose Load fails. Nothing is unpickled, and memory follows the file's bytes, not the shape it declares.
func Read(r io.Reader, name string, o Options) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for batch := range batches(r, name, o.Labels) {
			for i := range max(batch.Len, 1) {
				if !yield(entryOf(batch, i, name, o)) {
					return
				}
			}
		}
	}
}

// Detect reports whether a file that begins so is NumPy's, or with labels also whether it is a matrix as text.
func Detect(head []byte, labels *Labels) bool {
	return array.IsNPY(head) || text.IsNPZ(head) || labels != nil && (array.IsJSON(head) || array.IsCSV(head))
}

func batches(r io.Reader, name string, labels *Labels) iter.Seq[array.Batch] {
	only := func(b ...array.Batch) iter.Seq[array.Batch] { return slices.Values(b) }
	content, err := array.ReadAll(r)
	if err == nil && !array.IsNPY(content) && !array.IsZip(content) {
		var decoded *bufio.Reader
		decoded, err = text.Decode(bytes.NewReader(content))
		if err == nil {
			content, err = array.ReadAll(decoded)
		}
	}
	start := bytes.TrimSpace(content)
	switch {
	case err != nil:
		return only(array.Batch{Err: err})
	case array.IsZip(content):
		return array.ReadNPZ(content)
	case len(start) == 0 || array.IsNPY(content) || bytes.IndexByte(content, 0) >= 0,
		strings.EqualFold(filepath.Ext(name), ".npy") && !Detect(content, labels):
		return only(array.ReadNPY(content))
	case start[0] == '[' || start[0] == '{':
		return only(array.ReadJSON(content)...)
	}
	isLabel := func(name string) bool { return labels != nil && slices.Contains(labels.names, name) }
	return only(array.ReadCSV(text.NewLines(bytes.NewReader(content), name), isLabel))
}

func entryOf(batch array.Batch, i int, name string, o Options) Entry {
	id := cmp.Or(batch.Key, text.Stem(name))
	if batch.Len > 1 {
		id += "-" + strconv.Itoa(i+1)
	}
	fault := func(err error) error {
		fault := text.InFile(name, err)
		if fault.Remedy == "" {
			fault.Cause, fault.Remedy, _ = strings.Cut(fault.Cause, "; ")
		}
		if batch.Key != "" || batch.Len > 1 {
			fault.Cause = "in " + text.Quote(id) + ", " + fault.Cause
		}
		return fault
	}
	return Entry{ID: id, Load: func() (*Matrix, []string, error) {
		if batch.Err != nil {
			return nil, nil, fault(batch.Err)
		}
		var warnings []string
		if batch.Doubt != "" {
			warnings = append(warnings, name+": "+batch.Doubt)
		}
		table := batch.Table(i)
		if rows := unpaddedRows(table); batch.Len > 1 && rows < table.Rows() {
			warnings = append(warnings, name+": closing rows with the same number throughout were dropped as padding")
			table.Cells = table.Cells.Slice(0, rows*table.Columns)
		}
		m, err := fromCells(table.Cells, table.Columns, o)
		if err != nil {
			return nil, nil, fault(err)
		}
		return m, warnings, nil
	}}
}

// unpaddedRows counts the rows before those that only fill an item of a batch up to the longest.
// These hold 0, or minus infinity, or the -100 of Hugging Face's trainer.
func unpaddedRows(t array.Table) int {
	for rows := t.Rows(); rows > 0; rows-- {
		row := t.Cells.Slice((rows-1)*t.Columns, rows*t.Columns)
		lowest, highest := row.Extremes()
		value := row.At(lowest)
		if value != row.At(highest) || value != 0 && value > -100 && !math.IsInf(value, -1) {
			return rows
		}
	}
	return t.Rows()
}
