package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/experiments"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/wer"
)

// experiment holds the flags of one subcommand of experiment.
type experiment struct {
	*app
	models         modelFlags
	inputs         inputFlags
	limits         limitFlags
	tables         tableFlags
	work           int64
	listed         int
	referencesPath string
}

// sampleRun is an experiment on the built-in corpora, and ownRun one on the user's files.
type (
	sampleRun func(context.Context) (report.Report, error)
	ownRun    func(context.Context, experiments.Model, experiments.Inputs) (report.Report, error)
)

func (a *app) experimentCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "experiment NAME",
		Short: "Reproduce the papers' tables and plots, on the samples or on your own files",
		Long: `Reproduce the papers' tables and plots, on the built-in samples or on your own files.
Counts are the same on every machine; only times and memory differ.`,
		Example: `  espalier experiment all -o results
  espalier experiment table1 --json
  espalier experiment wer -g samples/english/grammar.pcfg` +
			` --references samples/english/references.txt samples/english/lattices`,
		Args:               cobra.ArbitraryArgs,
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true}, // the wrong name is the fault to report
		RunE: func(*cobra.Command, []string) error {
			return misuse("name an experiment: table1, complexity, nbest, wer, brackets or all")
		},
	}
	for _, build := range []func(*experiment) *cobra.Command{
		(*experiment).table1Command, (*experiment).complexityCommand, (*experiment).nbestCommand,
		(*experiment).werCommand, (*experiment).bracketsCommand, (*experiment).allCommand,
	} {
		e := &experiment{app: a, work: experiments.DefaultWork}
		sub := build(e)
		e.tables.add(sub)
		e.limits.add(sub)
		sub.Flags().SortFlags = false
		command.AddCommand(sub)
	}
	return command
}

func (e *experiment) table1Command() *cobra.Command {
	command := e.command("table1 [-g GRAMMAR FOREST...]",
		"Nederhof and Satta's Table 1: segments and items, beside unfolding and enumeration", e.ownTable1, e.sampleTable1)
	command.Example = `  espalier experiment table1 --to markdown
  espalier experiment table1 -g samples/table1/grammar.cfg samples/table1/row1.forest`
	command.Flags().StringVarP(&e.models.grammarPath, "grammar", "g", "", "context-free grammar `FILE`")
	command.Flags().StringVar(&e.models.grammarOptions.Start, "start", "",
		"the start symbol `S`, in place of the grammar's")
	e.inputs.add(command)
	e.addWork(command)
	return command
}

func (e *experiment) complexityCommand() *cobra.Command {
	command := e.command("complexity", "How the work of each algorithm grows, with fitted exponents", nil, e.complexity)
	command.Example = `  espalier experiment complexity --detail -o results`
	e.addWork(command)
	return command
}

func (e *experiment) nbestCommand() *cobra.Command {
	command := e.command("nbest [-g GRAMMAR INPUT...]",
		"Reranking the N best strings, beside intersecting the whole input", e.ownNBest, e.sampleNBest)
	command.Example = `  espalier experiment nbest -k 100 -g samples/english/grammar.pcfg samples/english/lattices`
	e.addListed(command)
	e.addModels(command)
	return command
}

func (e *experiment) werCommand() *cobra.Command {
	command := e.command("wer [-g GRAMMAR --references FILE INPUT...]",
		"Words and sentences wrong without and with the model, and what each --max-gap would reject",
		e.ownWER, experiments.SampleWER)
	command.Example = `  espalier experiment wer --detail -g samples/english/grammar.pcfg` +
		` --references samples/english/references.txt samples/english/lattices
  espalier experiment wer -g samples/commands/home.gram --fuzzy 60 -o results` +
		` --references samples/commands/references.txt samples/commands/lattices`
	command.Flags().StringVar(&e.referencesPath, "references", "",
		"`FILE` with a line for each input: its id and its words, or sclite's trn")
	e.models.addMaxGap(command)
	e.addModels(command)
	return command
}

func (e *experiment) allCommand() *cobra.Command {
	command := e.command("all", "Every experiment, on the samples", nil, e.sampleTable1, e.complexity, e.sampleNBest,
		experiments.SampleWER)
	command.Example = `  espalier experiment all -o results`
	e.addWork(command)
	e.addListed(command)
	return command
}

func (e *experiment) addWork(command *cobra.Command) {
	command.Flags().Int64Var(&e.work, "work", e.work, "a method gives up on an input after `N` steps")
}

func (e *experiment) addListed(command *cobra.Command) {
	command.Flags().IntVarP(&e.listed, "k", "k", 0,
		fmt.Sprintf("rerank lists of up to `N` strings (default %d, and %d on the samples)", experiments.DefaultListed,
			experiments.SampleListed))
}

func (e *experiment) addModels(command *cobra.Command) {
	e.models.addGrammar(command)
	e.models.addLM(command)
	e.models.addScoring(command)
	e.inputs.add(command)
}

// command runs own on the files that are named, and without any, each of samples.
func (e *experiment) command(use, short string, own ownRun, samples ...sampleRun) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, RunE: func(command *cobra.Command, args []string) error {
		if err := e.checkCall(command, args, own != nil); err != nil {
			return err
		}
		ctx := e.showingProgress(command.Context(), command.Name(), args)
		if len(args) > 0 {
			return e.runOwn(ctx, args, own)
		}
		ctx, cancel := e.limits.limit(ctx)
		defer cancel()
		for _, run := range samples {
			r, err := run(ctx)
			if err == nil {
				err = e.tables.show(ctx, e.app, r)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}}
}

func (e *experiment) checkCall(command *cobra.Command, args []string, takesFiles bool) error {
	switch {
	case len(args) > 0 && !takesFiles:
		return misuse(command.Name() + " takes no files; to save its results, use -o FOLDER")
	case e.work < 1 || command.Flags().Changed("k") && e.listed < 1:
		return misuse("--work and -k must be at least 1")
	}
	// Ignoring such a flag would pass the samples' results off as the user's.
	for _, flag := range []string{
		"grammar", "start", "lemmas", "morphs", "algorithm", "grammar-scale", "edits", "edit-cost", "prefix", "lm",
		"lm-scale", "word-penalty", "unk", "fold-case", "exact", "effort", "beam", "references", "max-gap",
		"from", "symbols", "acceptor", "weights", "probabilities", "ignore", "acoustic-scale", "graph-scale", "shard",
		"fuzzy", "lexicon", "spaces", "labels", "blank", "values", "frame-seconds",
	} {
		if len(args) == 0 && command.Flags().Changed(flag) {
			return misuse("--" + flag + " is for your own inputs, and none is named; " +
				"`espalier corpora` copies the samples out")
		}
	}
	e.models.K = 1 // -k is the length of a list here
	if err := e.models.checkCall(command, args); err != nil {
		return err
	}
	if err := e.limits.apply(e.app); err != nil {
		return err
	}
	return e.tables.prepare()
}

func (e *experiment) runOwn(ctx context.Context, args []string, own ownRun) error {
	p, err := e.models.parser(e.app, &e.inputs)
	if err != nil {
		return err
	}
	m := experiments.Model{WordPenalty: e.models.WordPenalty, HasGrammar: e.models.grammar != nil}
	if m.HasGrammar || e.models.lmPath != "" {
		m.Parser = p
	}
	// A folder of inputs often holds the grammar and the references too.
	others := []string{e.models.grammarPath, e.models.lmPath, e.referencesPath}
	paths := slices.DeleteFunc(listFiles(args), func(path string) bool {
		return !slices.Contains(args, path) && refuseOverwriting(path, others...) != nil
	})
	entries := func(yield func(format.Entry) bool) {
		for entry := range e.inputs.entries(e.app, paths) {
			if !yield(e.warningOnLoad(entry)) {
				return
			}
		}
	}
	r, err := own(ctx, m, experiments.Inputs{Entries: entries, Limit: e.limits.limit})
	if err != nil {
		return err
	}
	return e.tables.show(ctx, e.app, r, append(paths, others...)...)
}

func (e *experiment) warningOnLoad(entry format.Entry) format.Entry {
	return format.Entry{ID: entry.ID, Load: func() (espalier.Input, error) {
		in, err := entry.Load()
		e.warn(in.Warnings...)
		return in, err
	}}
}

func (e *experiment) sampleTable1(ctx context.Context) (report.Report, error) {
	return experiments.SampleTable1(ctx, e.work)
}

func (e *experiment) complexity(ctx context.Context) (report.Report, error) {
	return experiments.Complexity(ctx, e.work)
}

func (e *experiment) sampleNBest(ctx context.Context) (report.Report, error) {
	return experiments.SampleNBest(ctx, cmp.Or(e.listed, experiments.SampleListed))
}

func (e *experiment) ownTable1(
	ctx context.Context, m experiments.Model, inputs experiments.Inputs,
) (r report.Report, err error) {
	if !m.HasGrammar {
		return r, misuse("table1 needs a grammar for your forests: give one with -g")
	}
	g := e.models.grammar.CFG
	if extended := e.models.grammar.Extended; extended != nil {
		g, err = extended.Expand(ctx)
		if err != nil {
			return r, err
		}
	}
	if g == nil {
		return r, fmt.Errorf("%s: table1 needs a context-free grammar", e.models.grammarPath)
	}
	return experiments.Table1(ctx, g, inputs, e.work)
}

func (e *experiment) ownNBest(
	ctx context.Context, m experiments.Model, inputs experiments.Inputs,
) (report.Report, error) {
	if m.Parser == nil {
		return report.Report{},
			misuse("nbest needs a model for your inputs: give a grammar with -g, or an n-gram model with --lm")
	}
	return experiments.NBest(ctx, m, inputs, cmp.Or(e.listed, experiments.DefaultListed))
}

func (e *experiment) ownWER(
	ctx context.Context, m experiments.Model, inputs experiments.Inputs,
) (report.Report, error) {
	if e.referencesPath == "" {
		return report.Report{}, misuse("wer needs the words that were meant: give them with --references")
	}
	references, err := readFile(e.app, e.referencesPath, func(r io.Reader, name string) (wer.References, error) {
		references, warnings, err := wer.ReadReferences(r, name)
		e.warn(warnings...)
		return references, err
	})
	if err != nil {
		return report.Report{}, err
	}
	if e.models.MaxGap != nil || e.models.Edits > 0 || e.models.Fuzzy > 0 {
		return experiments.Rejection(ctx, m, inputs, references, e.models.MaxGap)
	}
	return experiments.WER(ctx, m, inputs, references)
}
