package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/record"
)

func (a *app) checkCommand() *cobra.Command {
	q := new(query)
	verdict := func(ctx context.Context, p *espalier.Parser, id string, in espalier.Input) (batch.Answer, error) {
		result, err := p.Check(ctx, in)
		if err != nil {
			return batch.Answer{}, err
		}
		return q.results.answerResult(ctx, id, result)
	}
	command := &cobra.Command{
		Use:   "check -g GRAMMAR INPUT...",
		Short: "Say whether each input has a grammatical candidate",
		Long: `Say whether each input has a grammatical candidate.

The exit status is 1 if one has none, or is rejected by --max-gap.`,
		Example: `  espalier check -g samples/english/grammar.pcfg samples/english/sentences.txt
  espalier check -g samples/english/grammar.pcfg --json samples/english/lattices`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error {
			if q.models.grammarPath == "" {
				return misuse("check needs a grammar: give one with -g")
			}
			statuses, err := q.run(a, command, args, verdict)
			if statuses[record.StatusEmpty]+statuses[record.StatusRejected] > 0 {
				a.exit = max(a.exit, exitEmpty)
			}
			return err
		},
	}
	q.models.addGrammar(command)
	q.models.addMaxGap(command)
	q.models.addScoring(command)
	q.inputs.add(command)
	q.results.add(command)
	return command
}
