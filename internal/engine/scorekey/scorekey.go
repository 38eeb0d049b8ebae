// Package scorekey rounds scores for use in the keys of hash tables.
package scorekey

import "math"

// Of gives scores within about 1e-9 the same key, since sums that are equal on
// paper differ by rounding.
func Of(score float64) uint64 {
	const grain = 1 << 30
	return math.Float64bits(math.Floor(score*grain + 0.5))
}
