package convert

import (
	"context"
	"errors"
	"math"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/transcribe"
)

// fromMatrix returns a lattice of what a matrix spells, as far as the options need it.
func (o Options) fromMatrix(ctx context.Context, m *ctc.Matrix) (espalier.Input, error) {
	var in espalier.Input
	beam := math.Inf(1)
	if o.Beam != nil {
		beam = *o.Beam
	}
	meter := budget.NewMeter(budget.WithWork(ctx, budget.MatrixLattice))
	err := budget.Try(func() {
		switch {
		case o.ByLabel:
			in.Lattice = transcribe.Labels(meter, m, beam).Trim()
		case o.K > 0:
			in.Lattice = transcribe.List(transcribe.Best(meter, m, o.K))
		default:
			in.Lattice = transcribe.Words(meter, m, beam).Trim()
		}
	})
	switch {
	case !budget.Exceeded(err, budget.Work):
	case o.K > 0 && !o.ByLabel:
		err = budget.TooLarge("the matrix is too long for so many sentences; lower Options.K")
	case o.Beam != nil:
		err = budget.TooLarge("too many alignments of the matrix lie within the beam; narrow Options.Beam")
	default:
		err = budget.TooLarge("the matrix has too many alignments to write them all; keep those near the best, " +
			"as with Options.Beam=5, or list the best sentences with Options.To=nbest Options.K=N")
	}
	return in, err
}

var errNoLabels = errors.New("Options.ByLabel is for matrices, and this is none")
