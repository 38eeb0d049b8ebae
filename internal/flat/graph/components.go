package graph

import (
	"math"
	"slices"
)

// Components returns the strongly connected components that can be reached
// from the roots, successors first (Tarjan 1972), without recursion. Inside a
// component vertices are in depth-first postorder, so few edges point forward.
func (g Groups) Components(roots ...int32) Groups {
	const done = math.MaxInt32
	const shallow = 32 // stacks of up to this depth need no allocation
	type frame struct{ vertex, next, index, finishedBefore int32 }
	var (
		low      = make([]int32, g.Len()) // 0 until visited
		stack    = make([]frame, 0, shallow)
		finished = make([]int32, 0, shallow)
		visits   int32
		result   = Groups{Start: make([]int32, 1, g.Len()+1), Items: make([]int32, 0, g.Len())}
	)
	enter := func(v int32) {
		visits++
		low[v] = visits
		stack = append(stack, frame{vertex: v, next: g.Start[v], index: visits, finishedBefore: int32(len(finished))})
	}
	for _, root := range roots {
		if low[root] == 0 {
			enter(root)
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			v := top.vertex
			if top.next < g.Start[v+1] {
				if w := g.Items[top.next]; low[w] == 0 {
					enter(w)
				} else {
					low[v] = min(low[v], low[w])
					top.next++
				}
				continue
			}
			finished = append(finished, v)
			if low[v] == top.index {
				for _, w := range finished[top.finishedBefore:] {
					low[w] = done
					result.Items = append(result.Items, w)
				}
				result.Start = append(result.Start, int32(len(result.Items)))
				finished = finished[:top.finishedBefore]
			}
			stack = stack[:len(stack)-1]
		}
	}
	return result
}

// AllComponents is Components with every vertex as a root.
func (g Groups) AllComponents() Groups {
	roots := make([]int32, g.Len())
	for v := range roots {
		roots[v] = int32(v)
	}
	return g.Components(roots...)
}

// ComponentOf numbers the strongly connected component of each vertex.
func (g Groups) ComponentOf() []int32 {
	components := g.AllComponents()
	numbers := make([]int32, g.Len())
	for i := range int32(components.Len()) {
		for _, v := range components.At(i) {
			numbers[v] = i
		}
	}
	return numbers
}

// Cyclic reports whether a component of g contains a cycle.
func (g Groups) Cyclic(component []int32) bool {
	return len(component) > 1 || slices.Contains(g.At(component[0]), component[0])
}

// CycleThrough returns a shortest cycle from v back to v, with v at both ends, or nil.
func (g Groups) CycleThrough(v int32) []int32 {
	parent := map[int32]int32{}
	for queue := []int32{v}; len(queue) > 0; queue = queue[1:] {
		for _, w := range g.At(queue[0]) {
			if w == v {
				cycle := []int32{v}
				for u := queue[0]; u != v; u = parent[u] {
					cycle = append(cycle, u)
				}
				cycle = append(cycle, v)
				slices.Reverse(cycle)
				return cycle
			}
			if _, seen := parent[w]; !seen {
				parent[w] = queue[0]
				queue = append(queue, w)
			}
		}
	}
	return nil
}
