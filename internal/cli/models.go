package cli

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ngram"
)

// modelFlags name the models and say what to ask of them. Each command adds the groups that apply to it.
type modelFlags struct {
	espalier.Options
	grammarOptions      espalier.GrammarOptions
	grammarPath, lmPath string
	grammar             *espalier.Grammar // once it is loaded
}

func (f *modelFlags) addGrammar(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVarP(&f.grammarPath, "grammar", "g", "", "grammar `FILE`: CFG, extended or ID/LP rules, JSGF, TAG, XMG, automaton, or a forest")
	f.addGrammarOptions(command)
	f.Algorithm = espalier.Auto
	addChoice(command, &f.Algorithm, "algorithm", "how to parse", "auto", "cky", "earley", "unfold", "head-corner")
	flags.Var(optional{value: &f.GrammarScale, fallback: "1"}, "grammar-scale", "scale of the grammar's scores")
	flags.IntVar(&f.Edits, "edits", 0, "allow up to `N` inserted, deleted, replaced or swapped words")
	flags.Var(optional{value: &f.EditCost, fallback: "20"}, "edit-cost", "how much each edit lowers the score")
	flags.BoolVar(&f.Prefix, "prefix", false, "the input is only the beginning of a sentence")
}

func (f *modelFlags) addGrammarOptions(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.grammarOptions.Start, "start", "", "the start symbol `S`, in place of the grammar's")
	flags.StringVar(&f.grammarOptions.Lemmas, "lemmas", "", "lemma `FILE` of an XMG grammar, by default found beside it")
	flags.StringVar(&f.grammarOptions.Morphs, "morphs", "", "morph `FILE` of an XMG grammar, by default found beside it")
}

func (f *modelFlags) addLM(command *cobra.Command) {
	command.Flags().StringVar(&f.lmPath, "lm", "", "n-gram model `FILE` in the ARPA format")
	command.Flags().Var(optional{value: &f.LMScale, fallback: "1"}, "lm-scale", "scale of the n-gram model's scores")
}

func (f *modelFlags) addScoring(command *cobra.Command) {
	flags := command.Flags()
	flags.Float64Var(&f.WordPenalty, "word-penalty", 0, "add `X` to the score for each word")
	flags.StringVar(&f.Unknown, "unk", "", "read unknown words as `WORD` (default <unk>, if the model has it)")
	flags.BoolVar(&f.FoldCase, "fold-case", false, "let words match the model's whatever their case")
	flags.BoolVar(&f.Exact, "exact", false, "never approximate: report a limit instead")
	flags.Var(optional{value: &f.Beam}, "beam", "first drop what scores X below the input's best; the result is not exact")
}

func (f *modelFlags) addQuestions(command *cobra.Command) {
	flags := command.Flags()
	flags.IntVarP(&f.K, "k", "k", 1, "show the `N` best derivations")
	flags.BoolVar(&f.Unique, "unique", false, "with -k, the best distinct sentences")
	flags.BoolVar(&f.Total, "total", false, "also the log of the summed weights")
	flags.BoolVar(&f.Count, "count", false, "also the exact number of derivations")
}

// checkCall refuses flags that cannot go together, before any file is read.
func (f *modelFlags) checkCall(command *cobra.Command, args []string) error {
	switch {
	case command.Flags().Changed("k") && f.K < 1:
		return misuse("-k must be at least 1")
	case (f.grammarPath == "-" || f.lmPath == "-") && (slices.Contains(args, "-") || f.grammarPath == f.lmPath):
		return misuse("standard input can be only one of the model and the input")
	}
	return nil
}

// parser loads the models that were named.
func (f *modelFlags) parser(a *app, inputs *inputFlags) (*espalier.Parser, error) {
	return watched(a, "the models", func() (*espalier.Parser, error) { return f.load(a, inputs) })
}

func (f *modelFlags) load(a *app, inputs *inputFlags) (*espalier.Parser, error) {
	var lm *ngram.Model
	if f.LMScale != nil && f.lmPath == "" { // in Kaldi, the flag of this name scales the graph cost
		a.warn("--lm-scale has no effect without --lm; to scale a lattice's own language model scores, give --graph-scale")
	}
	err := inputs.load(a)
	if err == nil && f.grammarPath != "" {
		f.grammarOptions.Input = inputs.Options
		if f.grammar, err = f.readGrammar(a, f.grammarPath); err == nil {
			a.warn(f.grammar.Warnings...)
			for _, defect := range f.grammar.Defects() {
				a.warn(f.grammarPath + ": " + defect)
			}
		}
	}
	if err == nil && f.lmPath != "" {
		inputs.Ignore = append(inputs.Ignore, "<s>", "</s>") // the model adds its own
		lm, err = readFile(a, f.lmPath, func(r io.Reader, name string) (*ngram.Model, error) {
			lm, warnings, err := ngram.Read(r, name)
			a.warn(warnings...)
			return lm, err
		})
	}
	if err != nil {
		return nil, err
	}
	p, err := espalier.NewParser(f.grammar, lm, f.Options)
	if err != nil {
		return nil, usageError{error: err}
	}
	return p, nil
}

func (f *modelFlags) readGrammar(a *app, path string) (*espalier.Grammar, error) {
	return readFile(a, path, func(r io.Reader, name string) (*espalier.Grammar, error) {
		return espalier.ReadGrammar(r, name, f.grammarOptions)
	})
}
