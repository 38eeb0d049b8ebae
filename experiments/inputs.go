package experiments

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/engine/progress"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
)

// Inputs are the lattices or forests of an experiment.
type Inputs struct {
	Entries iter.Seq[format.Entry]
	// Limit, if set, bounds the time or memory spent on one input.
	Limit func(context.Context) (context.Context, context.CancelFunc)
}

// Model scores candidates.
type Model struct {
	Parser *espalier.Parser
	// WordPenalty is that of the parser's options.
	WordPenalty float64
	// HasGrammar is false if the parser has only an n-gram model.
	HasGrammar bool
}

// baseline returns the parser that has only the word penalty, which a decoder
// applies before it chooses its own best strings.
func (m Model) baseline() (*espalier.Parser, error) {
	return espalier.NewParser(nil, nil, espalier.Options{WordPenalty: m.WordPenalty})
}

type measurer[Row any] func(ctx context.Context, id string, in espalier.Input) (Row, error)

func measureOne[Row any](
	ctx context.Context, inputs Inputs, entry format.Entry, measure measurer[Row],
) (row Row, err error) {
	in, err := entry.Load()
	if err != nil {
		return row, err
	}
	if inputs.Limit != nil {
		var cancel context.CancelFunc
		ctx, cancel = inputs.Limit(ctx)
		defer cancel()
	}
	return measure(ctx, entry.ID, in)
}

// measureEach makes a row of each input that can be read and measured.
// It is an error if there is none.
func measureEach[Row any](
	ctx context.Context, inputs Inputs, measure measurer[Row],
) (rows []Row, failures []error, err error) {
	for entry := range progress.Over(ctx, inputs.Entries) {
		row, err := measureOne(ctx, inputs, entry, measure)
		switch {
		case ctx.Err() != nil:
			return nil, nil, context.Cause(ctx)
		case err == nil:
			rows = append(rows, row)
		case errors.As(err, new(*text.Error)):
			failures = append(failures, err)
		default:
			failures = append(failures, fmt.Errorf("%s: %w", entry.ID, err))
		}
	}
	if len(rows) == 0 {
		return nil, nil, errors.Join(append(failures, errNothingMeasured)...)
	}
	return rows, failures, nil
}

var errNothingMeasured = errors.New("there is no input to measure")

func withFailures(r report.Report, failures []error) report.Report {
	r.Failures = failures
	if len(failures) > 0 {
		return withNote(r, fmt.Sprintf("Inputs left out because of an error: %d.", len(failures)))
	}
	return r
}

func withNote(r report.Report, note string) report.Report {
	r.Tables[0].Notes = append(r.Tables[0].Notes, note)
	return r
}
