package format

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/espalier/espalier/semiring"
)

// maxScore bounds the size of a score, so that no sum of them overflows.
// Tools that have no minus infinity write -1e308 or the like in its place.
const maxScore = 1e100

// parseWhole reads a number of at most 18 digits and no sign.
func parseWhole(s string) (n int64, ok bool) {
	for i := range len(s) {
		digit := s[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + int64(digit)
	}
	return n, s != "" && len(s) <= 18
}

func isWhole(s string) bool {
	_, ok := parseWhole(s)
	return ok
}

// parseReal reads a decimal number, an infinity or NaN.
func parseReal(s string) (x float64, ok bool) {
	x, ok = parseShortDecimal(s)
	if ok {
		return x, true
	}
	x, err := strconv.ParseFloat(s, 64)
	return x, (err == nil || errors.Is(err, strconv.ErrRange)) && !strings.ContainsAny(s, "_xX")
}

// parseShortDecimal is the fast path of parseReal. Up to 15 digits and their
// power of ten are exact in a float64, so their quotient is correctly rounded.
// On such numbers it takes about a quarter of the instructions of strconv.ParseFloat.
func parseShortDecimal(s string) (x float64, ok bool) {
	s, negative := strings.CutPrefix(s, "-")
	if s == "" || len(s) > 15 || s == "." {
		return 0, false
	}
	digits, decimals := int64(0), -1
	for i := range len(s) {
		if digit := s[i] - '0'; digit <= 9 {
			digits = digits*10 + int64(digit)
		} else if s[i] == '.' && decimals < 0 {
			decimals = len(s) - 1 - i
		} else {
			return 0, false
		}
	}
	x = float64(digits) / math.Pow10(max(decimals, 0))
	if negative {
		x = -x
	}
	return x, true
}

func isReal(s string) bool {
	_, ok := parseReal(s)
	return ok
}

func (c *cursor) whole(field, what string) int64 {
	n, ok := parseWhole(field)
	if !ok {
		c.expected(what, field, "write a whole number of at most 18 digits, without a sign")
		return 0
	}
	return n
}

// real reads a number that may be infinite.
func (c *cursor) real(field, what string) float64 {
	x, ok := parseReal(field)
	if !ok || math.IsNaN(x) {
		c.expected(what, field, "write a number as in -1.5 or 2e-3")
		return 0
	}
	return x
}

func (c *cursor) finite(field, what string) float64 {
	x := c.real(field, what)
	if math.IsInf(x, 0) {
		c.expected(what, field, "write a finite number")
		return 0
	}
	return x
}

// logOf reads a probability and returns its logarithm.
func (c *cursor) logOf(field, remedy string) float64 {
	p := c.finite(field, "a probability")
	if p < 0 {
		c.expected("a probability", field, remedy)
		return 0
	}
	return math.Log(p)
}

const onlyImpossible = "only an impossible step may have an infinite score"

// score checks the score of an arc or edge.
func (c *cursor) score(x float64) float64 {
	x, ok := boundedScore(x)
	if !ok {
		c.fail(scoreBeyondLimit(x), onlyImpossible)
		return 0
	}
	return x
}

// boundedScore makes a very low score impossible, and fails on a very high one or NaN.
func boundedScore(x float64) (_ float64, ok bool) {
	if x < -maxScore {
		return semiring.Zero(), true
	}
	return plainZero(x), x <= maxScore
}

func scoreBeyondLimit(x float64) string {
	return fmt.Sprintf("the score comes to %g, and the limit is %g", x, maxScore)
}

// plainZero turns the minus zero of a negated cost into 0, which prints better.
func plainZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

// scaled multiplies, such that a scale of 0 switches off even an infinite value.
func scaled(scale, x float64) float64 {
	if scale == 0 {
		return 0
	}
	return scale * x
}

// scaleOr returns the scale that the user gave, or else the file's.
func scaleOr(given *float64, otherwise float64) float64 {
	if given != nil {
		return *given
	}
	return otherwise
}
