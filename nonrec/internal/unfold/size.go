package unfold

import (
	"math/big"

	"github.com/espalier/espalier/forest"
)

// Size counts the lattice that copies each node of f at every use, or returns nil if f is recursive.
func Size(f *forest.Forest) (states, arcs *big.Int) {
	switch {
	case f.Cyclic():
		return nil, nil
	case f.Empty():
		return new(big.Int), new(big.Int)
	}
	states = sumOverCopies(f, func(children []forest.Symbol) int { return max(len(children)-1, 0) })
	arcs = sumOverCopies(f, func(children []forest.Symbol) (words int) {
		if len(children) == 0 {
			return 1
		}
		for _, child := range children {
			if child.IsWord() {
				words++
			}
		}
		return words
	})
	return states.Add(states, big.NewInt(2)), arcs
}

// sumOverCopies adds up own over every copy of every edge. Going parents first
// frees each node's number once it is used, so a long chain holds little memory.
func sumOverCopies(f *forest.Forest, own func(children []forest.Symbol) int) *big.Int {
	copies := make([]big.Int, f.NumNodes())
	copies[f.Root()].SetInt64(1)
	sum, term := new(big.Int), new(big.Int)
	for v := f.Root(); v >= 0; v-- {
		each := 0
		for e, end := f.Edges(v); e < end; e++ {
			each += own(f.Children(e))
			for _, child := range f.Children(e) {
				if child.IsNode() {
					copies[child].Add(&copies[child], &copies[v])
				}
			}
		}
		sum.Add(sum, term.Mul(&copies[v], big.NewInt(int64(each))))
		copies[v] = big.Int{}
	}
	return sum
}

// LongestSentence returns the most words in a sentence of f, which is not empty.
func LongestSentence(f *forest.Forest) float64 {
	longest := make([]float64, f.NumNodes())
	for v := range forest.Symbol(f.NumNodes()) {
		for e, end := f.Edges(v); e < end; e++ {
			words := 0.0
			for _, child := range f.Children(e) {
				if child.IsNode() {
					words += longest[child]
				} else {
					words++
				}
			}
			longest[v] = max(longest[v], words)
		}
	}
	return longest[f.Root()]
}
