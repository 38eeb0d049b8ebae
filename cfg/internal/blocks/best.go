package blocks

import (
	"math"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// Best is a chart of best scores.
type Best struct {
	chart *chart
	input *scan.Input
	score float64
	// Phrases is how many values the chart has for them.
	Phrases int
}

// Open fills the chart of an acyclic input. Call Close after it. It returns nil if a unary cycle gains weight.
func (g *Grammar) Open(meter *budget.Meter, in *scan.Input) *Best {
	if g.best() == nil {
		return nil
	}
	c := g.open(meter, in, semiring.Viterbi, g.best())
	cells := c.fillAll()
	return &Best{chart: c, input: in, score: c.overSentences(semiring.Viterbi), Phrases: cells * g.phrases}
}

// Close gives the chart's storage to the next input.
func (b *Best) Close() { b.chart.close() }

// Score returns that of the best parse, or minus infinity.
func (b *Best) Score() float64 { return b.score }

// Between returns two numbers that it lies between, in spite of rounding.
func (b *Best) Between() (least, most float64) {
	if semiring.IsZero(b.score) {
		return b.score, b.score
	}
	return b.score - b.tolerance(), b.score + b.tolerance()
}

// tolerance is far above the rounding error of a parse's score, even where its terms cancel.
func (b *Best) tolerance() float64 {
	const relative = 1e-11
	largest := 1.0
	for _, a := range b.chart.arcs {
		largest = max(largest, math.Abs(a.score))
	}
	return relative * (math.Abs(b.score) + largest*float64(len(b.chart.final)))
}
