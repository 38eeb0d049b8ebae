package cli

import (
	"context"
	"iter"
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/lattice/format"
)

// question is what a command asks about each input.
type question func(ctx context.Context, p *espalier.Parser, id string, in espalier.Input) (batch.Answer, error)

// tasksOf makes a task of each entry.
func tasksOf(entries iter.Seq[format.Entry], p *espalier.Parser, ask question) iter.Seq[batch.Task] {
	return func(yield func(batch.Task) bool) {
		for entry := range entries {
			if !yield(taskOf(entry, p, ask)) {
				return
			}
		}
	}
}

func taskOf(entry format.Entry, p *espalier.Parser, ask question) batch.Task {
	return batch.Task{ID: entry.ID, Run: func(ctx context.Context) (batch.Answer, error) {
		in, err := entry.Load()
		if err != nil {
			return batch.Answer{}, err
		}
		a, err := ask(ctx, p, entry.ID, in)
		a.Warnings = slices.Concat(in.Warnings, a.Warnings)
		return a, err
	}}
}

// query is a command that asks a parser about each input.
type query struct {
	models  modelFlags
	inputs  inputFlags
	results resultFlags
}

func (q *query) run(a *app, command *cobra.Command, args []string, ask question) (statuses map[string]int, err error) {
	if err := q.models.checkCall(command, args); err != nil {
		return nil, err
	}
	read := append(q.inputs.files(args), q.models.grammarPath, q.models.lmPath, q.models.lexiconPath)
	if err := q.results.checkCall(a, read...); err != nil {
		return nil, err
	}
	q.models.Workers, q.models.MaxMemory = q.results.workers, int64(q.results.maxMemory)
	q.results.showGap = command.Flags().Changed("max-gap") || command.Flags().Changed("fuzzy")
	p, err := q.models.parser(a, &q.inputs)
	if err != nil {
		return nil, err
	}
	return q.results.runAll(command.Context(), a, args, tasksOf(q.inputs.entries(a, args), p, ask))
}
