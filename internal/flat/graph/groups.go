// Package graph holds the flat graph routines that run on forests and lattices
// of millions of edges, where interface-based graph libraries cost too much.
package graph

// Groups is a list of lists in two flat slices. As a graph, list v holds the successors of v.
type Groups struct {
	Start []int32 // one more than there are lists
	Items []int32
}

// Len returns the number of lists.
func (g Groups) Len() int { return len(g.Start) - 1 }

// At returns list v.
func (g Groups) At(v int32) []int32 { return g.Items[g.Start[v]:g.Start[v+1]] }

// Collect builds n lists from the pairs that each gives to add, keeping their
// order. It calls each twice.
func Collect(n int, each func(add func(list, item int32))) Groups {
	start := make([]int32, n+2)
	each(func(list, _ int32) { start[list+2]++ })
	for v := 2; v < len(start); v++ {
		start[v] += start[v-1]
	}
	items := make([]int32, start[n+1])
	each(func(list, item int32) {
		items[start[list+1]] = item
		start[list+1]++
	})
	return Groups{Start: start[:n+1], Items: items}
}

// Reach marks the vertices that can be reached from any of the roots.
func (g Groups) Reach(roots ...int32) []bool {
	seen := make([]bool, g.Len())
	stack := append([]int32(nil), roots...)
	for _, v := range roots {
		seen[v] = true
	}
	for len(stack) > 0 {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, w := range g.At(v) {
			if !seen[w] {
				seen[w] = true
				stack = append(stack, w)
			}
		}
	}
	return seen
}
