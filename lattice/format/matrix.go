package format

import (
	"io"
	"path/filepath"

	"github.com/espalier/espalier/ctc"
)

// isMatrixFile reports whether a file is known to hold matrices before it is looked at.
// It then goes to their reader as it is, which can size its buffer by the file.
func isMatrixFile(name string, format Format) bool {
	return format == CTC || format == "" && filepath.Ext(name) == ".npy"
}

func yieldMatrices(r io.Reader, name string, o ctc.Options, yield func(Entry) bool) {
	for entry := range ctc.Read(r, name, o) {
		load := func() (Input, error) {
			m, warnings, err := entry.Load()
			return Input{Matrix: m, Warnings: warnings}, err
		}
		if !yield(Entry{ID: entry.ID, Load: load}) {
			return
		}
	}
}
