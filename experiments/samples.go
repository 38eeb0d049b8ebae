package experiments

import (
	"bytes"
	"context"
	"io/fs"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/corpora"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/lattice/format"
)

// SampleTable1 is [Table1] on corpora/table1, with the paper's figures beside ours.
// It adds the forests that also match the paper's segments, and the effect of each change to the experiment.
func SampleTable1(ctx context.Context, work int64) (report.Report, error) {
	g, err := sampleGrammar("table1/grammar.cfg")
	if err != nil {
		return report.Report{}, err
	}
	first, err := measureStandIns(ctx, g.CFG, sampleInputs("table1/*.forest"), work)
	if err != nil {
		return report.Report{}, err
	}
	matched, err := measureStandIns(ctx, g.CFG, sampleInputs("table1/matched/*.forest"), work)
	if err != nil {
		return report.Report{}, err
	}
	return standInsReport(first, matched, work), nil
}

// SampleNBest is [NBest] on the forests of corpora/table1 and the lattices of corpora/english.
func SampleNBest(ctx context.Context, most int) (report.Report, error) {
	var rows []rerankRow
	var failures []error
	for _, set := range [][2]string{
		{"table1/grammar.cfg", "table1/*.forest"}, {"english/grammar.pcfg", "english/lattices/*"},
	} {
		m, err := sampleModel(set[0])
		if err != nil {
			return report.Report{}, err
		}
		more, failed, err := rerankEach(ctx, m, sampleInputs(set[1]), most)
		if err != nil {
			return report.Report{}, err
		}
		rows = append(rows, more...)
		failures = append(failures, failed...)
	}
	return withNote(withFailures(nbestReport(rows, most), failures),
		"The forests are generated, with random weights; "+
			"their grammar gives a nonterminal's rules equal probabilities. The lattices are made up."), nil
}

func sampleGrammar(path string) (*espalier.Grammar, error) {
	content, err := fs.ReadFile(corpora.FS(), path)
	if err != nil {
		return nil, err
	}
	return espalier.ReadGrammar(bytes.NewReader(content), path, espalier.GrammarOptions{})
}

func sampleModel(path string) (Model, error) {
	g, err := sampleGrammar(path)
	if err != nil {
		return Model{}, err
	}
	// Under an unweighted grammar, the first grammatical string of a list would always win.
	g.CFG = g.CFG.Normalize()
	p, err := espalier.NewParser(g, nil, espalier.Options{})
	return Model{Parser: p, HasGrammar: true}, err
}

func sampleInputs(pattern string) Inputs { return sampleInputsWith(pattern, format.Options{}) }

func sampleInputsWith(pattern string, o format.Options) Inputs {
	// The files are built in, so neither call can fail.
	paths, _ := fs.Glob(corpora.FS(), pattern)
	return Inputs{Entries: func(yield func(format.Entry) bool) {
		for _, path := range paths {
			content, _ := fs.ReadFile(corpora.FS(), path)
			for entry := range espalier.ReadInputs(bytes.NewReader(content), path, o) {
				if !yield(entry) {
					return
				}
			}
		}
	}}
}
