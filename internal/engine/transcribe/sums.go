package transcribe

import (
	"iter"
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
)

// cellsPerUnit is how many cells are converted for one unit of work.
const cellsPerUnit = 8

// Rows yields each frame with the log-probabilities of all its columns, in a slice that it reuses.
func Rows(meter *budget.Meter, m *ctc.Matrix) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		columns := make([]int32, m.Alphabet().Len())
		for column := range columns {
			columns[column] = int32(column)
		}
		row := make([]float64, len(columns))
		for frame := range m.Frames() {
			meter.Spend(1 + len(row)/cellsPerUnit)
			m.Gather(row, frame, columns)
			if !yield(frame, row) {
				return
			}
		}
	}
}

// Total returns the log of the summed weights of all alignments, which is 0 if each row sums to 1.
func Total(meter *budget.Meter, m *ctc.Matrix) float64 {
	total := 0.0
	for _, row := range Rows(meter, m) {
		total += floats.LogSumExp(row)
	}
	return total
}

// Count returns the number of possible alignments.
func Count(meter *budget.Meter, m *ctc.Matrix) *big.Int {
	frames := make([]int64, m.Alphabet().Len()+1) // by the number of their possible columns
	for _, row := range Rows(meter, m) {
		frames[floats.Count(func(score float64) bool { return !math.IsInf(score, -1) }, row)]++
	}
	count := big.NewInt(1)
	for columns, n := range frames {
		if n > 0 {
			count.Mul(count, new(big.Int).Exp(big.NewInt(int64(columns)), big.NewInt(n), nil))
		}
	}
	return count
}
