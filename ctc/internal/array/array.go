package array

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/espalier/espalier/internal/text"
)

// MaxSize bounds a file, and each array of an archive once it is unpacked. It is
// some twelve hours of speech at fifty frames a second and 500 labels in float16.
const MaxSize = 2<<30 - 1

// Table is an array of two dimensions, by rows.
type Table struct {
	Cells   Cells
	Columns int
}

// Rows returns the number of rows.
func (t Table) Rows() int { return t.Cells.Len() / t.Columns }

// Batch is one array of a file: a table, or several, or the fault that it has.
type Batch struct {
	// Key is its name in an archive or a JSON object, and else empty.
	Key string
	// Len is the number of tables, and Table returns one of them.
	Len   int
	Table func(i int) Table
	// Doubt, unless empty, says how else its shape might be meant.
	Doubt string
	Err   error
}

func batchOf(key string, tables ...Table) Batch {
	return Batch{Key: key, Len: len(tables), Table: func(i int) Table { return tables[i] }}
}

const (
	shapeRemedy = "save the scores of every label in every frame, as frames by labels"
	noFrames    = "the matrix has no frames"
)

func tooLarge() error {
	return &text.Error{
		Cause:  fmt.Sprintf("the matrices here are larger than the limit of %d GiB", (MaxSize+1)>>30),
		Remedy: "save fewer in a file",
	}
}

// ReadAll returns the content of a file.
func ReadAll(r io.Reader) ([]byte, error) {
	expected := int64(0)
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			expected = info.Size()
		}
	}
	if expected > MaxSize {
		return nil, tooLarge()
	}
	content := bytes.NewBuffer(slices.Grow([]byte(nil), int(expected)+bytes.MinRead))
	if _, err := content.ReadFrom(io.LimitReader(r, MaxSize+1)); err != nil {
		return nil, err
	}
	if content.Len() > MaxSize {
		return nil, tooLarge()
	}
	return content.Bytes(), nil
}
