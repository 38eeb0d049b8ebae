package experiments

import (
	"slices"

	"github.com/espalier/espalier/forest"
)

// segmentCounts are two readings of the paper's column of segments.
type segmentCounts struct {
	all       int // that Figure 1 derives
	bordering int // that also pass the condition of rule (5)
}

// chains counts the runs of pops, or of pushes, that lead out of a node.
type chains struct {
	all      int
	complete int // those that reach a symbol in End, or in Begin
}

// extend adds a use of the node, from which the chains in above go on.
func (c *chains) extend(above chains) {
	c.all += 1 + above.all
	c.complete += above.complete
}

// countSegments counts the segments of the known words, and unlike the parsers drops no rule.
// Like the paper, it needs a forest with one start rule and no empty rules.
func countSegments(f *forest.Forest, known []string) (counts segmentCounts) {
	words := wordsAlone(f, known)
	pops := make([]chains, f.NumNodes())
	pushes := make([]chains, f.NumNodes())
	for v := f.Root(); v >= 0; v-- {
		for e, end := f.Edges(v); e < end; e++ {
			children := f.Children(e)
			for i, child := range children {
				begins := i > 0 || v == f.Root()
				ends := i < len(children)-1 || v == f.Root()
				before := chainsUnless(begins, pushes[v])
				after := chainsUnless(ends, pops[v])
				if child.IsNode() {
					pushes[child].extend(before)
					pops[child].extend(after)
				}
				// Rules (1) and (2) give one segment for each word, and rules (3) and (4) extend it.
				level := len(words[child])
				counts.all += level
				if begins || ends {
					counts.all += level * (before.all + after.all)
					counts.bordering += level * before.complete * after.complete
				}
			}
		}
	}
	return counts
}

// chainsUnless returns c, or just the empty chain where a segment has reached its border.
func chainsUnless(atBorder bool, c chains) chains {
	if atBorder {
		return chains{complete: 1}
	}
	return c
}

// wordsAlone returns the known words that each node or word derives as a whole sentence.
func wordsAlone(f *forest.Forest, known []string) map[forest.Symbol][]string {
	words := map[forest.Symbol][]string{}
	for i, word := range f.Words() {
		if slices.Contains(known, word) {
			words[forest.Word(int32(i))] = []string{word}
		}
	}
	for v := range forest.Symbol(f.NumNodes()) {
		for e, end := f.Edges(v); e < end; e++ {
			if children := f.Children(e); len(children) == 1 {
				words[v] = append(words[v], words[children[0]]...)
			}
		}
		slices.Sort(words[v])
		words[v] = slices.Compact(words[v])
	}
	return words
}
