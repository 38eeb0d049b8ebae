package espalier

import (
	"iter"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
)

// FileError is a fault in a file. The readers of every package return one, as
// a *FileError that [errors.As] finds. Its fields are:
//
//	File         string // the path, or the name given to the reader
//	Line, Column int    // from 1, in characters; 0 if unknown
//	Cause        string // what is wrong
//	Remedy       string // what to do about it; may be empty
//
// If the file could not be opened it wraps the system's error, so that
// errors.Is(err, fs.ErrNotExist) holds of a missing one.
type FileError = text.Error

// OpenInputs yields the inputs of a file, as [ReadInputs] does, or those of a
// folder's files in the order of their names, without hidden files and
// subfolders. With labels, a folder that has matrices yields those alone.
// Files may be compressed with gzip, and are open only during the
// iteration. One that cannot be read yields an entry whose Load fails.
func OpenInputs(path string, o format.Options) iter.Seq[format.Entry] {
	return func(yield func(format.Entry) bool) {
		paths, err := filekind.List(path)
		if err != nil {
			yield(unreadableEntry(path, err))
			return
		}
		paths, _ = filekind.Matrices(paths, o.Matrix.Labels)
		for _, path := range paths {
			if !yieldInputsOfFile(path, o, yield) {
				return
			}
		}
	}
}

// yieldInputsOfFile reports whether the iteration goes on.
func yieldInputsOfFile(path string, o format.Options, yield func(format.Entry) bool) bool {
	file, err := filekind.Open(path)
	if err != nil {
		return yield(unreadableEntry(path, err))
	}
	defer file.Close()
	for entry := range ReadInputs(file, path, o) {
		if !yield(entry) {
			return false
		}
	}
	return true
}

func unreadableEntry(path string, err error) format.Entry {
	return format.Entry{ID: text.Stem(path), Load: func() (Input, error) { return Input{}, err }}
}

// LoadLM reads the n-gram model in an ARPA file or Sphinx's .lm.bin. See [ngram.Read].
func LoadLM(path string) (lm *ngram.Model, warnings []string, err error) {
	file, err := filekind.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	return ngram.Read(file, path)
}
