package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/output"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/cli/render"
	"github.com/espalier/espalier/internal/tool/convert"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

// errNothingConverted keeps an older output from being replaced by nothing.
var errNothingConverted = errors.New("every input failed")

// encoder converts one source at a time to bytes.
type encoder struct {
	*convert.Writer
	buffer bytes.Buffer
}

func (c *conversion) newEncoder() (e *encoder, err error) {
	e = new(encoder)
	e.Writer, err = convert.NewWriter(&e.buffer, c.Options, c.form)
	return e, err
}

func (e *encoder) encode(ctx context.Context, s source) (batch.Answer, error) {
	loaded, err := s.load()
	if err != nil {
		return batch.Answer{}, err
	}
	e.buffer = bytes.Buffer{}
	if loaded.grammar != nil {
		err = e.WriteGrammar(ctx, s.id, loaded.grammar)
	} else {
		err = e.WriteInput(ctx, s.id, loaded.Input)
	}
	return batch.Answer{Status: record.StatusOK, Output: e.buffer.Bytes(), Warnings: loaded.Warnings}, err
}

// convertAll writes the sources to the output, and their word table beside it.
func (c *conversion) convertAll(ctx context.Context, a *app, args []string, sources iter.Seq[source]) error {
	if c.tablePath == "" {
		return c.write(ctx, a, args, mapped(sources, func(s source) batch.Task {
			return batch.Task{ID: s.id, Run: func(ctx context.Context) (batch.Answer, error) {
				own, err := c.newEncoder()
				if err != nil {
					return batch.Answer{}, err
				}
				return own.encode(ctx, s)
			}}
		}))
	}
	c.limits.workers = 1 // words are numbered in the order they come
	// The table is opened first, so that no lattice is written in numbers that nothing explains.
	return a.writeWhole(ctx, c.tablePath, func(table io.Writer) error {
		c.form.Table, c.form.Symbols = table, c.inputs.Symbols
		shared, err := c.newEncoder()
		if err != nil {
			return err
		}
		tasks := mapped(sources, func(s source) batch.Task {
			return batch.Task{
				ID:  s.id,
				Run: func(ctx context.Context) (batch.Answer, error) { return shared.encode(ctx, s) },
			}
		})
		if err := c.write(ctx, a, args, tasks); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		return shared.Close()
	})
}

func mapped[A, B any](items iter.Seq[A], change func(A) B) iter.Seq[B] {
	return func(yield func(B) bool) {
		for item := range items {
			if !yield(change(item)) {
				return
			}
		}
	}
}

func (c *conversion) write(ctx context.Context, a *app, args []string, tasks iter.Seq[batch.Task]) error {
	b := c.limits.newBatch(a, io.Discard, totalOf(args, tasks))
	b.Failure = c.failure
	run := func(out io.Writer) error {
		b.Out = out
		err := b.Run(ctx, tasks)
		switch {
		case err != nil || ctx.Err() != nil:
		case len(b.Statuses) == 0:
			a.warn("there was no input to convert")
		case b.Statuses[record.StatusOK] == 0:
			return errNothingConverted
		}
		return err
	}
	switch {
	case isFolder(c.outputPath):
		if err := os.MkdirAll(c.outputPath, 0o777); err != nil {
			return output.DescribeError(err)
		}
		tasks = mapped(tasks, c.toOwnFile(a, args))
		return run(io.Discard)
	case convert.HoldsOne(c.To):
		var only []batch.Task
		for t := range tasks {
			only = append(only, t)
			if len(only) > 1 {
				return misuse(fmt.Sprintf("there are several inputs, and a file of %s holds one; "+
					"give each its own with -o FOLDER/, or choose the Ith with --shard I/N", c.To))
			}
		}
		tasks = slices.Values(only)
	}
	if c.outputPath == "" || c.outputPath == "-" {
		return run(a.stdout) // as the answers come
	}
	return a.writeWhole(ctx, c.outputPath, run)
}

// failure reports an input. Where lines are matched with inputs by their number, it holds the place.
func (c *conversion) failure(id, status string, err error) batch.Answer {
	failed := batch.ComplaintOnly(id, status, err)
	switch {
	case c.To == format.PLF:
		// A lattice without paths can always be written.
		noPaths := espalier.Input{Lattice: new(lattice.Lattice)}
		failed.Output, _ = render.Input(context.Background(), id, noPaths, c.To, format.WriteOptions{})
	case c.To == format.Text && c.K == 1:
		failed.Output = []byte("\n")
	}
	return failed
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "" && path != "-" && (os.IsPathSeparator(path[len(path)-1]) || err == nil && info.IsDir())
}

func samePath(a, b string) bool {
	a, _ = filepath.Abs(a) // without a working folder both are empty, and nothing could be written anyway
	b, _ = filepath.Abs(b)
	return a == b
}

// toOwnFile returns what makes each task write its answer to a file named after its id.
func (c *conversion) toOwnFile(a *app, args []string) func(batch.Task) batch.Task {
	extension := cmp.Or(map[format.Format]string{
		format.Kaldi: "ark", format.OpenFst: "fst.txt", format.Text: "txt", format.TargetGraph: "hg",
		convert.Reduced: "cfg", convert.Binary: "cfg", convert.CNF: "cfg",
	}[c.To], string(c.To))
	taken := map[string]bool{}
	return func(t batch.Task) batch.Task {
		path := filepath.Join(c.outputPath, fileName(t.ID)+"."+extension)
		repeated := taken[path]
		taken[path] = true
		return batch.Task{ID: t.ID, Run: func(ctx context.Context) (batch.Answer, error) {
			if repeated {
				return batch.Answer{}, fmt.Errorf("%s belongs to an earlier input; "+
					"give inputs distinct ids, or convert them to different folders", path)
			}
			if _, err := os.Stat(path); err == nil {
				if err := refuseOverwriting(path, args...); err != nil {
					return batch.Answer{}, err
				}
			}
			converted, err := t.Run(ctx)
			if err != nil {
				return converted, err
			}
			return converted, a.writeWhole(ctx, path, func(w io.Writer) error {
				_, err := w.Write(converted.Output)
				return err
			})
		}}
	}
}

// fileName keeps an id from naming another folder, a hidden file, or what Windows forbids.
func fileName(id string) string {
	name := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, id)
	if name == "" || name[0] == '.' {
		return "_" + name
	}
	return name
}
