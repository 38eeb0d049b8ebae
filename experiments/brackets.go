package experiments

import (
	"context"
	"errors"
	"fmt"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/lattice/format"
)

// bracketed is the score of one input.
type bracketed struct {
	treebank.Score
	id            string
	parsed, exact bool
}

// Brackets gives the labelled precision, recall and F1 of each input's tree, by evalb's usual
// rules. The references are in the order of the inputs. The model's parser should have
// [espalier.Options.TreebankLabels]. An input without a parse misses all its brackets.
func Brackets(ctx context.Context, m Model, inputs Inputs, references []*forest.Tree) (report.Report, error) {
	if m.Parser == nil || !m.HasGrammar {
		return report.Report{}, errors.New("brackets cannot be scored without a grammar")
	}
	// The count goes by entries, so that one which cannot be read still uses up its tree.
	seen := 0
	entries := inputs.Entries
	inputs.Entries = func(yield func(format.Entry) bool) {
		for entry := range entries {
			seen++
			if seen <= len(references) && !yield(entry) {
				return
			}
		}
	}
	measure := func(ctx context.Context, id string, in espalier.Input) (bracketed, error) {
		return scoreBrackets(ctx, m.Parser, id, in, references[seen-1])
	}
	rows, failures, err := measureEach(ctx, inputs, measure)
	if ctx.Err() == nil && seen != len(references) {
		err = fmt.Errorf("there are %d inputs but %d reference trees; give a tree for each input, in the same order",
			seen, len(references))
	}
	if err != nil {
		return report.Report{}, err
	}
	return withFailures(bracketReport(rows), failures), nil
}

func scoreBrackets(
	ctx context.Context, p *espalier.Parser, id string, in espalier.Input, reference *forest.Tree,
) (bracketed, error) {
	result, err := p.Parse(ctx, in)
	if err != nil {
		return bracketed{}, err
	}
	var tree *forest.Tree
	if len(result.Best) > 0 {
		tree = result.Best[0].Tree
	}
	score, ok := treebank.Compare(reference, tree)
	if !ok {
		return bracketed{}, fmt.Errorf("its parse has %d words, and its reference tree has another number",
			len(result.Best[0].Words))
	}
	return bracketed{Score: score, id: id, parsed: tree != nil, exact: result.Exact}, nil
}

func bracketReport(rows []bracketed) report.Report {
	each := report.Table{Name: "brackets-inputs", Title: "Labelled brackets of each input", Detail: true}
	var sum treebank.Score
	var unparsed, approximate, complete int
	for _, row := range rows {
		each.Append(append([]report.Field{report.Text(row.id).As("id", "input")}, bracketFields(row.Score)...))
		sum = sum.Plus(row.Score)
		switch {
		case !row.parsed:
			unparsed++
		case row.Matched == max(row.Reference, row.Parsed):
			complete++
		}
		if !row.exact {
			approximate++
		}
	}
	t := report.Table{Name: "brackets", Title: "Labelled brackets, in percent"}
	fields := append([]report.Field{report.Int(len(rows)).As("inputs", "inputs")}, bracketFields(sum)...)
	t.Append(append(fields,
		report.Float(percent(complete, len(rows)), bracketDecimals).As("exact_match", "whole trees"),
		report.Int(unparsed).As("unparsed", "")))
	if unparsed > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("Inputs with no parse, whose brackets all count as missed: %d.", unparsed))
	}
	if approximate > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("Inputs on which the search was not exact: %d.", approximate))
	}
	return report.Report{Tables: []report.Table{t, each}}
}

const bracketDecimals = 2

func bracketFields(s treebank.Score) []report.Field {
	return []report.Field{
		report.Int(s.Reference).As("reference_brackets", ""),
		report.Int(s.Parsed).As("parsed_brackets", ""),
		report.Int(s.Matched).As("matched_brackets", ""),
		report.Float(percent(s.Matched, s.Parsed), bracketDecimals).As("precision", "precision"),
		report.Float(percent(s.Matched, s.Reference), bracketDecimals).As("recall", "recall"),
		report.Float(percent(2*s.Matched, s.Reference+s.Parsed), bracketDecimals).As("f1", "F1"),
		report.Float(percent(s.Tagged, s.Words), bracketDecimals).As("tagging", "tags"),
	}
}
