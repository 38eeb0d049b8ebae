package cli

import "github.com/spf13/cobra"

func (a *app) rescoreCommand() *cobra.Command {
	q := new(query)
	command := &cobra.Command{
		Use:   "rescore --lm ARPA INPUT...",
		Short: "Print each input's best candidates under an n-gram model",
		Long: `Print each input's best candidates under an n-gram model.

To write the whole rescored lattice or forest, use espalier intersect --lm.`,
		Example: `  espalier rescore --lm samples/lm/english.arpa -k 5 --unique samples/english/generation.forest
  espalier rescore --lm samples/lm/english.arpa --total --json samples/english/hypotheses.nbest
  espalier rescore --lm samples/lm/english.arpa --lm-scale 12 --to kaldi-text samples/english/lattices`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error {
			if q.models.lmPath == "" {
				return misuse("rescore needs an n-gram model: give one with --lm")
			}
			_, err := q.run(a, command, args, q.best)
			return err
		},
	}
	q.models.addLM(command)
	q.models.addQuestions(command)
	q.models.addTrust(command)
	addChoice(command, &q.models.Algorithm, "algorithm", "how to search a forest", "auto", "unfold")
	q.models.addScoring(command)
	q.results.addFeatures(command)
	q.inputs.add(command)
	q.results.addForms(command)
	q.results.add(command)
	return command
}
