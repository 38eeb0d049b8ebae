// Package ctc holds what a CTC recogniser emits: a matrix with a row for each
// frame and a column for each label.
//
// An alignment takes one column in each frame, and scores the sum of their
// log-probabilities. Merging its repeats and then dropping its blanks gives
// labels, and those spell words.
//
// A matrix keeps its numbers as they came and converts only those that are asked
// for. Making one takes a single pass over them, and a second if they are logits.
package ctc

import (
	"errors"
	"fmt"
	"math"

	"github.com/espalier/espalier/ctc/internal/array"
)

// Options says what a matrix's numbers do not.
type Options struct {
	// Labels names the columns. Matrices that share it share the work of compiling a model for it.
	Labels *Labels
	// Blank is the blank's column, from 0; -1 is the last, which may lack a label.
	// It may be nil if a label is empty, <blank> or <blk>.
	Blank *int
	// Values is told from the rows if it is empty.
	Values Values
	// FrameSeconds is the length of a frame. If it is 0, times count frames.
	FrameSeconds float64
}

// Matrix gives the natural logarithm of each label's probability in each frame.
// It is immutable, and safe to share.
type Matrix struct {
	alphabet     *Alphabet
	cells        array.Cells
	columns      int
	values       Values
	frameSeconds float64
	// best is each frame's likeliest column.
	best []int32
	// shifts, for logits, is the log of each frame's summed exponentials.
	shifts []float64
	// floors, unless nil, has for each frame the log-probability below which a label is dropped.
	floors []float64
}

// New returns the matrix whose rows, of that many columns each, follow one another in values. It copies them.
func New[F float32 | float64](values []F, columns int, o Options) (*Matrix, error) {
	if columns <= 0 || len(values)%columns != 0 {
		return nil, fmt.Errorf("%d values do not make rows of %d columns", len(values), columns)
	}
	return fromCells(array.Copy(values), columns, o)
}

func fromCells(cells array.Cells, columns int, o Options) (*Matrix, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	m := &Matrix{
		cells:        cells,
		columns:      columns,
		frameSeconds: o.FrameSeconds,
		best:         make([]int32, cells.Len()/columns),
	}
	if err := o.Labels.fit(m.Frames(), columns); err != nil {
		return nil, err
	}
	if err := m.interpret(o.Values); err != nil {
		return nil, err
	}
	blank, err := m.findBlank(o)
	if err != nil {
		return nil, err
	}
	m.alphabet = o.Labels.alphabet(columns, blank)
	return m, nil
}

func (o Options) check() error {
	switch {
	case o.Labels == nil:
		return errors.New("this is a CTC matrix, and its columns have no labels; give them with Options.Labels")
	case !(o.FrameSeconds >= 0) || math.IsInf(o.FrameSeconds, 0):
		return fmt.Errorf("a frame cannot last %v seconds; correct Options.FrameSeconds", o.FrameSeconds)
	}
	return o.Values.check()
}

// Alphabet returns the meaning of the columns.
func (m *Matrix) Alphabet() *Alphabet { return m.alphabet }

// Frames returns the number of rows.
func (m *Matrix) Frames() int { return len(m.best) }

// Values returns what the numbers were taken for.
func (m *Matrix) Values() Values { return m.values }

// FrameSeconds returns the length of a frame, or 0 if that is not known.
func (m *Matrix) FrameSeconds() float64 { return m.frameSeconds }

// Time returns when a frame begins: in seconds if their length is known, and else in frames.
func (m *Matrix) Time(frame int) float64 {
	if m.frameSeconds == 0 {
		return float64(frame)
	}
	const perSecond = 1e9 // rounded, so that 35 frames of 0.02 are 0.7
	return math.Round(float64(frame)*m.frameSeconds*perSecond) / perSecond
}

// At returns the log-probability of a column in a frame. It may be minus infinity.
func (m *Matrix) At(frame, column int) float64 {
	value := m.cells.At(frame*m.columns + column)
	switch m.values {
	case Logits:
		value -= m.shifts[frame]
	case Probabilities:
		value = math.Log(value)
	}
	if m.floors != nil && value < m.floors[frame] {
		return math.Inf(-1)
	}
	return value
}

// Gather sets into[i] to At(frame, columns[i]), faster than a call for each.
func (m *Matrix) Gather(into []float64, frame int, columns []int32) {
	into = into[:len(columns)]
	m.cells.Gather(into, frame*m.columns, columns)
	switch m.values {
	case Logits:
		for i := range into {
			into[i] -= m.shifts[frame]
		}
	case Probabilities:
		for i, value := range into {
			into[i] = math.Log(value)
		}
	}
	if m.floors == nil {
		return
	}
	for i, value := range into {
		if value < m.floors[frame] {
			into[i] = math.Inf(-1)
		}
	}
}

// Best returns the likeliest column of a frame, the first of them if several tie, and its log-probability,
// which is finite. It takes constant time.
func (m *Matrix) Best(frame int) (column int, score float64) {
	column = int(m.best[frame])
	return column, m.At(frame, column)
}

// Prune returns the matrix without the labels that score more than beam below the best
// of their frame, and reports whether there were any. A negative beam counts as 0.
func (m *Matrix) Prune(beam float64) (pruned *Matrix, dropped bool) {
	other := *m
	other.floors = make([]float64, m.Frames())
	for frame := range other.floors {
		_, best := m.Best(frame)
		floor := best - max(beam, 0)
		for column := 0; column < m.columns && !dropped; column++ {
			score := m.At(frame, column)
			dropped = score < floor && !math.IsInf(score, -1)
		}
		if m.floors != nil {
			floor = max(floor, m.floors[frame])
		}
		other.floors[frame] = floor
	}
	return &other, dropped
}

func (m *Matrix) row(frame int) array.Cells {
	return m.cells.Slice(frame*m.columns, (frame+1)*m.columns)
}
