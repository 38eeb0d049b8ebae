package dense

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/table"
)

// bandView reads a band, which keeps phrases and the left parts of long
// symbols. The few slots that marking asks for are derived from those again.
type bandView struct {
	band[float32]
	owner   []int32
	from    int32
	derived table.Table // (slot, end) to its index in values
	values  []float32
}

// runBand fills the chart of a sentence.
func (p *pass) runBand(meter *budget.Meter) view {
	v := &p.sentence
	v.owner = p.owner
	v.fill(meter, p.band, p.leaving, func(score float64) float32 { return float32(score) }, true)
	p.best = impossible
	p.phrases = v.countPhrases()
	p.sentences[0] = impossible
	for to := int32(1); int(to) < p.size; to++ {
		p.sentences[to] = v.phrase(p.start, 0, to) + p.final[to]
		p.best = max(p.best, p.sentences[to])
	}
	return v
}

func (v *bandView) countPhrases() (n int) {
	count := func(scores []float32) {
		for _, score := range scores {
			n += int((uint64(loss(score)) - uint64(loss(impossible))) >> 63) // 1 unless it is impossible
		}
	}
	count(v.single)
	for _, symbol := range v.longer.symbols {
		for length := 2; length <= v.words; length++ {
			count(v.phrases[v.phraseAt(symbol, length):][:v.words-length+1])
		}
	}
	return n
}

func (v *bandView) enter(from, _ int32) int {
	v.from, v.values = from, v.values[:0]
	v.derived.Clear()
	return 0
}

func (v *bandView) value(index, to int32) float32 {
	switch {
	case int(index) < v.symbols:
		return v.phrase(index, v.from, to)
	case int(index) < v.head || to < v.from+2:
		return impossible
	}
	symbol := v.owner[index/kernel.Lanes]
	if v.long[symbol] < 0 && v.phrase(symbol, to-1, to) == impossible {
		return impossible
	}
	i, added := v.derived.Insert(table.Key(index, to), int32(len(v.values)))
	if added {
		v.values = append(v.values, 0)
		best := impossible
		v.eachSplit(symbol, index, to, func(s split) { best = better(best, s.left+s.right) })
		v.values[i] = best
	}
	return v.values[i]
}

func (v *bandView) splits(all []split, symbol, slot, to int32) []split {
	v.eachSplit(symbol, slot, to, func(s split) { all = append(all, s) })
	return all
}

// eachSplit visits the ways to derive a slot. A symbol that is not long can only be the last word.
func (v *bandView) eachSplit(symbol, slot, to int32, visit func(split)) {
	if v.long[symbol] < 0 {
		g, left := &v.layout.groups[symbol], impossible
		for i, end := g.sourcesOf(slot); i < end; i += kernel.Lanes {
			left = better(left, v.value(g.Sources[i], to-1)+g.Weights[i])
		}
		visit(split{at: to - 1, left: left, right: v.phrase(symbol, to-1, to)})
		return
	}
	g, lane := &v.groups[v.groupOf[symbol]], int(v.from%kernel.Lanes)
	left := v.leftAt(g, int(v.from)-lane, 1) + int(slot)*kernel.Lanes - g.first + lane
	for at := v.from + 1; at < to; at, left = at+1, left+g.size {
		if right := v.phrase(symbol, at, to); right > impossible {
			visit(split{at: at, left: v.lefts[left], right: right})
		}
	}
}
