// Package heap is a priority queue that neither boxes its values nor calls
// through an interface, for inner loops.
package heap

type entry[T any] struct {
	priority float64
	order    uint64
	value    T
}

func (e *entry[T]) before(o *entry[T]) bool {
	return e.priority > o.priority || e.priority == o.priority && e.order < o.order
}

// Max gives out the highest priority first, and ties in the order they came.
// The zero value is empty and ready to use.
type Max[T any] struct {
	entries []entry[T]
	pushed  uint64
}

// Len returns the number of values.
func (h *Max[T]) Len() int { return len(h.entries) }

// Priority returns the priority of the value that Pop would return.
func (h *Max[T]) Priority() float64 { return h.entries[0].priority }

// Push adds a value.
func (h *Max[T]) Push(priority float64, value T) {
	h.pushed++
	e := entry[T]{priority: priority, order: h.pushed, value: value}
	i := len(h.entries)
	h.entries = append(h.entries, e)
	for ; i > 0 && e.before(&h.entries[(i-1)/2]); i = (i - 1) / 2 {
		h.entries[i] = h.entries[(i-1)/2]
	}
	h.entries[i] = e
}

// Pop removes and returns the first value.
func (h *Max[T]) Pop() T {
	first, n := h.entries[0].value, len(h.entries)-1
	moved, i := h.entries[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h.entries[child+1].before(&h.entries[child]) {
			child++
		}
		if !h.entries[child].before(&moved) {
			break
		}
		h.entries[i], i = h.entries[child], child
	}
	h.entries[i] = moved
	h.entries = h.entries[:n]
	return first
}
