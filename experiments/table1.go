package experiments

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/nonrec"
)

// Table1 measures forests as Table 1 of Nederhof and Satta (2002) does, and
// compares the segment algorithms with unfolding and enumeration. Each method
// builds the whole intersection, and may spend work steps on a forest.
func Table1(ctx context.Context, g *cfg.Grammar, forests Inputs, work int64) (report.Report, error) {
	rows, failures, err := measureForests(ctx, g, forests, work)
	if err != nil {
		return report.Report{}, err
	}
	return withFailures(table1Report(rows, nil, work), failures), nil
}

func measureForests(ctx context.Context, g *cfg.Grammar, forests Inputs, work int64) ([]forestRow, []error, error) {
	p, vocabulary := compile(g), symbol.Index(g.Words)
	return measureEach(ctx, forests, func(ctx context.Context, id string, in espalier.Input) (forestRow, error) {
		return p.measureForest(ctx, id, withUnknown(in.AsForest(), vocabulary), work)
	})
}

// standIns is all that is measured of a family of forests, one for each row of the paper.
type standIns struct {
	rows   []forestRow
	varied []variedRow
}

// measureStandIns leaves no forest out, since the others would then face the wrong rows of the paper.
func measureStandIns(ctx context.Context, g *cfg.Grammar, forests Inputs, work int64) (standIns, error) {
	rows, failures, err := measureForests(ctx, g, forests, work)
	if err != nil || len(failures) > 0 {
		return standIns{}, errors.Join(append(failures, err)...)
	}
	varied, failures, err := varyEach(ctx, g, forests, work)
	return standIns{rows: rows, varied: varied}, errors.Join(append(failures, err)...)
}

// withUnknown reads the words that the grammar lacks as <unk>, if it has that, as parse does.
func withUnknown(f *forest.Forest, vocabulary *symbol.Table) *forest.Forest {
	const unknown = "<unk>"
	words := slices.Clone(f.Words())
	for i, word := range words {
		if vocabulary.Lookup(word) < 0 && vocabulary.Lookup(unknown) >= 0 {
			words[i] = unknown
		}
	}
	return f.WithWords(words)
}

// forestRow is all that is measured of one forest.
type forestRow struct {
	id              string
	nonterminals    int
	strings, states *big.Int
	runs            [numMethods]run
	// parses counts the derivations of the intersection. It is nil if no method
	// finished, and negative if there are infinitely many.
	parses *big.Int
}

func (p parsers) measureForest(ctx context.Context, id string, f *forest.Forest, work int64) (forestRow, error) {
	row, err := sizeForest(ctx, id, f)
	if err != nil {
		return row, err
	}
	for m := range numMethods {
		row.runs[m], err = p.measure(ctx, m, f, work)
		if err != nil {
			return row, err
		}
		parses := row.runs[m].parses
		if !row.runs[m].finished {
			continue
		}
		if row.parses != nil && row.parses.Cmp(parses) != 0 {
			return row, fmt.Errorf("%s finds %v parses where another method found %v; this is a bug", m.heading(),
				parses, row.parses)
		}
		row.parses = parses
	}
	return row, nil
}

// sizeForest fills in the first three columns.
func sizeForest(ctx context.Context, id string, f *forest.Forest) (row forestRow, err error) {
	if f.Cyclic() {
		return row, &nonrec.RecursionError{Cycle: f.Cycle()}
	}
	row.id, row.nonterminals = id, f.NumNodes()
	row.states, _ = nonrec.UnfoldedSize(f)
	row.strings, err = f.Count(ctx)
	return row, err
}
