package dense

import (
	"cmp"
	"errors"
	"slices"

	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// ErrTooWide stops a search that needs more positions at once than fits allows.
var ErrTooWide = errors.New("too many positions for the dense parser")

// fits bounds the tables that have an entry for each pair of positions, and for
// each position and symbol, however few of those are ever used.
func fits(positions, symbols int) bool {
	const (
		mostPositions = 30_000  // a bit for each pair is about 110 MB
		mostEntries   = 1 << 25 // at 20 bytes each, 640 MiB
	)
	return positions <= mostPositions && positions*symbols <= mostEntries
}

// arc is a step of the input with its score pushed towards the start.
type arc struct {
	from, to, word, step int32
	score                float64
}

// pushed is an acyclic input in which, merged in some semiring, the ways to
// finish from any position weigh 1. So no score is positive, and under Viterbi
// a score is the regret: how much worse a path gets by taking the arc.
type pushed struct {
	arcs   []arc // ordered by from, then to
	final  []float64
	weight float64 // of all paths before pushing
}

// push adds each word's share, if there are any, and pushes the scores.
func push(in *scan.Input, ring semiring.Semiring, share []float64) pushed {
	scores, final, weight := in.Pushed(ring, share)
	p := pushed{arcs: make([]arc, 0, len(in.Steps)), final: final, weight: weight}
	for i, step := range in.Steps {
		if !semiring.IsZero(scores[i]) {
			p.arcs = append(p.arcs, arc{from: step.From, to: step.To, word: step.Terminal, step: step.ID, score: scores[i]})
		}
	}
	slices.SortFunc(p.arcs, func(a, b arc) int {
		return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to), cmp.Compare(a.step, b.step))
	})
	return p
}

// leaving splits arcs by the position that they leave.
func leaving(arcs []arc, positions int) [][]arc {
	lists := make([][]arc, positions)
	for from, to := 0, 0; from < len(arcs); from = to {
		for to < len(arcs) && arcs[to].from == arcs[from].from {
			to++
		}
		lists[arcs[from].from] = arcs[from:to]
	}
	return lists
}

// cutTo splits off the leading arcs that end at a position.
func cutTo(arcs []arc, to int32) (ending, rest []arc) {
	n := 0
	for n < len(arcs) && arcs[n].to == to {
		n++
	}
	return arcs[:n], arcs[n:]
}

// column holds the phrases that end at one position, by symbol. Its storage is
// kept from one input to the next.
type column struct {
	place []int32 // by symbol: its index in lists, from 1
	lists []phraseList
}

type phraseList struct {
	symbol  int32
	phrases []entry
}

func (c *column) reset(symbols int) {
	if c.place == nil {
		c.place = make([]int32, symbols)
	}
	for _, list := range c.lists {
		c.place[list.symbol] = 0
	}
	c.lists = c.lists[:0]
}

func (c *column) add(symbol int32, phrase entry) {
	if c.place[symbol] == 0 {
		c.lists = resize(c.lists, len(c.lists)+1)
		list := &c.lists[len(c.lists)-1]
		list.symbol, list.phrases = symbol, list.phrases[:0]
		c.place[symbol] = int32(len(c.lists))
	}
	list := &c.lists[c.place[symbol]-1]
	list.phrases = append(list.phrases, phrase)
}

// resize returns s with n elements, keeping whatever its storage holds.
func resize[S ~[]E, E any](s S, n int) S {
	if n > cap(s) {
		s = slices.Grow(s[:cap(s)], max(n, 2*cap(s))-cap(s))
	}
	return s[:n]
}
