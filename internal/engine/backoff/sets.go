package backoff

import (
	"math/bits"

	"github.com/espalier/espalier/internal/engine/budget"
)

// maxSetBytes bounds one family of sets. Past it words share bits, which only
// makes a set seem larger: that costs time, never a wrong score.
const maxSetBytes = 32 << 20

// Set is a set of words, or a superset of it. Its length is a power of two.
type Set []uint64

// Add adds a word.
func (s Set) Add(word int32) { s[int(word>>6)&(len(s)-1)] |= 1 << (word & 63) }

// Has reports whether word may be in the set.
func (s Set) Has(word int32) bool { return s[int(word>>6)&(len(s)-1)]&(1<<(word&63)) != 0 }

// AddAll adds a set of the same family.
func (s Set) AddAll(other Set) {
	for i, block := range other[:len(s)] {
		s[i] |= block
	}
}

// Sets is a family of sets over the same words.
type Sets struct {
	blocks []uint64
	width  int
}

// NewSets returns count empty sets.
func NewSets(meter *budget.Meter, count, words int) Sets {
	width := 1 << bits.Len(uint(words/64))
	for width > 1 && 8*width*count > maxSetBytes {
		width /= 2
	}
	meter.Reserve(int64(8 * width * count))
	return Sets{blocks: make([]uint64, width*count), width: width}
}

// At returns one set, to read or change.
func (s Sets) At(i int32) Set { return s.blocks[int(i)*s.width:][:s.width] }
