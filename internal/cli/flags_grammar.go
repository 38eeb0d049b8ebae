package cli

import (
	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
)

func (f *modelFlags) addGrammar(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVarP(&f.grammarPath, "grammar", "g", "",
		"grammar `FILE`: CFG, extended or ID/LP rules, JSGF, SRGS, FSG, TAG, XMG, automaton, or a forest")
	f.addGrammarOptions(command)
	f.Algorithm = espalier.Auto
	addChoice(command, &f.Algorithm, "algorithm", "how to parse", "auto", "cky", "earley", "unfold", "head-corner")
	flags.Var(optional{value: &f.GrammarScale, fallback: "1"}, "grammar-scale", "scale of the grammar's scores")
	flags.IntVar(&f.Edits, "edits", 0, "allow up to `N` inserted, deleted, replaced or swapped words")
	flags.Var(optional{value: &f.EditCost, fallback: "20"}, "edit-cost", "how much each edit lowers the score")
	flags.Var((*positive)(&f.Fuzzy), "fuzzy",
		"match words by their letters, or the phones of --lexicon; each edit of one costs X")
	flags.BoolVar(&f.Prefix, "prefix", false, "the input is only the beginning of a sentence")
}

func (f *modelFlags) addGrammarOptions(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.grammarOptions.Start, "start", "", "the start symbol `S`, in place of the grammar's")
	flags.StringVar(&f.grammarOptions.Lemmas, "lemmas", "",
		"lemma `FILE` of an XMG grammar, or the lexicon of a Berkeley or BitPar one, by default found beside it")
	flags.StringVar(&f.grammarOptions.Morphs, "morphs", "",
		"morph `FILE` of an XMG grammar, by default found beside it")
}
