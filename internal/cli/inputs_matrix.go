package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
)

func (f *inputFlags) addMatrix(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.labelsPath, "labels", "", "`FILE` with the labels of a CTC matrix's columns")
	flags.Func("blank", "column `N` of the blank, from 0; -1 is the last (default: the empty label, <blank> or <blk>)",
		func(s string) error {
			column, err := strconv.Atoi(s)
			if err != nil || column < -1 {
				return errors.New("write the number of a column, from 0, or -1 for the last")
			}
			f.Matrix.Blank = &column
			return nil
		})
	addChoice(command, &f.Matrix.Values, "values", "what a matrix holds, by default told from its rows",
		string(ctc.Logits), string(ctc.Probabilities), string(ctc.LogProbabilities))
	const frameUsage = "length `X` of a frame (default: 0.01 for Kaldi and Sphinx; a matrix's times count frames)"
	flags.Func("frame-seconds", frameUsage, func(s string) error {
		return (*positive)(&f.Matrix.FrameSeconds).Set(s)
	})
}

func (f *inputFlags) loadLabels(a *app) (err error) {
	if f.labelsPath == "" {
		return nil
	}
	f.Matrix.Labels, err = readFile(a, f.labelsPath, warning(a, ctc.ReadLabels))
	a.matrices.labels = f.Matrix.Labels
	a.matrices.labelsPath = f.labelsPath
	return err
}

// warning returns a reader that prints the warnings of another.
func warning[T any](
	a *app, read func(io.Reader, string) (T, []string, error),
) func(io.Reader, string) (T, error) {
	return func(r io.Reader, name string) (T, error) {
		content, warnings, err := read(r, name)
		a.warn(warnings...)
		return content, err
	}
}

// matrixFiles tells matrices from the files that lie beside them, in a run with labels.
type matrixFiles struct {
	labels     *ctc.Labels
	labelsPath string
	// named has the folders whose other files were named. Inputs are listed again to count them, and by EM.
	named sync.Map
}

// inputFiles is listFiles, but with labels a folder of matrices stands for those alone.
func (a *app) inputFiles(args []string) (paths []string) {
	if a.matrices.labels == nil {
		return listFiles(args)
	}
	isLabels := func(path string) bool {
		return filepath.Base(path) == filepath.Base(a.matrices.labelsPath) && samePath(path, a.matrices.labelsPath)
	}
	for _, arg := range args {
		files := listFiles([]string{arg})
		if len(files) > 1 || len(args) > 1 { // as a shell's * brings it too
			files = slices.DeleteFunc(files, isLabels)
		}
		if len(files) > 1 {
			var others []string
			files, others = filekind.Matrices(files, a.matrices.labels)
			if _, again := a.matrices.named.LoadOrStore(arg, true); others != nil && !again {
				a.warn(arg + ": passed over, as they are not matrices: " + text.Abridge(others, filepath.Base))
			}
		}
		paths = append(paths, files...)
	}
	return paths
}

// isSmallNPY reports whether a file is a matrix that needs no decoding or weighing. Those cost more than reading it.
func (a *app) isSmallNPY(r io.Reader, name string) bool {
	file, isFile := r.(*os.File)
	if !isFile || filepath.Ext(name) != ".npy" {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular() && a.memory.HasRoomFor(info.Size())
}
