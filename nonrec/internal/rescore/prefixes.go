package rescore

import (
	"slices"

	"github.com/espalier/espalier/forest"
)

// prefix is a node in the trie of one node's right sides. Its subtree is the
// prefixes from itself up to end, in preorder.
type prefix struct {
	symbol forest.Symbol // the last one, with a word's letter in place of its index
	end    int32
	weight mass // of the edges that end here; the zero value if none does
}

// prefixTries returns the tries of all nodes, and where each node's begins.
func (p *problem) prefixTries() (prefixes []prefix, roots []int32) {
	type side struct {
		symbols []forest.Symbol
		weight  mass
	}
	var (
		sides   []side
		symbols []forest.Symbol
		path    []int32
	)
	closeTo := func(depth int) {
		for _, open := range path[depth:] {
			prefixes[open].end = int32(len(prefixes))
		}
		path = path[:depth]
	}
	for v := range forest.Symbol(p.NumNodes()) {
		sides, symbols = sides[:0], symbols[:0]
		for e, end := p.Edges(v); e < end; e++ {
			from := len(symbols)
			for _, child := range p.Children(e) {
				if !child.IsNode() {
					child = forest.Word(p.letter(child))
				}
				symbols = append(symbols, child)
			}
			sides = append(sides, side{symbols: symbols[from:], weight: exp(p.Weight(e).Score())})
		}
		slices.SortFunc(sides, func(a, b side) int { return slices.Compare(a.symbols, b.symbols) })
		roots = append(roots, int32(len(prefixes)))
		path = append(path, int32(len(prefixes)))
		prefixes = append(prefixes, prefix{})
		for _, side := range sides {
			shared := 0
			for shared < min(len(side.symbols), len(path)-1) && prefixes[path[shared+1]].symbol == side.symbols[shared] {
				shared++
			}
			closeTo(shared + 1)
			for _, symbol := range side.symbols[shared:] {
				path = append(path, int32(len(prefixes)))
				prefixes = append(prefixes, prefix{symbol: symbol})
			}
			whole := &prefixes[path[len(path)-1]]
			if whole.weight.value > 0 {
				side.weight = side.weight.plus(whole.weight).normal()
			}
			whole.weight = side.weight
		}
		closeTo(0)
	}
	return prefixes, roots
}
