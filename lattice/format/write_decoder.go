package format

import (
	"fmt"
	"math"
	"strings"

	"github.com/espalier/espalier/forest"
)

// Candidate is one line of an n-best list.
type Candidate struct {
	Words []string
	Score float64
}

// WriteCandidates adds the lines of one id to an n-best list, in the order
// given. No candidates are written as one impossible line, so the id is kept.
func (w *Writer) WriteCandidates(id string, candidates []Candidate) error {
	if w.format != NBest {
		return fmt.Errorf("%s is written with Write", w.format)
	}
	if len(candidates) == 0 {
		candidates = []Candidate{{Score: math.Inf(-1)}}
	}
	w.buffer = w.buffer[:0]
	key := asKey(id)
	for _, candidate := range candidates {
		w.put(key, " |||")
		for _, word := range candidate.Words {
			if err := w.checkWord(word, withoutSpans(word) == "" || strings.Contains(word, separator)); err != nil {
				return err
			}
			w.put(" ", word)
		}
		w.putReal(" ||| "+scoreFeature+"= ", candidate.Score)
		w.putReal(" ||| ", candidate.Score)
		w.put("\n")
	}
	return w.flush(nil)
}

// addTargetGraph writes as cdec or Moses does, with each edge's score as its one feature.
func (w *Writer) addTargetGraph(f *forest.Forest) error {
	if f.Cyclic() {
		return w.refuse("a cycle", "choose a lattice format or the grammar notation")
	}
	afterEdge := "\n"
	if w.options.Moses {
		w.put("# target ||| features ||| source-covered\n")
		afterEdge = " ||| 0\n" // an input has no source
	} else if f.Empty() {
		w.put("# target ||| features\n") // without it, two zeros would pass for a sentence
	}
	w.buffer = fmt.Appendf(w.buffer, "%d %d\n", f.NumNodes(), f.NumEdges())
	checked := make([]bool, len(f.Words()))
	for node := range forest.Symbol(f.NumNodes()) {
		from, to := f.Edges(node)
		w.putInt("", int(to-from))
		w.put("\n")
		for edge := from; edge < to; edge++ {
			for _, child := range f.Children(edge) {
				if err := w.addChild(f, child, checked); err != nil {
					return err
				}
			}
			if w.options.Moses && len(f.Children(edge)) == 0 {
				w.put(" ") // Moses splits at the bars with a space on each side
			}
			w.putReal("||| "+scoreFeature+"=", f.Weight(edge).Score())
			w.put(afterEdge)
		}
	}
	return nil
}

func (w *Writer) addChild(f *forest.Forest, child forest.Symbol, checked []bool) error {
	if child.IsNode() {
		w.putInt("[", int(child))
		w.put("] ")
		return nil
	}
	if !child.IsWord() {
		return w.refuse("the adjunctions of a TAG forest", "write its best candidates as an n-best list")
	}
	word := f.Words()[child.WordIndex()]
	w.put(word, " ")
	if checked[child.WordIndex()] {
		return nil
	}
	checked[child.WordIndex()] = true
	_, looksLikeNode := parseChild(word)
	looksLikeNode = looksLikeNode || w.options.Moses && strings.HasPrefix(word, "[") && strings.HasSuffix(word, "]")
	return w.checkWord(word, looksLikeNode || word == separator)
}
