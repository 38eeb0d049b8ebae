package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/internal/tool/train"
	"github.com/espalier/espalier/lattice/format"
)

func (t *training) byEM(ctx context.Context, a *app, args []string) (*cfg.Grammar, error) {
	g, err := t.startingGrammar(ctx, a)
	if err != nil {
		return nil, err
	}
	// The inputs are read again in each iteration, unless they come from a pipe.
	entries := t.inputs.entries(a, args)
	if !rereadable(args) {
		entries = slices.Values(slices.Collect(entries))
	} else if path := listFiles(args)[0]; t.inputs.Format == "" && treebank.Begins(filekind.Head(path)) {
		return nil, &text.Error{
			File:   path,
			Cause:  "this is a treebank, and EM is for inputs without trees",
			Remedy: "leave out -g, or add --from text if these are sentences",
		}
	}
	t.models.MaxMemory = int64(t.limits.maxMemory)
	inputs := 0
	loop := train.Loop{Options: t.models.Options, Iterations: t.iterations}
	loop.Visit = func(ctx context.Context, pass *train.Pass) error {
		tasks := expectations(entries, pass)
		b := t.limits.newBatch(a, io.Discard, totalOf(args, tasks))
		err := b.Run(ctx, tasks)
		if pass.Number == 1 {
			for _, n := range b.Statuses {
				inputs += n
			}
		}
		return errors.Join(err, ctx.Err())
	}
	loop.Done = func(pass *train.Pass) {
		fmt.Fprintf(a.stderr, "iteration %d: log likelihood %.6f over %d of %d inputs\n",
			pass.Number, pass.LogLikelihood, len(pass.Used), inputs)
	}
	g, warnings, err := loop.Run(ctx, g)
	a.warn(warnings...)
	return g, err
}

func (t *training) startingGrammar(ctx context.Context, a *app) (*cfg.Grammar, error) {
	if _, err := t.models.parser(a, &t.inputs); err != nil {
		return nil, err
	}
	ctx, cancel := t.limits.limit(ctx)
	defer cancel()
	g, warnings, err := train.StartingGrammar(ctx, t.models.grammar)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.models.grammarPath, err)
	}
	for _, warning := range warnings {
		a.warn(t.models.grammarPath + ": " + warning)
	}
	return g, nil
}

// expectations yields a task for each input that the pass wants.
func expectations(entries iter.Seq[format.Entry], pass *train.Pass) iter.Seq[batch.Task] {
	return func(yield func(batch.Task) bool) {
		place := 0
		for entry := range entries {
			if pass.Wants(place) && !yield(expectation(entry, place, pass)) {
				return
			}
			place++
		}
	}
}

func expectation(entry format.Entry, place int, pass *train.Pass) batch.Task {
	return batch.Task{ID: entry.ID, Run: func(ctx context.Context) (batch.Answer, error) {
		in, err := entry.Load()
		if err != nil {
			return batch.Answer{}, err
		}
		if pass.Number > 1 {
			in.Warnings = nil
		}
		e, err := pass.Expect(ctx, in)
		if err == nil && !e.Parsed {
			return batch.Answer{
				Status:   record.StatusEmpty,
				Warnings: append(in.Warnings, "input "+entry.ID+" is left out: "+e.Message),
			}, nil
		}
		return batch.Answer{
			Status:   record.StatusOK,
			Warnings: in.Warnings,
			InOrder:  func() { pass.Record(place, e) },
		}, err
	}}
}
