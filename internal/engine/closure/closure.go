// Package closure compiles unary rules or empty arcs, cycles included, into a list
// that is applied once, in order, to give the weight of every chain of them.
package closure

import (
	"maps"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// Link adds the weight of From, times Score, to that of To.
type Link struct {
	To, From int32
	Score    float64
}

// Compile returns the list for links among n symbols, and -1; or a symbol on a
// cycle whose weight diverges in ring. A cycle of m symbols takes O(m^3) time.
func Compile(meter *budget.Meter, ring semiring.Semiring, n int, links []Link) (program []Link, divergent int32) {
	into := graph.Collect(n, func(add func(list, item int32)) {
		for i, link := range links {
			add(link.To, int32(i))
		}
	})
	below := graph.Groups{Start: into.Start, Items: make([]int32, len(links))}
	for i, link := range into.Items {
		below.Items[i] = links[link].From
	}
	components := below.AllComponents()
	place := make([]int, n) // in the current component, from 1
	for c := range int32(components.Len()) {
		members := components.At(c)
		var matrix []float64
		if below.Cyclic(members) {
			meter.Spend(4 * len(members) * len(members))
			meter.Reserve(8 * int64(len(members)) * int64(len(members)))
			matrix = semiring.Zeros(len(members) * len(members))
		}
		for i, member := range members {
			place[member] = i + 1
		}
		for i, member := range members {
			for _, l := range into.At(member) {
				if j := place[links[l].From]; j > 0 {
					cell := &matrix[i*len(members)+j-1]
					*cell = ring.Plus(*cell, links[l].Score)
				} else {
					program = append(program, links[l])
				}
			}
		}
		for _, member := range members {
			place[member] = 0
		}
		if matrix != nil {
			program, divergent = eliminate(meter, ring, program, members, matrix)
			if divergent >= 0 {
				return nil, divergent
			}
		}
	}
	return program, -1
}

// eliminate appends the steps of Gaussian elimination on x = matrix x + b.
func eliminate(
	meter *budget.Meter, ring semiring.Semiring, program []Link, members []int32, matrix []float64,
) ([]Link, int32) {
	m := len(members)
	emit := func(to, from int, score float64) {
		if !semiring.IsZero(score) {
			program = append(program, Link{To: members[to], From: members[from], Score: score})
		}
	}
	for k := range m {
		pivot := matrix[k*m:][:m]
		star := ring.Star(pivot[k])
		if math.IsInf(star, 1) {
			return nil, members[k]
		}
		if ring == semiring.Log {
			emit(k, k, pivot[k]+star)
		}
		for j := k + 1; j < m; j++ {
			pivot[j] += star
		}
		for i := k + 1; i < m; i++ {
			if row := matrix[i*m:][:m]; !semiring.IsZero(row[k]) {
				emit(i, k, row[k])
				meter.Spend(m - k)
				for j := k + 1; j < m; j++ {
					row[j] = ring.Plus(row[j], row[k]+pivot[j])
				}
			}
		}
	}
	for k := m - 1; k >= 0; k-- {
		for j := k + 1; j < m; j++ {
			emit(k, j, matrix[k*m+j])
		}
	}
	return program, -1
}

// Chains returns, for each symbol, one link from every symbol that a chain of
// links leads from, itself included, with the weight of all such chains.
// It reports a divergent cycle as [Compile] does.
func Chains(meter *budget.Meter, ring semiring.Semiring, n int, links []Link) (chains [][]Link, divergent int32) {
	program, divergent := Compile(meter, ring, n, links)
	if divergent >= 0 {
		return nil, divergent
	}
	weights := make([]map[int32]float64, n)
	for to := range weights {
		weights[to] = map[int32]float64{int32(to): 0}
	}
	for _, link := range program {
		meter.Spend(len(weights[link.From]))
		for from, score := range weights[link.From] {
			old, ok := weights[link.To][from]
			if !ok {
				old = semiring.Zero()
			}
			weights[link.To][from] = ring.Plus(old, score+link.Score)
		}
	}
	chains = make([][]Link, n)
	for to := range weights {
		for _, from := range slices.Sorted(maps.Keys(weights[to])) {
			chains[to] = append(chains[to], Link{To: int32(to), From: from, Score: weights[to][from]})
		}
	}
	return chains, -1
}
