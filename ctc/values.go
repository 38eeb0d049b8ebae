package ctc

import (
	"errors"
	"fmt"
	"math"

	"github.com/espalier/espalier/ctc/internal/array"
)

// Values says what the numbers of a matrix are.
type Values string

// The kinds of values.
const (
	Logits           Values = "logits"            // each row goes through a softmax
	Probabilities    Values = "probabilities"     // their logarithms are used as they are
	LogProbabilities Values = "log-probabilities" // natural logarithms, used as they are
)

const (
	// rounding is how far a probability may lie above 1, or its logarithm above 0. A half's last bit is less.
	rounding = 2e-3
	// sumSlack is how far a row of probabilities may sum from 1, as when it is printed with two decimals.
	sumSlack = 0.1
	// logSumSlack is how far the log of a row's sum may be from 0, as when it is rounded to whole numbers.
	logSumSlack = 1
	// sampledCells is about how many numbers are summed to tell the kind. All are checked for their range.
	sampledCells = 512
	// fewestSampled is the least number of rows among those.
	fewestSampled = 3
	// largestValue keeps the sum of any alignment finite.
	largestValue = 1e30
	// negligible is the log of a share that does not show in a double's sum, even a million times over.
	negligible = -50
)

func (v Values) check() error {
	switch v {
	case "", Logits, Probabilities, LogProbabilities:
		return nil
	}
	return fmt.Errorf("there are no values %q; for Options.Values choose logits, probabilities or log-probabilities", v)
}

// interpret checks the numbers, finds each frame's best, and settles their kind.
func (m *Matrix) interpret(stated Values) error {
	low, high, err := m.survey()
	if err != nil {
		return err
	}
	m.values = stated
	if stated == "" {
		m.values, err = m.guess(low, high)
		if err != nil {
			return err
		}
	}
	switch {
	case m.values == Logits:
		m.shifts = make([]float64, m.Frames())
		for frame := range m.shifts {
			m.shifts[frame] = m.logSum(frame)
		}
	case m.values == Probabilities && low < 0:
		return fmt.Errorf("a probability cannot be %.4g; correct Options.Values, or leave it out", low)
	}
	for frame := range m.best {
		if _, score := m.Best(frame); !(score > -largestValue) {
			return fmt.Errorf("no label is possible in frame %d, counting from 0; if that is padding, cut it off", frame)
		}
	}
	return nil
}

// survey fills in m.best, and returns the lowest and the highest of all numbers.
func (m *Matrix) survey() (low, high float64, err error) {
	low, high = math.Inf(1), math.Inf(-1)
	for frame := range m.best {
		row := m.row(frame)
		lowest, highest := row.Extremes()
		for _, column := range [...]int{lowest, highest} {
			if value := row.At(column); !(value < largestValue) {
				return 0, 0, fmt.Errorf("frame %d, column %d, counting from 0, holds %.4g; "+
					"the model has overflowed, so run it again, in float32 if it ran in float16", frame, column, value)
			}
		}
		m.best[frame] = int32(highest)
		low = min(low, row.At(lowest))
		high = max(high, row.At(highest))
	}
	return low, high, nil
}

// guess tells the kind of values from their range, and from the sums of a few rows.
func (m *Matrix) guess(low, high float64) (Values, error) {
	sumsToOne := func(frame int) bool { return math.Abs(sum(m.row(frame))-1) <= sumSlack }
	logSumsToZero := func(frame int) bool { return math.Abs(m.logSum(frame)) <= logSumSlack }
	switch {
	case high <= rounding && m.sampleHas(logSumsToZero):
		return LogProbabilities, nil
	case low < 0 || high > 1+rounding:
		return Logits, nil
	case m.sampleHas(sumsToOne):
		return Probabilities, nil
	}
	return "", errors.New("the values lie between 0 and 1, but the rows do not sum to 1; " +
		"take the softmax over the labels, or say what they are with Options.Values")
}

// sampleHas reports whether evenly spread frames all have a property.
func (m *Matrix) sampleHas(property func(frame int) bool) bool {
	rows := max(sampledCells/m.columns, fewestSampled)
	step := max(m.Frames()/rows, 1)
	for frame := step / 2; frame < m.Frames(); frame += step {
		if !property(frame) {
			return false
		}
	}
	return true
}

func sum(row array.Cells) float64 {
	total := 0.0
	for i := range row.Len() {
		total += row.At(i)
	}
	return total
}

// logSum returns the log of the summed exponentials of a frame's numbers.
func (m *Matrix) logSum(frame int) float64 {
	row := m.row(frame)
	top := row.At(int(m.best[frame]))
	total := 0.0
	for i := range m.columns {
		if below := row.At(i) - top; below > negligible {
			total += math.Exp(below)
		}
	}
	return top + math.Log(total)
}
