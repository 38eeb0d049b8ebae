package espalier

import (
	"context"
	"errors"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
)

// Align returns the alignment behind a candidate that this parser found in a matrix.
func (p *Parser) Align(ctx context.Context, m *ctc.Matrix, c Candidate) (ctc.Reading, error) {
	if m == nil {
		return ctc.Reading{}, errors.New("there is no matrix to align")
	}
	if err := p.admitMatrix(m); err != nil {
		return ctc.Reading{}, err
	}
	problem := solve.Problem{Question: p.options.question(plan.Best), Input: Input{Matrix: m}, Stats: new(solve.Stats)}
	alignment, err := p.solver.Align(p.limitMemory(ctx), problem, c.Words, c.InputScore)
	if err != nil {
		return ctc.Reading{}, err
	}
	r := ctc.Reading{Words: c.Words, Frames: alignment.Frames, Columns: alignment.Columns}
	for frame, column := range r.Columns {
		r.Score += m.At(frame, column)
	}
	return r, nil
}
