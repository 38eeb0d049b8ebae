package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/experiments"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/train"
)

func (e *experiment) bracketsCommand() *cobra.Command {
	command := e.command("brackets -g GRAMMAR --references TREES SENTENCES...",
		"Labelled precision, recall and F1 of the trees, by evalb's usual rules", e.ownBrackets)
	command.Args = someFiles
	command.Example = `  espalier experiment brackets --decode brackets -g grammar.pcfg --references test.ptb test.txt`
	command.Flags().StringVar(&e.referencesPath, "references", "",
		"`FILE` or folder with a Penn-bracketed tree for each input, in the same order")
	e.models.TreebankLabels = true
	e.models.addDecoding(command)
	e.addModels(command)
	return command
}

func (e *experiment) ownBrackets(
	ctx context.Context, m experiments.Model, inputs experiments.Inputs,
) (report.Report, error) {
	if e.referencesPath == "" || !m.HasGrammar {
		return report.Report{}, misuse("brackets needs a grammar after -g, and the right trees after --references")
	}
	references, warnings, err := train.LoadTrees(e.referencesPath)
	if err != nil {
		return report.Report{}, err
	}
	e.warn(warnings...)
	return experiments.Brackets(ctx, m, inputs, references)
}

func (f *modelFlags) addDecoding(command *cobra.Command) {
	addChoice(command, &f.Decode, "decode", "which tree to show for a sentence", "derivation", "brackets")
	command.Flags().Var(optional{value: &f.BracketThreshold, fallback: "0.4"}, "bracket-threshold",
		"with --decode brackets, the posterior that a bracket must pass")
}
