package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/tool/draw"
)

// addHeatMap draws a matrix, with the alignment of its best parse if it has one.
func (p *page) addHeatMap(ctx context.Context, m *ctc.Matrix, parse espalier.Result) error {
	if p.to != "" && p.to != asSVG {
		return errors.New("a matrix is drawn only as SVG; give --to svg, and convert that with rsvg-convert if need be")
	}
	p.warn(parse.Warnings...)
	var chosen *ctc.Reading
	if len(parse.Best) > 0 {
		alignment, err := p.parser.Align(ctx, m, parse.Best[0])
		if err != nil {
			return err
		}
		chosen = &alignment
	}
	p.graph, p.drawn = new(draw.Picture), 1
	p.graph.SVG, p.graph.Note = draw.Matrix(m, chosen, draw.Options{Size: cmp.Or(p.size, draw.DefaultFrames)})
	return nil
}
