package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/cli/shard"
)

type merger struct {
	outputPath string
	expected   int
}

func (a *app) mergeCommand() *cobra.Command {
	m := new(merger)
	command := &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Put the --json results of --shard runs back in input order",
		Long: `Put the --json results of --shard I/N runs back in input order.

Files named like NAME.3-of-8.jsonl may come in any order; others are taken as
shards 1, 2, ... in the order given. If a shard is missing, doubled or
unfinished, nothing is written and the exit status is 2.`,
		Example: `  espalier parse -g samples/english/grammar.pcfg --json --shard 1/2` +
			` -o run.1-of-2.jsonl samples/english/lattices
  espalier parse -g samples/english/grammar.pcfg --json --shard 2/2 -o run.2-of-2.jsonl samples/english/lattices
  espalier merge -o run.jsonl run.*-of-2.jsonl`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error { return m.run(command.Context(), a, args) },
	}
	command.Flags().StringVarP(&m.outputPath, "output", "o", "", "write to `FILE`, once the result is complete")
	command.Flags().IntVar(&m.expected, "expect", 0, "fail unless there are `N` results in all")
	return command
}

// run reads the shards twice, so that even standard output gets all or nothing.
func (m *merger) run(ctx context.Context, a *app, args []string) error {
	if !rereadable(args) {
		return misuse("merge reads each shard twice, so it needs files, not pipes")
	}
	if err := cmp.Or(refuseOverwriting(m.outputPath, args...), refuseInsideFolder(m.outputPath, args...)); err != nil {
		return err
	}
	set, err := shard.Check(ctx, listFiles(args), a.warn)
	if err != nil {
		return err
	}
	if m.expected != 0 && set.Results != m.expected {
		return fmt.Errorf("the shards hold %d results, not the %d of --expect", set.Results, m.expected)
	}
	if set.Failed > 0 {
		a.warn(fmt.Sprintf("%d of the %d results have the status error or limit", set.Failed, set.Results))
	}
	return a.writeWhole(ctx, m.outputPath, func(w io.Writer) error { return set.Merge(ctx, w) })
}
