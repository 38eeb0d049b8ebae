package transcribe

import (
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
)

// Sample draws n alignments, a column of each frame in proportion to its weight, and returns their texts and scores.
func Sample(meter *budget.Meter, m *ctc.Matrix, n int, rng *rand.Rand) []Sentence {
	var spelt texts
	sentences := make([]Sentence, n)
	places := make([]place, n)
	for i := range places {
		places[i].last = noColumn
	}
	sums := make([]float64, m.Alphabet().Len())
	last := len(sums) - 1
	for _, row := range Rows(meter, m) {
		meter.Spend(n)
		best, sum := floats.Max(row), 0.0
		for column, score := range row {
			sum += math.Exp(score - best)
			sums[column] = sum
		}
		for i := range places {
			point := rng.Float64() * sum
			column := sort.Search(last, func(c int) bool { return sums[c] > point })
			sentences[i].Score += row[column]
			if p := &places[i]; int32(column) != p.last {
				p.text = spelt.add(p.text, m.Alphabet().Piece(column))
				p.last = int32(column)
			}
		}
	}
	for i, p := range places {
		sentences[i].Words = spelt.words(spelt.trimmed(p.text))
	}
	return sentences
}
