// Package buffer prepares slices that are used again and again.
package buffer

import "slices"

// Resize returns a slice of that length, in the storage of s if it fits. Its content is arbitrary.
func Resize[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// Fill sets every element of s.
func Fill[T any](s []T, value T) {
	const short = 16 // past this, doubling by copy is faster than a loop
	for i := range min(len(s), short) {
		s[i] = value
	}
	for done := short; done < len(s); done *= 2 {
		copy(s[done:], s[:done])
	}
}
