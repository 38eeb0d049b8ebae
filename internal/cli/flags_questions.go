package cli

import "github.com/spf13/cobra"

func (f *modelFlags) addQuestions(command *cobra.Command) {
	flags := command.Flags()
	flags.IntVarP(&f.K, "k", "k", 1, "show the `N` best derivations")
	flags.BoolVar(&f.Unique, "unique", false, "with -k, the best distinct sentences")
	flags.IntVar(&f.Sample, "sample", 0, "show `N` derivations drawn in proportion to their weight")
	flags.Int64Var(&f.Seed, "seed", 0, "with --sample, which draws to make")
	flags.BoolVar(&f.Total, "total", false, "also the log of the summed weights")
	flags.BoolVar(&f.Count, "count", false, "also the exact number of derivations")
}

// addTrust adds the flags that say how far a result can be trusted.
func (f *modelFlags) addTrust(command *cobra.Command) {
	command.Flags().BoolVar(&f.Confidence, "confidence", false, "also the posterior of the sentence and of each word")
	f.addMaxGap(command)
}

func (f *modelFlags) addMaxGap(command *cobra.Command) {
	command.Flags().Var(optional{value: &f.MaxGap}, "max-gap",
		"reject a result whose input score is more than X below the input's own best")
}
