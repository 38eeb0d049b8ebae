package forest

import (
	"math/bits"

	"github.com/espalier/espalier/internal/flat/symbol"
)

// hash is a polynomial fingerprint of a sentence, twice over modulo 2^61-1, so
// that joining sentences takes constant time. Two sentences of n words collide
// with probability about (n/2^61)^2.
type hash struct{ value, power [2]uint64 }

const prime = 1<<61 - 1

func emptyHash() hash { return hash{power: [2]uint64{1, 1}} }

func (h hash) then(g hash) hash {
	for i := range h.value {
		h.value[i] = (mulMod(h.value[i], g.power[i]) + g.value[i]) % prime
		h.power[i] = mulMod(h.power[i], g.power[i])
	}
	return h
}

func mulMod(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return ((high<<3 | low>>61) + low&prime) % prime
}

// yield is a sentence, or the two parts on either side of a foot.
type yield struct {
	left, right hash
	hasFoot     bool
}

func (y yield) then(z yield) yield {
	if y.hasFoot {
		return yield{left: y.left, right: y.right.then(z.left), hasFoot: true}
	}
	return yield{left: y.left.then(z.left), right: z.right, hasFoot: z.hasFoot}
}

// around puts inner at the foot of y.
func (y yield) around(inner yield) yield {
	return yield{left: y.left, right: emptyHash()}.then(inner).then(yield{left: y.right, right: emptyHash()})
}

// distinguish makes the pool accept each sentence once a node.
func (p *pool) distinguish() {
	p.seen = map[nodeYield]struct{}{}
	p.wordHashes = make([]hash, len(p.words))
	spellings := symbol.Index(p.words)
	for i, word := range p.words {
		id := uint64(spellings.Lookup(word)) + 1
		p.wordHashes[i] = hash{value: [2]uint64{id, id}, power: [2]uint64{0x1b873593cc9e2d51, 0x0ff51afd7ed558cd}}
	}
}

func (p *pool) yieldOf(id int32) yield {
	children, ranks := p.Children(p.candidates[id].edge), p.ranksOf(id)
	part := func(i int) yield {
		switch child := children[i]; {
		case child.IsNode():
			return p.candidates[p.accepted[child][ranks[i]]].yield
		case child.IsWord():
			return yield{left: p.wordHashes[child.WordIndex()], right: emptyHash(), hasFoot: false}
		}
		return yield{left: emptyHash(), right: emptyHash(), hasFoot: true}
	}
	y := yield{left: emptyHash(), right: emptyHash(), hasFoot: false}
	for i := 0; i < len(children); i++ {
		if children[i] == Adjoin {
			y = y.then(part(i + 1).around(part(i + 2)))
			i += 2
		} else {
			y = y.then(part(i))
		}
	}
	return y
}
