package cli

import (
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/lattice/format"
)

// formatFlag is a flag that bears on some input formats only.
type formatFlag struct {
	name    string
	formats []format.Format
}

func formatFlags() []formatFlag {
	return []formatFlag{
		{name: "symbols", formats: []format.Format{format.Kaldi, format.OpenFst, format.K2}},
		{name: "spelt", formats: []format.Format{format.Kaldi, format.OpenFst}},
		{name: "acceptor", formats: []format.Format{format.OpenFst}},
		{name: "weights", formats: []format.Format{format.TargetGraph, format.CdecJSON, format.PLF}},
		{name: "probabilities", formats: []format.Format{format.PLF}},
		{name: "acoustic-scale", formats: []format.Format{format.SLF, format.Kaldi, format.Sphinx}},
		{name: "graph-scale", formats: []format.Format{format.SLF, format.Kaldi}},
		{name: "labels", formats: []format.Format{format.CTC}},
		{name: "blank", formats: []format.Format{format.CTC}},
		{name: "values", formats: []format.Format{format.CTC}},
		{name: "frame-seconds", formats: []format.Format{format.CTC, format.Kaldi, format.Sphinx}},
		{name: "spaces", formats: []format.Format{format.CTC}},
		{name: "input-tree", formats: []format.Format{format.Forest, format.TargetGraph, format.CdecJSON}},
	}
}

// formatsRead collects the formats of the files of a run. It is safe for concurrent use.
type formatsRead struct {
	mutex sync.Mutex
	found []format.Format
}

func (r *formatsRead) noteInput(head []byte, name string) {
	found, _ := format.Detect(head, name) // the file's reader reports the fault
	r.add(found)
}

// noteGrammar counts a decoder's forest that serves as the grammar, since --weights applies to it.
func (r *formatsRead) noteGrammar(head []byte, name string) {
	if found, _ := format.Detect(head, name); found == format.TargetGraph || found == format.CdecJSON {
		r.add(found)
	}
}

func (r *formatsRead) add(found format.Format) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if !slices.Contains(r.found, found) {
		r.found = append(r.found, found)
	}
}

func (r *formatsRead) has(f format.Format) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Contains(r.found, f)
}

// warnOfIdleInputFlags names the flags that applied to no file. That is known only at the end of a run.
func (a *app) warnOfIdleInputFlags(command *cobra.Command, _ []string) {
	flags := command.Flags()
	wasRead := func(f format.Format) bool {
		return a.formats.has(f) || flags.Changed("from") && flags.Lookup("from").Value.String() == string(f)
	}
	for _, flag := range formatFlags() {
		numbersOutput := flag.name == "symbols" && flags.Changed("write-symbols")
		if !flags.Changed(flag.name) || numbersOutput || slices.ContainsFunc(flag.formats, wasRead) {
			continue
		}
		var names []string
		for _, f := range flag.formats {
			names = append(names, string(f))
		}
		a.warn("--" + flag.name + " had no effect: it is for " + strings.Join(names,
			" or ") + " inputs, and there was none")
	}
}
