package draw

import (
	"errors"
	"fmt"
	"slices"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/tool/draw"
)

// Matrix draws a heat map as SVG, of at most Options.MaxSize frames, by default 1,500. It marks the greedy
// alignment, and unless chosen is nil that one too, which the Align of an espalier.Parser gives.
func Matrix(m *ctc.Matrix, chosen *ctc.Reading, o Options) ([]byte, error) {
	switch {
	case m == nil || m.Alphabet() == nil:
		return nil, errors.New("there is no matrix to draw")
	case o.To != "" && o.To != SVG:
		return nil, fmt.Errorf("Options.To is %q, but a matrix is drawn only as svg", o.To)
	case chosen != nil && !fits(chosen, m):
		return nil, errors.New("the chosen alignment is not one of this matrix")
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	svg, _ := draw.Matrix(m, chosen, o.selection(draw.DefaultFrames)) // the picture has the note too
	return svg, nil
}

func fits(r *ctc.Reading, m *ctc.Matrix) bool {
	outside := func(column int) bool { return column < 0 || column >= m.Alphabet().Len() }
	return len(r.Columns) == m.Frames() && len(r.Frames) == len(r.Words) && !slices.ContainsFunc(r.Columns, outside)
}
