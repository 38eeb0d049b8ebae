// Package bitset holds sets of small numbers, one bit each.
package bitset

import "math/bits"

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

// Union adds the members of t, which must be no longer than s.
func (s Set) Union(t Set) {
	for i, word := range t {
		s[i] |= word
	}
}

// Meets reports whether s has a member in common with t, which must be no shorter.
func (s Set) Meets(t Set) bool {
	for i := range s {
		if s[i]&t[i] != 0 {
			return true
		}
	}
	return false
}

// AddCommon adds what a and b have in common, and reports whether s grew.
func (s Set) AddCommon(a, b Set) bool {
	var fresh uint64
	for i := range s {
		fresh |= a[i] & b[i] &^ s[i]
		s[i] |= a[i] & b[i]
	}
	return fresh != 0
}

// After returns the first member above p, or a number past all that s can hold.
func (s Set) After(p int32) int32 {
	p++
	for i, skip := int(p>>6), uint(p)&63; i < len(s); i, skip = i+1, 0 {
		if word := s[i] >> skip << skip; word != 0 {
			return int32(i<<6 + bits.TrailingZeros64(word))
		}
	}
	return int32(len(s) << 6)
}
