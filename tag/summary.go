package tag

import "github.com/espalier/espalier/internal/flat/bitset"

// summary has four sets of positions for each category that occurs, and a
// queue of the categories whose sets have grown.
type summary struct {
	width  int   // of a set, in words
	mask   int32 // positions that agree under it share a bit
	offset []int // by category; 0, where the sets are empty, if it does not occur
	bits   []uint64
	queued []bool
	queue  []category
}

// summaryWords is the size that a summary stays near. For a huge grammar on a
// huge input positions share bits, which lets more through but loses nothing.
const summaryWords = 1 << 23

func newSummary(categories, positions int) summary {
	width := 1
	for 64*width < positions && 8*width*categories <= summaryWords {
		width *= 2
	}
	return summary{
		width:  width,
		mask:   int32(64*width - 1),
		offset: make([]int, categories),
		bits:   make([]uint64, 4*width),
		queued: make([]bool, categories),
	}
}

func (s *summary) occurs(c category) bool { return s.offset[c] != 0 }

// set is valid until the next call of include.
func (s *summary) set(c category, i slot) bitset.Set {
	from := s.offset[c] + int(i%4)*s.width
	return s.bits[from : from+s.width]
}

func (s *summary) add(c category, i slot, p int32) { s.set(c, i).Add(p & s.mask) }

func (s *summary) has(c category, i slot, p int32) bool {
	return bitset.Set(s.bits[s.offset[c]+int(i%4)*s.width:]).Has(p & s.mask)
}

func (s *summary) include(c category) {
	if !s.occurs(c) {
		s.offset[c] = len(s.bits)
		s.bits = append(s.bits, s.bits[:4*s.width]...)
		s.touch(c)
	}
}

func (s *summary) touch(c category) {
	if !s.queued[c] {
		s.queued[c] = true
		s.queue = append(s.queue, c)
	}
}

func (s *summary) grow(c category, i slot, a, b bitset.Set) {
	if s.set(c, i).AddCommon(a, b) {
		s.touch(c)
	}
}

// drain visits queued categories until no set grows.
func (s *summary) drain(visit func(category)) {
	for i := 0; i < len(s.queue); i++ {
		s.queued[s.queue[i]] = false
		visit(s.queue[i])
	}
	s.queue = nil
}
