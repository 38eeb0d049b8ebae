package cli

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/shard"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
)

// inputFlags say how inputs are read.
type inputFlags struct {
	format.Options
	symbolsPath, weightsPath, labelsPath string
	shard                                shard.Shard
}

func (f *inputFlags) add(command *cobra.Command) {
	flags := command.Flags()
	addChoice(command, &f.Format, "from", "input format, by default told from the content",
		"text", "slf", "kaldi", "plf", "openfst", "nbest", "mesh", "forest", "target-graph", "cdec-json",
		"k2", "sphinx", "sphinx-nbest", "fairseq", "treebank", "list", "jsonl", "ctc")
	flags.StringVar(&f.symbolsPath, "symbols", "", "word table `FILE` for numbered words in Kaldi, OpenFst and k2 files")
	flags.BoolVar(&f.Spelt, "spelt", false, "labels in Kaldi or OpenFst text are words even if all are digits, 0 too")
	flags.BoolVar(&f.Acceptor, "acceptor", false, "OpenFst text has one label an arc")
	flags.StringVar(&f.weightsPath, "weights", "", "feature weights `FILE` for a decoder's forest or PLF")
	flags.BoolVar(&f.Probabilities, "probabilities", false,
		"PLF scores are probabilities, as Moses has them, not logarithms")
	flags.StringSliceVar(&f.Ignore, "ignore", nil, "more words `W,W` to read as empty")
	flags.Var(optional{value: &f.AcousticScale}, "acoustic-scale",
		"scale of SLF a= or Kaldi's acoustic cost, in place of the file's")
	flags.Var(optional{value: &f.GraphScale}, "graph-scale",
		"scale of SLF l= or Kaldi's graph cost; 0 drops the lattice's language model")
	f.addMatrix(command)
	flags.Var(&f.shard, "shard", "take only every Nth input, from the Ith")
}

// load reads the files that the flags name.
func (f *inputFlags) load(a *app) (err error) {
	if err := f.loadLabels(a); err != nil {
		return err
	}
	if f.symbolsPath != "" {
		f.Symbols, err = readFile(a, f.symbolsPath, format.ReadSymbols)
		if err != nil {
			return err
		}
	}
	if f.weightsPath != "" {
		f.Weights, err = readFile(a, f.weightsPath, format.ReadWeights)
	}
	return err
}

// entries yields the inputs that the arguments name.
func (f *inputFlags) entries(a *app, args []string) iter.Seq[format.Entry] {
	return func(yield func(format.Entry) bool) {
		named := fileIDs{}
		read := func(r io.Reader, name string) iter.Seq[format.Entry] {
			check := func(e format.Entry) format.Entry { return named.check(e, name) }
			return mapped(espalier.ReadInputs(r, name, f.Options), check)
		}
		eachInFiles(a, args, f.shard, read, failedEntry)(yield)
	}
}

// fileIDs has the first path of each id that came from a file's name.
type fileIDs map[string]string

// check adds a warning if another file had the same id, as a.one.slf and a.two.slf do.
func (ids fileIDs) check(entry format.Entry, path string) format.Entry {
	if entry.ID != text.Stem(path) {
		return entry
	}
	first := cmp.Or(ids[entry.ID], path)
	ids[entry.ID] = first
	if first == path {
		return entry
	}
	warning := fmt.Sprintf("%s has the id %s, as %s does, since folders and extensions are dropped; "+
		"rename one to tell their results apart", path, text.Quote(entry.ID), first)
	return withWarning(entry, warning)
}

func withWarning(entry format.Entry, warning string) format.Entry {
	return format.Entry{ID: entry.ID, Load: func() (format.Input, error) {
		in, err := entry.Load()
		in.Warnings = append(in.Warnings, warning)
		return in, err
	}}
}

func failedEntry(id string, err error) format.Entry {
	return format.Entry{ID: id, Load: func() (format.Input, error) { return format.Input{}, err }}
}

// onlyEntry returns the one input that the arguments name.
func (f *inputFlags) onlyEntry(a *app, args []string) (format.Entry, error) {
	var found []format.Entry
	for entry := range f.entries(a, args) {
		found = append(found, entry)
		if len(found) > 1 {
			return entry, &text.Error{
				File:   args[0],
				Cause:  "there are several inputs here, and the result can hold only one",
				Remedy: "choose the Ith with --shard I/N, where N is their number or more",
			}
		}
	}
	if len(found) == 0 {
		return format.Entry{}, &text.Error{File: args[0], Cause: "there is no input here"}
	}
	return found[0], nil
}

// files returns the arguments, and the files that the flags name.
func (f *inputFlags) files(args []string) []string {
	return append(slices.Clip(args), f.symbolsPath, f.weightsPath, f.labelsPath)
}
