package decode

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/internal/flat/table"
)

// close ends a frame: the best of the tokens offered become the current ones.
func (p *pass) close() {
	kept := slices.DeleteFunc(p.next, func(t token) bool { return !p.admits(t.hope) })
	byHope := func(a, b token) int { return cmp.Compare(b.hope, a.hope) }
	if len(kept) > p.most || p.k > 1 && len(kept) > p.k {
		p.meter.Spend(len(kept))
		slices.SortFunc(kept, byHope)
		kept = p.withoutRivals(kept)
	} else if len(kept) > 0 {
		// With the best in front, the next frame's cutoff is high from the start.
		best := 0
		for i := range kept {
			if kept[i].hope > kept[best].hope {
				best = i
			}
		}
		kept[0], kept[best] = kept[best], kept[0]
	}
	if len(kept) > p.most {
		kept = kept[:p.most]
		p.narrowed = true
	}
	p.tokens, p.next = kept, p.tokens[:0]
	p.spots.Clear()
	p.places.Clear()
}

// withoutRivals keeps, of the sorted tokens that have the same future, only the first k.
func (p *pass) withoutRivals(sorted []token) []token {
	if p.k == 1 {
		return sorted
	}
	p.places.Clear()
	var counts []int
	return slices.DeleteFunc(sorted, func(t token) bool {
		group, added := p.places.Insert(table.Key(p.spotOf(t), t.context), int32(len(counts)))
		if added {
			counts = append(counts, 0)
		}
		counts[group]++
		return counts[group] > p.k
	})
}

// setRecords raises the records for the words that begin in a frame. They are set by the
// tokens that can begin any such word, and so not by those that would merge with its first label.
func (p *pass) setRecords(frame int) {
	for way, records := range p.records.opening {
		p.ends = p.ends[:0]
		for _, t := range p.tokens {
			mayOpen := t.node == root || way == marked && t.node == p.tree.joined
			if mayOpen && (t.last == blank || slices.Contains(p.tree.separators, t.last)) {
				least, _ := p.Search.tree.model.worth(t.context)
				p.ends = append(p.ends, ending{history: t.history, score: t.score + least})
			}
		}
		if best := p.bestEndings(); len(best) == p.k {
			records[frame] = max(records[frame], best[p.k-1].score)
		}
	}
}

// ending is a score that some words have reached.
type ending struct {
	history int32
	score   float64
}

// bestEndings returns the k best of p.ends that have different histories, best first.
func (p *pass) bestEndings() []ending {
	byScore := func(a, b ending) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.history, b.history)) }
	if p.k == 1 && len(p.ends) > 0 {
		p.ends[0] = slices.MinFunc(p.ends, byScore)
		return p.ends[:1]
	}
	slices.SortFunc(p.ends, byScore)
	p.seen.Clear()
	best := slices.DeleteFunc(p.ends, func(e ending) bool {
		_, added := p.seen.Insert(uint64(e.history), 0)
		return !added
	})
	return best[:min(len(best), p.k)]
}

// sentences returns the best that the tokens have completed.
func (p *pass) sentences() []Sentence {
	p.ends = p.ends[:0]
	for _, t := range p.tokens {
		if p.isBetweenWords(t.node) {
			p.ends = append(p.ends, ending{history: t.history, score: t.score + p.tree.model.end(t.context)})
		}
	}
	var found []Sentence
	for _, end := range p.bestEndings() {
		sentence := Sentence{Score: end.score}
		for h := end.history; h != 0; h = p.histories[h].earlier {
			sentence.Words = append(sentence.Words, p.histories[h].word)
		}
		slices.Reverse(sentence.Words)
		found = append(found, sentence)
	}
	return found
}
