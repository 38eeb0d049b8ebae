package filekind

import (
	"path/filepath"

	"github.com/espalier/espalier/ctc"
)

// Matrices parts the files of a folder into those that hold matrices and the rest, such as
// their labels, images and transcripts. Without labels, or if there is no matrix, it keeps them all.
func Matrices(paths []string, labels *ctc.Labels) (kept, others []string) {
	if labels == nil {
		return paths, nil
	}
	for _, path := range paths {
		if extension := filepath.Ext(path); extension == ".npy" || extension == ".npz" || ctc.Detect(Head(path), labels) {
			kept = append(kept, path)
		} else {
			others = append(others, path)
		}
	}
	if kept == nil {
		return paths, nil
	}
	return kept, others
}
