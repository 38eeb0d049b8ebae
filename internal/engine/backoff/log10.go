package backoff

import "math"

// Log10 is a decimal logarithm in four bytes: a signed integer of 28 bits and
// the number of its decimal places. Unlike a float32 it holds the eight digits
// that ARPA files give without rounding them.
type Log10 int32

const (
	// MaxDigits bounds the magnitude of the integer in a [Log10].
	MaxDigits = 1<<27 - 1
	// MaxPlaces bounds its decimal places.
	MaxPlaces = 15

	// unlisted is the probability of a context that the file leaves out.
	unlisted Log10 = math.MinInt32
)

var nats = [MaxPlaces + 1]float64{
	math.Ln10, math.Ln10 / 1e1, math.Ln10 / 1e2, math.Ln10 / 1e3, math.Ln10 / 1e4, math.Ln10 / 1e5,
	math.Ln10 / 1e6, math.Ln10 / 1e7, math.Ln10 / 1e8, math.Ln10 / 1e9, math.Ln10 / 1e10,
	math.Ln10 / 1e11, math.Ln10 / 1e12, math.Ln10 / 1e13, math.Ln10 / 1e14, math.Ln10 / 1e15,
}

// Decimal returns digits / 10^places, for arguments within the bounds above.
func Decimal(digits int32, places int) Log10 { return Log10(digits<<4 | int32(places)) }

// Round returns the Log10 nearest to x, whose magnitude is at most [MaxDigits].
func Round(x float64) Log10 {
	places := MaxPlaces
	for places > 0 && math.Abs(x)*math.Pow10(places) > MaxDigits {
		places--
	}
	return Decimal(int32(math.Round(x*math.Pow10(places))), places)
}

// Ln returns the natural logarithm of the same weight.
func (x Log10) Ln() float64 { return float64(x>>4) * nats[x&MaxPlaces] }
