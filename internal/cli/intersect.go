package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/flagnames"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/cli/render"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/tag"
)

type intersection struct {
	models     modelFlags
	inputs     inputFlags
	limits     limitFlags
	to         format.Format
	outputPath string
}

func (a *app) intersectCommand() *cobra.Command {
	x := &intersection{to: format.Forest}
	command := &cobra.Command{
		Use:   "intersect -g GRAMMAR INPUT",
		Short: "Write the shared forest of all parses as a weighted grammar",
		Long: `Write the reduced shared forest of all parses as a weighted grammar, which
espalier reads back. With a TAG the result is a TAG. With --lm and no grammar it
is the rescored input, which --to can also write as a lattice.`,
		Example: `  espalier intersect -g samples/english/grammar.pcfg -o parses.forest samples/english/lattices/knight.slf
  espalier intersect --lm samples/lm/english.arpa --to slf samples/english/lattices/knight.slf`,
		Args: oneFile,
		RunE: func(command *cobra.Command, args []string) error { return x.run(a, command, args) },
	}
	x.models.addGrammar(command)
	x.models.addLM(command)
	x.models.addScoring(command)
	x.inputs.add(command)
	addChoice(command, &x.to, "to", "output format", "forest", "target-graph", "jsonl", "slf", "kaldi", "plf", "openfst")
	command.Flags().StringVarP(&x.outputPath, "output", "o", "", "write to `FILE`, once the result is complete")
	x.limits.add(command)
	return command
}

func (x *intersection) run(a *app, command *cobra.Command, args []string) error {
	if x.models.grammarPath == "" && x.models.lmPath == "" {
		return misuse("intersect needs a model: give a grammar with -g, or an n-gram model with --lm")
	}
	read := []string{args[0], x.models.grammarPath, x.models.lmPath, x.inputs.symbolsPath, x.inputs.weightsPath}
	err := cmp.Or(x.models.checkCall(command, args), x.limits.apply(a), refuseOverwriting(x.outputPath, read...))
	if err != nil {
		return err
	}
	x.models.MaxMemory = int64(x.limits.maxMemory)
	p, err := x.models.parser(a, &x.inputs)
	if err != nil {
		return err
	}
	entry, err := x.inputs.onlyEntry(a, args)
	if err != nil {
		return err
	}
	ctx, cancel := x.limits.limit(command.Context())
	defer cancel()
	in, err := entry.Load()
	if err != nil {
		return err
	}
	a.warn(in.Warnings...)

	var result espalier.Result
	if x.models.grammarPath == "" {
		in, result, err = p.Rescore(ctx, in)
	} else {
		in.Forest, result, err = p.Intersect(ctx, in)
		in.Lattice = nil
		in.Matrix = nil
		a.warn(result.Warnings...)
	}
	if batch.IsLimit(err) {
		return fmt.Errorf("%s: limit: %w", entry.ID, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", entry.ID, err)
	}
	if result.Message != "" {
		a.warn(entry.ID + ": " + record.Summary(entry.ID, result).DescribeStatus())
	}
	write := func(w io.Writer) error { return x.write(ctx, w, entry.ID, in, result) }
	return a.writeWhole(command.Context(), x.outputPath, write)
}

func (x *intersection) write(
	ctx context.Context, w io.Writer, id string, in espalier.Input, result espalier.Result,
) (err error) {
	if x.to == format.Forest {
		if !result.Exact {
			fmt.Fprintln(w, "# not exact:", flagnames.Translate(result.Message))
		}
		return writeAsGrammar(ctx, w, in.AsForest(), x.models.grammar != nil && x.models.grammar.TAG != nil)
	}
	if in.Forest != nil && in.Forest.Adjoins() {
		return misuse("this intersection uses adjunction, which " + string(x.to) + " cannot hold; " +
			"leave out --to to get it as a TAG")
	}
	if in.Forest != nil && x.to != format.TargetGraph && x.to != format.JSONLines {
		in.Lattice, err = nonrec.Unfold(ctx, in.Forest)
		if err != nil {
			return err
		}
		in.Forest = nil
	}
	encoded, err := render.Input(ctx, id, in, x.to, format.WriteOptions{})
	if err == nil {
		_, err = w.Write(encoded)
	}
	return err
}

// writeAsGrammar writes a TAG if asked to, or if the forest needs adjunction.
func writeAsGrammar(ctx context.Context, w io.Writer, f *forest.Forest, asTAG bool) error {
	if !asTAG && !f.Adjoins() {
		return cfg.FromForest(f).Write(w)
	}
	g, err := tag.FromForest(ctx, f)
	if err != nil {
		return err
	}
	return g.Write(w)
}
