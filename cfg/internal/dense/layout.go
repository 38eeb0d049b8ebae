package dense

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/flat/graph"
)

type number interface{ float32 | float64 }

// layout places the automaton in a cell, with its scores converted to T.
type layout[T number] struct {
	kernels kernel.Set
	symbols int
	// head is the symbols' part of a cell, in whole blocks. Its last value is
	// never set, and pads the gathers.
	head, width int
	groups      []group[T] // by symbol
	lexicon     [][]weighted[T]
	// Most symbols are parts of speech, which only a span that one word covers can have.
	oneWord, longer spanShape[T]
}

// spanShape is the symbols that a span may have, and the closure of their unary rules.
type spanShape[T number] struct {
	symbols []int32
	closure []link[T]
}

func (l *layout[T]) shapeOf(words []arc) *spanShape[T] {
	if len(words) > 0 {
		return &l.oneWord
	}
	return &l.longer
}

// findShapes finds the symbols that can span several words: those with a longer
// rule, and what unary rules make of them.
func (l *layout[T]) findShapes(g *Grammar, unary []closure.Link, convert func(float64) T) {
	long := make([]bool, g.symbols)
	for _, r := range g.phrasal {
		long[r.lhs] = true
	}
	for _, u := range unary {
		converted := link[T]{to: u.To, from: u.From, weight: convert(u.Score)}
		l.oneWord.closure = append(l.oneWord.closure, converted)
		if long[u.From] {
			l.longer.closure = append(l.longer.closure, converted)
			long[u.To] = true
		}
	}
	for symbol := range int32(g.symbols) {
		l.oneWord.symbols = append(l.oneWord.symbols, symbol)
		if long[symbol] {
			l.longer.symbols = append(l.longer.symbols, symbol)
		}
	}
}

// group is the slots that one symbol leads to, from first on in a cell.
type group[T number] struct {
	first, size int32
	used        int32 // of size; the other slots pad the last block
	kernel.Gather[T]
	endings []ending
	numbers []int32 // of the gather's moves
}

// ending is a slot that holds whole rules of lhs.
type ending struct{ slot, lhs int32 }

type weighted[T number] struct {
	symbol int32
	weight T
}

type link[T number] struct {
	to, from int32
	weight   T
}

// arrival is a move seen from its target.
type arrival struct {
	target, source, number int32
	score                  float64
}

func wholeBlocks(n int) int { return (n + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes }

func newLayout[T number](g *Grammar, unary []closure.Link, convert func(score float64) T) *layout[T] {
	l := &layout[T]{
		kernels: kernel.Fastest(),
		symbols: g.symbols,
		head:    wholeBlocks(g.symbols + 1),
		groups:  make([]group[T], g.symbols),
	}
	a := newAutomaton(g)
	slots := slotsOf(a, g.symbols)

	place := make([]int32, len(a.moves)) // of each state in a cell
	for symbol := range int32(g.symbols) {
		place[symbol] = symbol
	}
	l.width = l.head
	for symbol := range l.groups {
		group := &l.groups[symbol]
		group.first, group.size = int32(l.width), int32(wholeBlocks(len(slots[symbol])))
		group.used, l.width = int32(len(slots[symbol])), l.width+int(group.size)
		for i, slot := range slots[symbol] {
			if target := slot[0].target; target >= 0 {
				place[target] = group.first + int32(i)
			} else {
				group.endings = append(group.endings, ending{slot: group.first + int32(i), lhs: ^target})
			}
		}
	}
	for symbol := range l.groups {
		spread(l.groups[symbol].endings)
		l.groups[symbol].layOut(slots[symbol], place, int32(l.head-1), convert)
	}

	l.lexicon = make([][]weighted[T], len(g.lexicon))
	for word, readings := range g.lexicon {
		l.lexicon[word] = make([]weighted[T], len(readings))
		for i, r := range readings {
			l.lexicon[word][i] = weighted[T]{symbol: r.symbol, weight: convert(r.score)}
		}
	}
	l.findShapes(g, unary, convert)
	return l
}

// spread moves the endings of one symbol apart, so that no update waits for the one before it.
func spread(endings []ending) {
	turn, seen := map[ending]int{}, map[int32]int{}
	for _, e := range endings {
		turn[e] = seen[e.lhs]
		seen[e.lhs]++
	}
	// The i-th of n endings of a symbol goes to the fraction (2i+1)/2n of the list.
	slices.SortStableFunc(endings, func(a, b ending) int { return (2*turn[a]+1)*seen[b.lhs] - (2*turn[b]+1)*seen[a.lhs] })
}

// slotsOf lists, for each symbol, the arrivals of each of its slots, most first.
func slotsOf(a *automaton, symbols int) [][][]arrival {
	var all []arrival
	var reads []int32
	for source, moves := range a.moves {
		for _, m := range moves {
			all = append(all, arrival{target: m.target, source: int32(source), number: m.number, score: m.score})
			reads = append(reads, m.symbol)
		}
	}
	bySymbol := graph.Collect(symbols, func(add func(list, item int32)) {
		for i, symbol := range reads {
			add(symbol, int32(i))
		}
	})
	slots := make([][][]arrival, symbols)
	for symbol := range slots {
		arrivals := make([]arrival, 0, len(bySymbol.At(int32(symbol))))
		for _, i := range bySymbol.At(int32(symbol)) {
			arrivals = append(arrivals, all[i])
		}
		slices.SortFunc(arrivals, func(a, b arrival) int {
			return cmp.Or(cmp.Compare(a.target, b.target), cmp.Compare(a.source, b.source))
		})
		// A block is as deep as its deepest slot. Rule endings can be dealt over
		// several slots, which keeps the padding to about a fifth.
		const slotsWanted = 3 * kernel.Lanes
		deepest := max(2, len(arrivals)/slotsWanted)
		for len(arrivals) > 0 {
			n := 1
			for n < len(arrivals) && arrivals[n].target == arrivals[0].target && (n < deepest || arrivals[0].target >= 0) {
				n++
			}
			slots[symbol] = append(slots[symbol], arrivals[:n])
			arrivals = arrivals[n:]
		}
		slices.SortStableFunc(slots[symbol], func(a, b []arrival) int { return len(b) - len(a) })
	}
	return slots
}

// layOut lays out the sources of slots for the kernel: by block of slots, then layer, then lane.
// A slot with fewer sources than the first of its block reads padding in the other layers.
func (g *group[T]) layOut(slots [][]arrival, place []int32, padding int32, convert func(float64) T) {
	for block := range slices.Chunk(slots, kernel.Lanes) {
		g.Depths = append(g.Depths, int32(len(block[0])))
		for layer := range block[0] {
			for lane := range kernel.Lanes {
				source, weight := padding, T(0)
				var number int32
				if lane < len(block) && layer < len(block[lane]) {
					source, weight = place[block[lane][layer].source], convert(block[lane][layer].score)
					number = block[lane][layer].number
				}
				g.Sources = append(g.Sources, source)
				g.Weights = append(g.Weights, weight)
				g.numbers = append(g.numbers, number)
			}
		}
	}
}

// sourcesOf returns the range of the gather in which every Lanes-th source is the slot's.
func (g *group[T]) sourcesOf(slot int32) (from, to int32) {
	block, lane := (slot-g.first)/kernel.Lanes, (slot-g.first)%kernel.Lanes
	for _, depth := range g.Depths[:block] {
		from += depth * kernel.Lanes
	}
	return from + lane, from + g.Depths[block]*kernel.Lanes
}
