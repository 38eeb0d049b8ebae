package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/cli/render"
	"github.com/espalier/espalier/lattice/format"
)

func (a *app) parseCommand() *cobra.Command {
	q := new(query)
	command := &cobra.Command{
		Use:   "parse -g GRAMMAR INPUT...",
		Short: "Print each input's best grammatical sentence, with its tree and score",
		Long: `Print each input's best grammatical sentence, with its tree and score.

In any input, <?> stands for one unknown word and <*> for an unknown stretch.`,
		Example: `  espalier parse -g samples/english/grammar.pcfg samples/english/lattices
  espalier parse -g samples/english/grammar.pcfg -k 5 --unique --json samples/english/hypotheses.nbest
  espalier parse -g samples/english/grammar.pcfg --lm samples/lm/english.arpa --to trn samples/english/lattices
  echo 'the dog bark' | espalier parse -g samples/english/grammar.pcfg --edits 1 -`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error {
			if q.models.grammarPath == "" {
				return misuse("parse needs a grammar: give one with -g")
			}
			q.models.TreebankLabels = q.models.TreebankLabels || q.results.to == render.PTB
			_, err := q.run(a, command, args, q.best)
			return err
		},
	}
	q.addParseFlags(command)
	q.results.addForms(command)
	q.results.add(command)
	return command
}

// addParseFlags adds the flags that say what to parse with, and what to find.
func (q *query) addParseFlags(command *cobra.Command) {
	q.models.addGrammar(command)
	q.models.addLM(command)
	q.models.addQuestions(command)
	q.models.addTrust(command)
	q.models.addDecoding(command)
	command.Flags().BoolVar(&q.models.TreebankLabels, "treebank-labels", false,
		"show trees without binarisation, parent marks or substates, as --to ptb does")
	command.Flags().BoolVar(&q.models.InputTree, "input-tree", false, "also show the derivation of an input forest")
	q.models.addScoring(command)
	q.results.addFeatures(command)
	q.inputs.add(command)
}

// best is the question of parse and rescore.
func (q *query) best(ctx context.Context, p *espalier.Parser, id string, in espalier.Input) (batch.Answer, error) {
	if q.results.to != render.Posteriors {
		result, err := p.Parse(ctx, in)
		if err != nil {
			return batch.Answer{}, err
		}
		r, err := record.New(ctx, id, result)
		if err == nil && q.results.features {
			err = r.AddFeatures(p, result)
		}
		if err != nil {
			return batch.Answer{}, err
		}
		return q.results.answer(ctx, r)
	}
	l, result, err := p.Posteriors(ctx, in)
	if err != nil {
		return batch.Answer{}, err
	}
	a, err := q.results.answerResult(ctx, id, result)
	if err == nil && !result.Empty {
		a.Output, err = render.Input(ctx, id, espalier.Input{
			Lattice: l,
		}, format.SLF, format.WriteOptions{Posteriors: true})
	}
	return a, err
}
