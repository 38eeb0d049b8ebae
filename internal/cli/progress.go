package cli

import (
	"context"
	"iter"
	"os"
	"slices"

	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/engine/progress"
)

// rereadable reports whether the arguments are plain files and folders, not pipes.
func rereadable(args []string) bool {
	return !slices.ContainsFunc(listFiles(args), func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
	})
}

// totalOf counts the items that come from args, unless that would use them up.
func totalOf[T any](args []string, items iter.Seq[T]) batch.Total {
	return func(tell func(int)) {
		if !rereadable(args) {
			return
		}
		// Counting reads every file. Until that is done, each stands for one input.
		if files := len(listFiles(args)); files > 1 {
			tell(files)
		}
		tell(progress.Count(items))
	}
}

// loopBar draws the progress of the loops of a command that runs no batch.
type loopBar struct {
	app   *app
	label string
	args  []string
}

// showingProgress returns a context whose loops, over what args name or over the samples, get a bar.
func (a *app) showingProgress(ctx context.Context, label string, args []string) context.Context {
	return progress.With(ctx, loopBar{app: a, label: label, args: args})
}

func (l loopBar) Begin(count func() int) {
	l.app.bar = batch.NewProgress(l.app.stderr, l.label, func(tell func(int)) {
		if rereadable(l.args) {
			tell(count())
		}
	})
}

func (l loopBar) Advance() {
	l.app.bar.Advance(1)
	l.app.bar.Show()
}

func (l loopBar) End() {
	l.app.bar.Hide()
	l.app.bar = nil
}
