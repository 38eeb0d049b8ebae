package cli

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/memory"
	"github.com/espalier/espalier/ngram"
)

// modelFlags name the models and say what to ask of them. Each command adds the groups that apply to it.
type modelFlags struct {
	espalier.Options
	grammarOptions      espalier.GrammarOptions
	grammarPath, lmPath string
	lexiconPath         string
	grammar             *espalier.Grammar // once it is loaded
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
	load := func() (*espalier.Parser, error) { return f.load(a, inputs) }
	return memory.Watch(&a.memory, a.interrupted, "the models", load)
}

func (f *modelFlags) load(a *app, inputs *inputFlags) (*espalier.Parser, error) {
	var lm *ngram.Model
	err := inputs.load(a)
	if err == nil && f.grammarPath != "" {
		f.grammarOptions.Input = inputs.Options
		f.grammar, err = f.readGrammar(a, f.grammarPath)
		if err == nil {
			a.warn(f.grammar.Warnings...)
			for _, defect := range f.grammar.Defects() {
				a.warn(f.grammarPath + ": " + defect)
			}
		}
	}
	if err == nil && f.lexiconPath != "" {
		f.Lexicon, err = readFile(a, f.lexiconPath, warning(a, espalier.ReadLexicon))
	}
	if err == nil && f.lmPath != "" {
		inputs.Ignore = append(inputs.Ignore, sentenceMarks()...)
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

// sentenceMarks are dropped from inputs if there is an n-gram model, which adds its own.
func sentenceMarks() []string { return []string{"<s>", "</s>"} }
