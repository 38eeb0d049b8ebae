package dense

import (
	"math"

	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/buffer"
)

var impossible = float32(math.Inf(-1))

// loss orders scores, which are never positive here, as integers: the lower the
// better. Integer comparisons compile to code without branches or NaN checks.
func loss(score float32) uint32 { return math.Float32bits(score) }

func better(a, b float32) float32 { return math.Float32frombits(min(loss(a), loss(b))) }

// entry is a phrase in a column.
type entry struct {
	from  int32
	score float32
}

// leftPart is the vector left(i,j) of one group: where it is, and its best value.
type leftPart struct {
	offset int32
	top    float32
}

// row is the storage that one worker needs to fill the spans from one position.
type row struct {
	*pass
	from   int32
	stride int // of parts
	// cut is the least score that a span of this row can have in a parse worth finding.
	cut float32

	cell, blank []float32
	shape       *spanShape[float32] // of the current span
	active      []int32             // the groups that are set in cell
	left        [][]float32         // by symbol: its left parts, one after another
	parts       []leftPart          // by symbol, then position
	used        []int32             // the indices in parts that are set
	terms       []kernel.Term[float32]
	ends        bitset.Set
	best        []float32                // by symbol: its best phrase in this row
	begun       [][]kernel.Term[float32] // by symbol: its phrases in this row
	settled     []float32                // the symbols of cell, before a round of closeLoops
	queue       []int32
	queued      []bool
	cells       [][]float32     // by end: those of kept
	kept        [][]float32     // copies of cells, for marking
	_           [cacheLine]byte // keeps two workers' counters off one cache line

	work, phrases int
}

func (r *row) prepare(p *pass) {
	r.clearParts()
	r.pass = p
	if r.blank == nil {
		r.blank = make([]float32, p.width)
		r.best = make([]float32, p.symbols)
		r.left = make([][]float32, p.symbols)
		r.begun = make([][]kernel.Term[float32], p.symbols)
		r.queued = make([]bool, p.symbols)
		buffer.Fill(r.blank, impossible)
	}
	for symbol := range r.begun {
		r.begun[symbol] = r.begun[symbol][:0]
	}
	r.cell = append(r.cell[:0], r.blank...)
	r.active = r.active[:0]
	for len(r.parts) < p.symbols*p.size {
		r.parts = append(r.parts, leftPart{top: impossible})
	}
	r.terms, r.ends = resize(r.terms, p.size+1), resize(r.ends, bitset.Words(p.size))
}

func (r *row) clearParts() {
	for _, i := range r.used {
		r.parts[i].top = impossible
		r.left[int(i)/r.stride] = r.left[int(i)/r.stride][:0]
	}
	r.used = r.used[:0]
}

// fill computes the spans from one position up to last, and shows each live cell to visit.
func (r *row) fill(from, last int32, visit func(to int32)) {
	r.clearParts()
	r.from = from
	r.stride = r.size
	// The cut stays below 0, where loss orders it, and above impossible, which must fail it.
	r.cut = max(min(-r.gap-r.behind[from], -math.SmallestNonzeroFloat32), -math.MaxFloat32)
	r.work, r.phrases = 0, 0
	clear(r.ends)
	arcs := r.leaving[from]
	for _, a := range arcs {
		r.ends.Add(a.to)
	}
	for to := r.ends.After(from - 1); to <= last && r.await(from, to); to = r.ends.After(to) {
		var direct []arc
		direct, arcs = cutTo(arcs, to)
		ahead := r.outlookAt(to)
		if ahead.top < r.cut {
			continue
		}
		if top := max(r.join(to, ahead), r.read(direct, ahead)); top > impossible {
			if r.isLoop(from) || r.isLoop(to) {
				r.closeLoops(to)
			} else {
				r.shape = r.shapeOf(direct)
				r.closeUnary()
			}
			visit(to)
			if to < last || r.isLoop(to) {
				r.extend(to, top)
			}
			r.clearCell()
		}
	}
}

// join fills the slots from every split of the span, and the symbols from the
// rules that end. It returns a bound on the cell's values.
func (r *row) join(to int32, ahead *outlook) float32 {
	cell := r.cell
	least := loss(impossible)
	lists := r.columns[to].lists
	for i := range lists {
		symbol := lists[i].symbol
		if len(r.left[symbol]) == 0 || ahead.groups[symbol] < r.cut {
			continue
		}
		cut := loss(min(r.cut-ahead.groups[symbol], -math.SmallestNonzeroFloat32))
		best := loss(impossible)
		parts := r.parts[int(symbol)*r.stride:][:r.stride]
		terms := r.terms
		n := 0
		// Each phrase that ends here is one split. Its term is always written, and
		// kept only if its bound passes the cut: a branch would be mispredicted.
		for _, phrase := range lists[i].phrases {
			part := parts[phrase.from]
			terms[n] = kernel.Term[float32]{Offset: part.offset, Weight: phrase.score}
			bound := loss(part.top + phrase.score)
			best = min(best, bound)
			n += int((uint64(bound) - uint64(cut) - 1) >> 63) // 1 if bound <= cut
		}
		if n == 0 {
			continue
		}
		least = min(least, best)
		g := &r.groups[symbol]
		r.kernels.MaxPlus(cell[g.first:][:g.size], r.left[symbol], terms[:n])
		for _, e := range g.endings {
			cell[e.lhs] = better(cell[e.lhs], cell[e.slot])
		}
		r.active = append(r.active, symbol)
		r.work += (n + callTerms) * (int(g.size) + termLanes)
	}
	return math.Float32frombits(least)
}

// read fills the symbols from the words that cover the span, and returns a bound on them.
func (r *row) read(arcs []arc, ahead *outlook) (top float32) {
	top = impossible
	for _, a := range arcs {
		if score := float32(a.score); score+ahead.top >= r.cut {
			for _, w := range r.lexicon[a.word] {
				r.cell[w.symbol] = better(r.cell[w.symbol], score+w.weight)
			}
			top = max(top, score)
		}
	}
	return top
}

// closeUnary applies all chains of unary rules, in one sweep.
func (r *row) closeUnary() {
	cell := r.cell
	for _, u := range r.shape.closure {
		cell[u.to] = better(cell[u.to], cell[u.from]+u.weight)
	}
	r.work += scalarLanes*(len(r.shape.closure)+len(r.shape.symbols)) + 2*r.width
}

// extend keeps the left parts that a phrase beginning at position to can use.
func (r *row) extend(to int32, top float32) {
	next := r.beginningAt(to)
	r.ends.Union(next.ends)
	sees := r.sees(to)
	for _, phrase := range next.best {
		if top+phrase.score < r.cut {
			break // the others are worse still
		}
		hoped := phrase.score
		if sees {
			hoped = phrase.hoped
		}
		if top+hoped < r.cut {
			continue
		}
		g, left := &r.groups[phrase.symbol], r.left[phrase.symbol]
		grown := resize(left, len(left)+int(g.size))
		if best := r.kernels.GatherMax(grown[len(left):], r.cell, &g.Gather); best+hoped >= r.cut {
			at := phrase.symbol*int32(r.stride) + to
			r.left[phrase.symbol] = grown
			r.parts[at] = leftPart{offset: int32(len(left)), top: best}
			r.used = append(r.used, at)
		} else {
			r.left[phrase.symbol] = grown[:len(left)]
		}
	}
}

// clearCell resets only the parts of the cell that were set.
func (r *row) clearCell() {
	copy(r.cell[:r.head], r.blank)
	for _, symbol := range r.active {
		g := &r.groups[symbol]
		copy(r.cell[g.first:][:g.size], r.blank)
	}
	r.active = r.active[:0]
}
