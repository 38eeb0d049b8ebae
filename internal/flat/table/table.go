// Package table is a flat hash table from packed integer keys to indices, for
// inner loops: it holds no pointers and is cleared without being freed.
package table

import "math/bits"

type slot struct {
	key   uint64
	value int32 // plus one, so that zero marks a free slot
}

// Table maps keys to non-negative values. The zero value is empty and ready to use.
type Table struct {
	slots []slot
	shift uint
	used  int
}

// Key packs two numbers into a key.
func Key(high, low int32) uint64 { return uint64(uint32(high))<<32 | uint64(uint32(low)) }

func (t *Table) find(key uint64) *slot {
	for i := (key ^ key>>29) * 0x9e3779b97f4a7c15 >> t.shift; ; i = (i + 1) & uint64(len(t.slots)-1) {
		if s := &t.slots[i]; s.value == 0 || s.key == key {
			return s
		}
	}
}

// Get returns the value of key, or -1.
func (t *Table) Get(key uint64) int32 {
	if t.used == 0 {
		return -1
	}
	return t.find(key).value - 1
}

// Insert returns the value of key, first storing fresh if the key is new.
func (t *Table) Insert(key uint64, fresh int32) (value int32, added bool) {
	if 2*t.used >= len(t.slots) {
		t.grow()
	}
	s := t.find(key)
	if s.value != 0 {
		return s.value - 1, false
	}
	*s = slot{key: key, value: fresh + 1}
	t.used++
	return fresh, true
}

// Len returns the number of keys.
func (t *Table) Len() int { return t.used }

// Clear empties the table. Storage far larger than its last use is dropped,
// so that one huge input does not slow all later ones.
func (t *Table) Clear() {
	if len(t.slots) > 1<<14 && len(t.slots) > 64*t.used {
		t.slots = nil
	}
	clear(t.slots)
	t.used = 0
}

func (t *Table) grow() {
	old := t.slots
	t.slots = make([]slot, max(16, 2*len(old)))
	t.shift = uint(64 - bits.TrailingZeros(uint(len(t.slots))))
	for _, s := range old {
		if s.value != 0 {
			*t.find(s.key) = s
		}
	}
}
