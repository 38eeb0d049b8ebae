// Package grow enlarges slices by doubling. The built-in append grows a long
// slice by a quarter, and so copies a large chart or forest five times over.
package grow

import "slices"

// Room returns s with space for more elements after its end.
func Room[T any](s []T, more int) []T {
	if len(s)+more > cap(s) {
		return slices.Grow(s, len(s)+more)
	}
	return s
}

// Append adds x to s.
func Append[T any](s []T, x T) []T { return append(Room(s, 1), x) }
