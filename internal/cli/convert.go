package cli

import (
	"cmp"
	"errors"
	"io"
	"iter"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/tool/convert"
	"github.com/espalier/espalier/lattice/format"
)

// conversion is a run of convert.
type conversion struct {
	convert.Options
	form                  format.WriteOptions
	models                modelFlags
	inputs                inputFlags
	limits                limitFlags
	outputPath, tablePath string
}

func (a *app) convertCommand() *cobra.Command {
	c := new(conversion)
	command := &cobra.Command{
		Use:   "convert --to FORMAT FILE...",
		Short: "Write inputs in another format, and grammars in another form",
		Long: `Write inputs in another format, and grammars in another form. Paths and scores
are kept unless a flag changes them.

Lattices:  slf (also called lattice), kaldi, plf, openfst
Lists:     nbest, text (the strings alone)
Forests:   forest, target-graph
Grammars:  cfg, reduced, binary, cnf (also called chomsky), tag, lang, lang-binary

If -o names a folder, each input gets a file of its own there. With --from list,
the sentences of a file become the paths of one input.`,
		Example: `  espalier convert --to kaldi --write-symbols words.txt -o lat.txt samples/english/lattices
  espalier convert --to nbest -k 100 --unique samples/english/lattices/knight.slf
  espalier convert --to forest -o forests/ samples/english/hypotheses.nbest
  espalier convert --to lattice --minimize samples/english/generation.forest
  espalier convert --to cnf samples/english/grammar.pcfg`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error { return c.run(a, command, args) },
	}
	flags := command.Flags()
	addChoice(command, &c.To, "to", "what to write", "slf", "lattice", "kaldi", "plf", "openfst", "nbest", "text",
		"jsonl", "forest", "target-graph", "cfg", "reduced", "binary", "cnf", "chomsky", "tag", "lang", "lang-binary")
	flags.StringVarP(&c.outputPath, "output", "o", "", "write to `FILE` once it is complete, or to a folder")
	flags.Var(optional{value: &c.Beam}, "beam", "first drop what scores X below the best")
	flags.BoolVar(&c.ByLabel, "by-label", false, "write the labels of a matrix frame by frame, not its words")
	flags.BoolVar(&c.RemoveEmpty, "remove-empty", false, "remove empty arcs")
	flags.BoolVar(&c.Determinize, "determinize", false, "keep one path for each sentence")
	flags.BoolVar(&c.Minimize, "minimize", false, "keep one path for each sentence, with the fewest states")
	flags.BoolVar(&c.Sum, "sum", false, "paths that these three merge get their summed weight, not the best one's")
	flags.BoolVar(&c.Normalize, "normalize", false,
		"make weights sum to 1: an input's paths, or the rules of each nonterminal of a grammar")
	flags.BoolVar(&c.Push, "push", false, "make a grammar a PCFG by dividing all its derivations by their total")
	flags.BoolVar(&c.NLTK, "nltk", false,
		"rename nonterminals that NLTK cannot read, and fail if it could not read the rest")
	flags.BoolVar(&c.form.Posteriors, "posteriors", false, "give each link of slf its posterior probability")
	flags.BoolVar(&c.form.Moses, "moses", false, "write plf (as probabilities) or target-graph for Moses, not for cdec")
	flags.StringVar(&c.tablePath, "write-symbols", "",
		"number the words of kaldi or openfst, and write their table to `FILE`")
	flags.IntVarP(&c.K, "k", "k", 0, "list only the `N` best candidates (default: all)")
	flags.BoolVar(&c.Unique, "unique", false, "list each sentence once")
	c.models.addGrammarOptions(command)
	c.inputs.add(command)
	c.limits.add(command)
	return command
}

// checkCall refuses flags that would have no effect, before any file is read.
func (c *conversion) checkCall(a *app, command *cobra.Command, args []string) error {
	c.To = cmp.Or(map[format.Format]format.Format{"lattice": format.SLF, "chomsky": convert.CNF}[c.To], c.To)
	if command.Flags().Changed("k") && c.K < 1 {
		return misuse("-k must be at least 1")
	}
	if err := c.Check(); err != nil {
		return usageError{error: err}
	}
	switch {
	case c.form.Posteriors && c.To != format.SLF:
		return misuse("--posteriors is for --to slf")
	case c.form.Moses && c.To != format.PLF && c.To != format.TargetGraph:
		return misuse("--moses is for --to plf and --to target-graph")
	case c.tablePath != "" && c.To != format.Kaldi && c.To != format.OpenFst:
		return misuse("--write-symbols is for --to kaldi and --to openfst")
	case c.tablePath != "" && samePath(c.tablePath, cmp.Or(c.outputPath, "-")):
		return misuse("the word table and the lattices cannot go to the same place")
	}
	read := c.inputs.files(args)
	return cmp.Or(c.limits.apply(a), refuseOverwriting(c.outputPath, read...), refuseOverwriting(c.tablePath, read...))
}

func (c *conversion) run(a *app, command *cobra.Command, args []string) error {
	if err := c.checkCall(a, command, args); err != nil {
		return err
	}
	if err := c.inputs.load(a); err != nil {
		return err
	}
	kindOf := kindOfAny
	if convert.IsGrammar(c.To) {
		kindOf = filekind.OfGrammar // so that a faulty grammar does not pass for sentences
	}
	read := func(r io.Reader, name string) iter.Seq[source] {
		return c.inputs.sources(r, name, c.models.grammarOptions, kindOf)
	}
	err := c.convertAll(command.Context(), a, args, eachInFiles(a, args, c.inputs.shard, read, failedSource))
	if errors.Is(err, errNothingConverted) {
		return nil // each failure has been reported
	}
	return err
}
