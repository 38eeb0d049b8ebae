package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/progress"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/internal/tool/train"
)

// training is a run of train.
type training struct {
	trees      train.TreeOptions
	iterations int
	models     modelFlags
	inputs     inputFlags
	limits     limitFlags
	outputPath string
}

func (a *app) trainCommand() *cobra.Command {
	t := new(training)
	command := &cobra.Command{
		Use:   "train TREEBANK... | train -g GRAMMAR INPUT...",
		Short: "Estimate a PCFG from a treebank, or by EM from sentences and lattices",
		Long: `Estimate a PCFG, which espalier and NLTK read.

From Penn-bracketed trees, weights are relative frequencies. With -g, the
grammar's weights are re-estimated by inside-outside EM from sentences, lattices
or small forests, and each iteration's log likelihood goes to standard error.`,
		Example: `  espalier train --strip-functions --lowercase --rare 1 -o grammar.pcfg samples/english/trees.ptb
  espalier train --strip-functions --parent --markov 1 --word-classes samples/english/trees.ptb
  espalier train -g samples/english/grammar.pcfg --iterations 20 -o adapted.pcfg samples/english/sentences.txt`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error { return t.run(a, command, args) },
	}
	flags := command.Flags()
	flags.StringVarP(&t.outputPath, "output", "o", "", "write to `FILE`, once the grammar is complete")
	flags.BoolVar(&t.trees.StripFunctions, "strip-functions", false,
		"cut function tags and indices: NP-SBJ-1 becomes NP")
	flags.BoolVar(&t.trees.Lowercase, "lowercase", false, "lower-case the words of the trees, and later of the inputs")
	flags.IntVar(&t.trees.Rare, "rare", 0, "words seen at most `N` times become <unk>")
	flags.BoolVar(&t.trees.Parent, "parent", false, "phrases carry their parent's label, as in NP^S")
	flags.BoolVar(&t.trees.WordClasses, "word-classes", false,
		"rare words become classes such as UNK-LC-ing, in place of <unk>")
	flags.Func("markov", "binarise, so that a child depends on only the `N` before it", t.setMarkov)
	flags.StringVarP(&t.models.grammarPath, "grammar", "g", "", "re-estimate the grammar in `FILE` by EM")
	flags.IntVar(&t.iterations, "iterations", train.DefaultIterations, "`N` iterations of EM")
	t.models.addGrammarOptions(command)
	t.models.addScoring(command)
	for _, idle := range []string{"exact", "lemmas", "morphs"} {
		flags.Lookup(idle).Hidden = true
	}
	t.inputs.add(command)
	t.limits.add(command)
	return command
}

func (t *training) setMarkov(value string) error {
	order, err := strconv.Atoi(value)
	if err != nil || order < 0 {
		return errors.New("write a whole number that is not negative, as in 1")
	}
	t.trees.Markov = &order
	return nil
}

func (t *training) checkCall(a *app, command *cobra.Command, args []string) error {
	switch em := t.models.grammarPath != ""; {
	case t.trees.Rare < 0 || t.iterations < 1:
		return misuse("--rare cannot be negative, and --iterations must be at least 1")
	case em && t.trees != train.TreeOptions{}:
		return misuse("--strip-functions, --lowercase, --rare, --parent, --word-classes and --markov are for treebanks; " +
			"with -g there are --fold-case and --unk")
	case !em:
		for _, flag := range []string{"iterations", "start", "word-penalty", "unk", "fold-case", "beam", "effort",
			"from", "symbols", "acceptor", "weights", "probabilities", "ignore",
			"acoustic-scale", "graph-scale", "shard"} {
			if command.Flags().Changed(flag) {
				return misuse("--" + flag + " is for EM, which needs a grammar to start from: give one with -g")
			}
		}
	}
	read := append(t.inputs.files(args), t.models.grammarPath)
	return cmp.Or(t.models.checkCall(command, args), t.limits.apply(a), refuseOverwriting(t.outputPath, read...))
}

func (t *training) run(a *app, command *cobra.Command, args []string) error {
	if err := t.checkCall(a, command, args); err != nil {
		return err
	}
	estimate := t.fromTrees
	if t.models.grammarPath != "" {
		estimate = t.byEM
	}
	// The output is opened first, so that a wrong path does not cost a whole training.
	return a.writeWhole(command.Context(), t.outputPath, func(w io.Writer) error {
		g, err := estimate(command.Context(), a, args)
		if err != nil {
			return err
		}
		return g.WritePCFG(w)
	})
}

// fromTrees stops at a fault: a grammar from part of a treebank would pass for that of the whole.
func (t *training) fromTrees(ctx context.Context, a *app, args []string) (g *cfg.Grammar, err error) {
	defer budget.Recover(&err)
	ctx, cancel := t.limits.limit(ctx)
	defer cancel()
	meter, counts := budget.NewMeter(ctx), train.NewCounts(t.trees)
	ctx = a.showingProgress(ctx, "files", nil)
	for path := range progress.Over(ctx, slices.Values(listFiles(args))) {
		if isFolder(path) {
			return nil, &text.Error{
				File:   path,
				Cause:  "this folder has no files that can be read",
				Remedy: "name the folders that hold the trees",
			}
		}
		empty, err := readFile(a, path, func(r io.Reader, name string) (empty int, _ error) {
			trees := treebank.NewReader(r, name)
			for trees.Next() {
				meter.Spend(train.WorkPerTree)
				if !counts.Add(trees.Tree()) {
					empty++
				}
			}
			a.warn(trees.Warnings()...)
			return empty, trees.Err()
		})
		if err != nil {
			return nil, err
		}
		if empty > 0 {
			a.warn(fmt.Sprintf("%s: empty trees were left out: %d", path, empty))
		}
	}
	g = counts.Grammar()
	if g == nil {
		return nil, &text.Error{
			File:   args[0],
			Cause:  "there are no trees here",
			Remedy: "write them as in (S (NP i) (VP sleep))",
		}
	}
	return g, nil
}
