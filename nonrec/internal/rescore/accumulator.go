package rescore

import "math"

// accumulator sums masses by a small key, and gives the sums back in time
// proportional to the keys that were used.
type accumulator struct {
	sums []mass
	used []int32
}

// unused is the exponent of a key that has no mass.
const unused = math.MinInt32

// grow allows the keys below size.
func (a *accumulator) grow(size int) {
	for len(a.sums) < size {
		a.sums = append(a.sums, mass{exponent: unused})
	}
}

func (a *accumulator) add(key int32, m mass) {
	switch sum := &a.sums[key]; sum.exponent {
	case m.exponent:
		sum.value += m.value
	case unused:
		*sum = m
		a.used = append(a.used, key)
	default:
		*sum = sum.plus(m)
	}
}

// addRow adds a multiple of row. It is the inner loop, so it repeats the common case of add.
func (a *accumulator) addRow(row []share, factor mass) {
	sums := a.sums
	for _, s := range row {
		if sum, m := &sums[s.of], s.mass().times(factor); sum.exponent == m.exponent {
			sum.value += m.value
		} else {
			a.add(s.of, m)
		}
	}
}

// flush appends the sums to row and empties the accumulator.
func (a *accumulator) flush(row []share) []share {
	for _, key := range a.used {
		m := a.sums[key].normal()
		if m.exponent > maxExponent || m.exponent < -maxExponent {
			stopOutOfRange()
		}
		row = append(row, shareOf(key, m))
		a.sums[key].exponent = unused
	}
	a.used = a.used[:0]
	return row
}
