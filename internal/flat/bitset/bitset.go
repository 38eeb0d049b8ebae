// Package bitset holds sets of small numbers, one bit each.
package bitset

// Set is a set of numbers below the size that it was made with.
type Set []uint64

// New returns an empty set for the numbers 0 to n-1.
func New(n int) Set { return make(Set, Words(n)) }

// Words returns the length of a set for n numbers.
func Words(n int) int { return (n + 63) / 64 }

// Has reports whether i is in the set.
func (s Set) Has(i int32) bool { return s[i>>6]>>(uint(i)&63)&1 != 0 }

// Add puts i in the set.
func (s Set) Add(i int32) { s[i>>6] |= 1 << (uint(i) & 63) }
