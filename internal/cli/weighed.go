package cli

import (
	"context"
	"io"
	"iter"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/memory"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
)

// weighed yields what read finds in one file. An input too large for --max-memory fails when it is loaded.
func weighed[T any](
	a *app, file io.Reader, name string, read func(io.Reader, string) iter.Seq[T], failed func(string, error) T,
) iter.Seq[T] {
	return func(yield func(T) bool) {
		if a.isSmallNPY(file, name) {
			a.formats.add(format.CTC)
			read(file, name)(yield)
			return
		}
		g, err := a.memory.Gauge(file, name)
		if err != nil {
			yield(failed(text.Stem(name), err))
			return
		}
		a.formats.noteInput(g.Head, name)
		if ctc.Detect(g.Head, a.matrices.labels) {
			a.formats.add(format.CTC)
		}
		for item := range read(g, name) {
			if need := g.Take(); need > 0 {
				guard(&a.memory, &item, need)
			}
			if !yield(item) {
				return
			}
		}
	}
}

// guard makes the loading of an item fail unless need bytes are free.
func guard[T any](limit *memory.Limit, item *T, need int64) {
	switch item := any(item).(type) {
	case *format.Entry:
		load := item.Load
		item.Load = func() (format.Input, error) { return memory.Needing(limit, need, load) }
	case *source:
		load := item.load
		item.load = func() (content, error) { return memory.Needing(limit, need, load) }
	case *batch.Task:
		run := item.Run
		item.Run = func(ctx context.Context) (batch.Answer, error) {
			return memory.Needing(limit, need, func() (batch.Answer, error) { return run(ctx) })
		}
	}
}
