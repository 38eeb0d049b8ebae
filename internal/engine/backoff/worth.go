package backoff

import (
	"math"
	"slices"
)

// Worth bounds what each context of a whole model is worth: the score of any rest
// of a sentence from that context, less its score from Root. See [Gains] for one input's.
type Worth struct {
	// Top is a score that no word passes in any context.
	Top       float64
	low, high []float32 // by n-gram
}

// Of returns the bounds for a context, to the precision of a float32.
func (w *Worth) Of(context int32) Range {
	return Range{Low: float64(w.low[context]), High: float64(w.high[context])}
}

func (w *Worth) set(context int32, r Range) {
	w.low[context], w.high[context] = float32(r.Low), float32(r.High)
}

// Worth computes the bounds, with two look-ups and twelve bytes for each n-gram.
func (t *Trie) Worth() *Worth {
	count := int32(len(t.grams) - 1)
	w := &Worth{Top: t.top(), low: make([]float32, count), high: make([]float32, count)}
	// First each context over its suffix. That depends on its children, which come later in the trie.
	for g := count - 1; g > Root; g-- {
		w.set(g, t.overSuffix(g, w))
	}
	for g := Root + 1; g < count; g++ {
		w.set(g, w.Of(g).plus(w.Of(t.grams[g].link)))
	}
	return w
}

func (t *Trie) top() float64 {
	best := make([]float32, len(t.grams)-1) // by context
	for g := range int32(len(best)) {
		score := math.Inf(-1)
		if g != Root {
			score = t.grams[g].backoff.Ln() + float64(best[t.grams[g].link])
		}
		for child, end := t.children(g); child < end; child++ {
			if at := t.grams[child]; at.prob != unlisted && at.word != t.Begin {
				score = max(score, at.prob.Ln())
			}
		}
		best[g] = math.Nextafter32(float32(score), math.MaxFloat32)
	}
	return float64(slices.Max(best))
}

func (t *Trie) overSuffix(g int32, known *Worth) Range {
	if t.grams[g].word == t.End {
		return Range{}
	}
	// A word that g lacks costs the back-off, and then both go on from the same context.
	gain := Range{}.shift(t.grams[g].backoff.Ln())
	for child, end := t.children(g); child < end; child++ {
		word := t.grams[child].word
		if word == t.Begin {
			continue
		}
		own, _ := t.Score(g, word)
		shorter, _ := t.Score(t.grams[g].link, word)
		gain.cover(known.Of(child).shift(own - shorter))
	}
	return gain
}
