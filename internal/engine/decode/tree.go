package decode

import (
	"math/bits"
	"slices"

	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

const (
	blank = 0
	// root is the node between words where any word may begin.
	root = 0
	// tallest is the height of the nodes with that many labels to go, or more. It bounds the outlook's size.
	tallest = 48
)

// The ways for a word to begin.
const (
	plain  = iota // after a separator, unless none is required
	marked        // by a label that brings its own boundary
	openings
)

// Tree is a vocabulary spelled out, with a model's bounds. It is immutable.
type Tree struct {
	model Model
	// guide is the same tree with no worth for contexts. Its promises bound nothing, but are far
	// nearer to what words do score, and so rank tokens better.
	guide      *Tree
	columns    []int32 // by label
	separators []int32
	// joined is the node right after a word. It is the root if no separator is required.
	joined int32
	nodes  []node // and one more, where the steps of the last end
	steps  []step
	// words lists those that end at each node.
	words graph.Groups

	// height is that of the tallest node within a word, and later lists the labels that can go on with a word.
	height int
	later  []int32
	first  [openings]opening
}

type node struct {
	firstStep int32
	// height is the most labels from here to the end of a word, and promise the best of those words'.
	height  int32
	promise float64
}

type step struct{ label, to int32 }

// opening describes the words that begin in one way.
type opening struct {
	labels []int32
	// promises has the best promise of a word with each number of labels after its first.
	promises []float64
}

func (t *Tree) stepsOf(n int32) []step { return t.steps[t.nodes[n].firstStep:t.nodes[n+1].firstStep] }

// NewTree prepares the words of a spelling made by [units.SpellLabels], in time linear in it.
func NewTree(spelling *units.Spelling, words int, model Model) *Tree {
	separators, required := spelling.Separators()
	t := &Tree{model: model, columns: spelling.Columns(), separators: separators}
	count := spelling.NumPrefixes()
	if required {
		t.joined = int32(count)
		count++
	}
	t.words = graph.Collect(count, func(add func(list, item int32)) {
		for word := range int32(words) {
			for _, end := range spelling.Ends(word) {
				add(end, word)
			}
		}
	})
	t.nodes = make([]node, count+1)
	cuts := t.measure(spelling)
	t.addSteps(cuts)
	lengths := t.addLabels(cuts)

	guide := *t
	guide.model.Worth = nil
	guide.nodes = slices.Clone(t.nodes)
	guide.addPromises(cuts, lengths)
	t.addPromises(cuts, lengths)
	t.guide = &guide
	return t
}

// measure finds the heights, and returns the cuts that lead to some word, the last prefix's first.
func (t *Tree) measure(spelling *units.Spelling) []units.Cut {
	cuts := make([]units.Cut, 0, len(t.nodes))
	for c := range spelling.Cuts() {
		from, to := &t.nodes[c.From], t.nodes[c.To]
		if to.height == 0 && len(t.words.At(c.To)) == 0 {
			continue
		}
		cuts = append(cuts, c)
		from.height = min(max(from.height, to.height+1), tallest)
		t.height = max(t.height, int(to.height))
	}
	return cuts
}

func (t *Tree) addSteps(cuts []units.Cut) {
	leaving := graph.Collect(len(t.nodes)-1, func(add func(list, item int32)) {
		for i, c := range cuts {
			add(c.From, int32(i))
			if c.From == root && c.Separates && t.joined != root {
				add(t.joined, int32(i))
			}
		}
	})
	t.steps = make([]step, len(leaving.Items))
	for i, c := range leaving.Items {
		t.steps[i] = step{label: cuts[c].Label, to: cuts[c].To}
	}
	for n := range t.nodes {
		t.nodes[n].firstStep = leaving.Start[n]
	}
}

// addLabels sorts the labels into first and later ones. It returns, by way and
// node, a bit for each number of labels after the first that can spell the node.
func (t *Tree) addLabels(cuts []units.Cut) (lengths [openings][]uint64) {
	for way := range lengths {
		lengths[way] = make([]uint64, len(t.nodes))
	}
	isLater := make([]bool, len(t.columns))
	for _, c := range slices.Backward(cuts) {
		if c.From == root {
			way := t.wayOf(c)
			lengths[way][c.To] |= 1
			t.first[way].labels = append(t.first[way].labels, c.Label)
			continue
		}
		isLater[c.Label] = true
		for _, sets := range lengths {
			const top = 1 << tallest
			sets[c.To] |= sets[c.From]<<1&(2*top-1) | sets[c.From]&top
		}
	}
	for label, later := range isLater {
		if later {
			t.later = append(t.later, int32(label))
		}
	}
	return lengths
}

// addPromises finds the best promise below each node, and among the words of each length.
func (t *Tree) addPromises(cuts []units.Cut, lengths [openings][]uint64) {
	for way := range t.first {
		t.first[way].promises = semiring.Zeros(t.height + 1)
	}
	for n := range len(t.nodes) - 1 {
		own := semiring.Zero()
		for _, word := range t.words.At(int32(n)) {
			own = max(own, t.model.promise(word))
		}
		t.nodes[n].promise = own
		for way, words := range t.first {
			for set := lengths[way][n]; set != 0 && !semiring.IsZero(own); set &= set - 1 {
				length := bits.TrailingZeros64(set)
				words.promises[length] = max(words.promises[length], own)
			}
		}
	}
	for _, c := range cuts {
		t.nodes[c.From].promise = max(t.nodes[c.From].promise, t.nodes[c.To].promise)
	}
}

// wayOf returns how a cut from the root begins a word. All count as marked if none needs a separator.
func (t *Tree) wayOf(c units.Cut) int {
	if c.Separates || t.joined == root {
		return marked
	}
	return plain
}
