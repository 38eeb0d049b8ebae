package rescore

import (
	"math"

	"github.com/espalier/espalier/internal/engine/budget"
)

// mass is the positive number value * unit^exponent. Sums of masses neither
// underflow, as plain numbers would, nor need a logarithm for every term.
type mass struct {
	value    float64
	exponent int32
}

const (
	unit   = 0x1p256
	lnUnit = 256 * math.Ln2
	// maxExponent leaves room to add a few exponents in 32 bits.
	maxExponent = 1 << 28
)

func exp(score float64) mass {
	exponent := math.Round(score / lnUnit)
	if !(math.Abs(exponent) <= maxExponent) {
		stopOutOfRange()
	}
	return mass{value: math.Exp(score - exponent*lnUnit), exponent: int32(exponent)}
}

func stopOutOfRange() {
	budget.Stop(budget.TooLarge("the total is limited to scores between -4e10 and 4e10; scale the scores down"))
}

func (m mass) ln() float64 { return math.Log(m.value) + float64(m.exponent)*lnUnit }

func (m mass) times(n mass) mass {
	return mass{value: m.value * n.value, exponent: m.exponent + n.exponent}
}

// plus adds two masses, each a sum of products of at most two normal ones.
func (m mass) plus(n mass) mass {
	if m.exponent < n.exponent {
		m, n = n, m
	}
	for ; n.exponent < m.exponent && n.value > 0; n.exponent++ {
		n.value /= unit
	}
	return mass{value: m.value + n.value, exponent: m.exponent}
}

// normal brings the value within the square root of unit from 1.
func (m mass) normal() mass {
	if m.value > 0x1p128 || m.value < 0x1p-128 {
		return m.rescaled()
	}
	return m
}

func (m mass) rescaled() mass {
	for m.value > 0x1p128 {
		m = mass{value: m.value / unit, exponent: m.exponent + 1}
	}
	for m.value < 0x1p-128 {
		m = mass{value: m.value * unit, exponent: m.exponent - 1}
	}
	return m
}
