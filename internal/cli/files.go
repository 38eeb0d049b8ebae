package cli

import (
	"context"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/memory"
	"github.com/espalier/espalier/internal/cli/output"
	"github.com/espalier/espalier/internal/cli/shard"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
)

// open opens a file, or standard input for "-".
func (a *app) open(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(a.stdin), nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, &text.Error{File: path, Cause: "this is a folder", Remedy: "name a file in it"}
	}
	file, err := filekind.Open(path)
	if err != nil {
		return nil, explainPath(path, err)
	}
	return file, nil
}

// explainPath gives a better remedy for an argument that was never meant as a path.
func explainPath(path string, err error) error {
	fault := text.InFile(path, err)
	switch kind, _, found := strings.Cut(path, ":"); {
	case found && slices.Contains([]string{"ark", "ark,t", "scp"}, kind):
		fault.Remedy = "name the file by its path alone, without " + kind + ": or a command; it may be binary or gzipped"
	case strings.Contains(path, " ") && !strings.ContainsAny(path, `/\`) && len(filepath.Ext(path)) < 2:
		fault.Remedy = "check the path, or if this is a sentence, pipe it in: echo 'a sentence' | espalier ... -"
	}
	return fault
}

// readFile reads a file without which the run cannot go on, such as a model.
func readFile[T any](a *app, path string, read func(r io.Reader, name string) (T, error)) (content T, err error) {
	file, err := a.open(path)
	if err != nil {
		return content, err
	}
	defer file.Close()
	_, compiledLater := any(content).(*espalier.Grammar) // out of the watch's sight
	return memory.Watch(&a.memory, a.interrupted, path, func() (none T, _ error) {
		g, err := a.memory.Gauge(file, path)
		if err != nil {
			return none, err
		}
		g.Watched = !compiledLater
		if compiledLater {
			a.formats.noteGrammar(g.Head, path)
		}
		return read(g, path)
	})
}

// listFiles replaces each folder by the files in it, in the order of their
// names and without hidden ones. A folder with none stays, to be reported.
func listFiles(args []string) (paths []string) {
	for _, arg := range args {
		files, err := filekind.List(arg)
		if arg == "-" || err != nil {
			files = []string{arg}
		}
		paths = append(paths, files...)
	}
	return paths
}

// eachInFiles yields what read finds in each file and the shard selects. A file
// that cannot be opened yields what failed makes of the error.
func eachInFiles[T any](
	a *app, args []string, s shard.Shard, read func(io.Reader, string) iter.Seq[T], failed func(id string, err error) T,
) iter.Seq[T] {
	return func(yield func(T) bool) {
		place := -1
		offer := func(item T) bool {
			place++
			return !s.Selects(place) || yield(item)
		}
		inFile := func(path string) bool {
			if info, err := os.Stat(path); path != "-" && err == nil && info.IsDir() {
				err := &text.Error{
					File:   path,
					Cause:  "this folder has no files that can be read",
					Remedy: "name the folder that holds the inputs",
				}
				return offer(failed(text.Stem(path), err))
			}
			file, err := a.open(path)
			if err != nil {
				return offer(failed(text.Stem(path), err))
			}
			defer file.Close()
			for item := range weighed(a, file, path, read, failed) {
				if !offer(item) {
					return false
				}
			}
			return true
		}
		for _, path := range a.inputFiles(args) {
			if !inFile(path) {
				return
			}
		}
	}
}

// writeWhole gives write standard output, or a file that appears only when it is complete.
func (a *app) writeWhole(ctx context.Context, path string, write func(io.Writer) error) error {
	return output.WriteWhole(ctx, a.stdout, path, write)
}
