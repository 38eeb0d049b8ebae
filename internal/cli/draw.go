package cli

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/output"
	"github.com/espalier/espalier/internal/tool/draw"
)

// The forms of a picture that need no Graphviz, or not always.
const (
	asDOT  = "dot"
	asSVG  = "svg"
	asText = "text"
)

// drawing is a run of draw.
type drawing struct {
	models             modelFlags
	inputs             inputFlags
	limits             limitFlags
	to, id, outputPath string
	size, width        int
	tree               bool
	parser             *espalier.Parser
}

func (a *app) drawCommand() *cobra.Command {
	d := new(drawing)
	command := &cobra.Command{
		Use:   "draw FILE",
		Short: "Draw a lattice, forest, matrix, grammar, automaton or tree",
		Long: `Draw a lattice, forest, grammar or automaton as DOT, or through Graphviz as SVG,
PNG or PDF. The best path is marked, and with -g also the best grammatical one.
A CTC matrix is drawn as a heat map in SVG, with the same two alignments.

Trees are drawn as SVG or text with nothing else installed. They come from a
Penn-bracketed file, the output of parse --json or a TAG, or with -g from parsing.`,
		Example: `  espalier draw -o lattice.dot samples/english/lattices/knight.slf
  espalier draw -g samples/english/grammar.pcfg -o lattice.svg samples/english/lattices/knight.slf
  espalier draw -g samples/english/grammar.pcfg --to text samples/english/sentences.txt
  espalier parse -g samples/english/grammar.pcfg -k 2 --json samples/english/lattices/knight.slf |` +
			` espalier draw -o trees.svg -`,
		Args: oneFile,
		RunE: func(command *cobra.Command, args []string) error { return d.run(a, command, args) },
	}
	flags := command.Flags()
	addChoice(command, &d.to, "to", "form, by default the extension of -o, text for trees on a terminal, or dot", asDOT,
		asSVG, asText, "png", "pdf")
	flags.StringVarP(&d.outputPath, "output", "o", "", "write to `FILE`, once the picture is complete")
	flags.BoolVar(&d.tree, "tree", false, "draw the best parse or derivation, not the input")
	flags.StringVar(&d.id, "id", "", "draw only the input with this `ID`, or the tree with this number or name")
	flags.IntVar(&d.size, "max-size", 0,
		fmt.Sprintf("draw at most `N` arcs or rules (default %d), or nodes of trees (%d)",
			draw.DefaultEdges, draw.DefaultTreeNodes))
	flags.IntVar(&d.width, "width", 0,
		"a tree wider than `N` columns of text becomes an outline (default: the terminal's, or 120)")
	d.models.addGrammar(command)
	d.models.addMaxGap(command)
	d.models.addScoring(command)
	d.inputs.add(command)
	d.limits.add(command)
	return command
}

func (d *drawing) checkCall(a *app, command *cobra.Command, args []string) error {
	if command.Flags().Changed("max-size") && d.size < 1 || command.Flags().Changed("width") && d.width < 1 {
		return misuse("--max-size and --width must be at least 1")
	}
	if extension := strings.ToLower(filepath.Ext(d.outputPath)); d.to == "" && extension != "" {
		forms := map[string]string{
			".dot": asDOT, ".gv": asDOT, ".svg": asSVG, ".txt": asText, ".png": "png", ".pdf": "pdf",
		}
		d.to = forms[extension]
		if d.to == "" {
			return misuse("cannot tell the form from the extension " + extension + "; choose one with --to")
		}
	}
	return cmp.Or(d.models.checkCall(command, args), d.limits.apply(a),
		refuseOverwriting(d.outputPath, args[0], d.models.grammarPath, d.inputs.symbolsPath, d.inputs.weightsPath,
			d.inputs.labelsPath, d.models.lexiconPath))
}

func (d *drawing) run(a *app, command *cobra.Command, args []string) (err error) {
	if err := d.checkCall(a, command, args); err != nil {
		return err
	}
	onTerminal := d.outputPath == "" && output.IsTerminal(a.stdout)
	if onTerminal && (d.to == "png" || d.to == "pdf") {
		return misuse("a terminal cannot show " + d.to + "; name a file with -o")
	} else if columns, _, err := term.GetSize(int(os.Stdout.Fd())); onTerminal && err == nil {
		d.width = cmp.Or(d.width, columns)
	}
	d.models.MaxMemory = int64(d.limits.maxMemory)
	d.parser, err = d.models.parser(a, &d.inputs)
	if err != nil {
		return err
	}

	read := func(r io.Reader, name string) iter.Seq[subject] { return d.subjects(a, r, name) }
	return a.writeWhole(command.Context(), d.outputPath, func(w io.Writer) error {
		p := &page{drawing: d, app: a, out: w, onTerminal: onTerminal}
		return p.draw(command.Context(), args[0], eachInFiles(a, args, d.inputs.shard, read, fileFault))
	})
}
