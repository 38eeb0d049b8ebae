package record

import (
	"bytes"
	"math"
	"strconv"
)

// Score is a natural logarithm.
type Score float64

// Format rounds to a number of decimals and drops the zeros that end them.
func (s Score) Format(decimals int) string {
	switch {
	case math.IsInf(float64(s), 1):
		return "inf"
	case math.IsInf(float64(s), -1):
		return "-inf"
	}
	digits := strconv.AppendFloat(nil, float64(s), 'f', decimals, 64)
	digits = bytes.TrimRight(bytes.TrimRight(digits, "0"), ".")
	if string(digits) == "-0" {
		return "0"
	}
	return string(digits)
}

// resultDecimals is how finely results give scores. The rest is rounding, which would differ between machines.
const resultDecimals = 10

// Rounded is the number that JSON shows.
func (s Score) Rounded() float64 {
	x, _ := strconv.ParseFloat(s.Format(resultDecimals), 64) // Format writes only what this reads
	return x
}

// MarshalJSON writes "inf" and null for the two infinities, which JSON has no numbers for.
func (s Score) MarshalJSON() ([]byte, error) {
	switch {
	case math.IsInf(float64(s), 1):
		return []byte(`"inf"`), nil
	case !(s >= -math.MaxFloat64):
		return []byte("null"), nil
	}
	return []byte(s.Format(resultDecimals)), nil
}
