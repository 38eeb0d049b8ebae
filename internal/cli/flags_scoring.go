package cli

import "github.com/spf13/cobra"

func (f *modelFlags) addLM(command *cobra.Command) {
	command.Flags().StringVar(&f.lmPath, "lm", "", "n-gram model `FILE`: ARPA, or Sphinx's .lm.bin")
	command.Flags().Var(optional{value: &f.LMScale, fallback: "1"}, "lm-scale", "scale of the n-gram model's scores")
}

func (f *modelFlags) addScoring(command *cobra.Command) {
	flags := command.Flags()
	flags.Float64Var(&f.WordPenalty, "word-penalty", 0, "add `X` to the score for each word")
	flags.StringVar(&f.Unknown, "unk", "", "read unknown words as `WORD` (default <unk>, if the model has it)")
	flags.BoolVar(&f.FoldCase, "fold-case", false, "let words match the model's whatever their case")
	flags.StringVar(&f.lexiconPath, "lexicon", "",
		"spell words by the CMU or Kaldi dictionary `FILE`, not by their letters")
	addChoice(command, &f.Spaces, "spaces", "separators between the words of a matrix (default optional with -g)",
		"optional", "required")
	flags.BoolVar(&f.Exact, "exact", false, "never approximate: report a limit instead")
	flags.Var((*positive)(&f.Effort), "effort", "multiply every work budget by X (default 1)")
	flags.Var(optional{
		value: &f.Beam,
	}, "beam", "first drop what scores X below the input's best; the result is not exact")
}
