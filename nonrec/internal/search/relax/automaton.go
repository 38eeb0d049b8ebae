package relax

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// Automaton accepts every sentence of a grammar, with a score of at most 0 that
// may be added to its [WordBound]. It is not safe for concurrent use.
//
// Each phrase has two states, called hubs: before it and after it. A rule is
// cut at its phrases into pieces, each of which reads tags from hub to hub:
//
//	VP -> V NP P NP    before VP, V, before NP    after NP, P, before NP    after NP, after VP
//
// A parse is then a path, but a path may mix the pieces of different rules. The
// pieces of a rule share its slack; moving the shares to the pieces that good
// paths take makes mixing pay less.
type Automaton struct {
	meter      *budget.Meter
	hubs       int32
	start, end int32
	reads      [][]read    // by state; the states after the hubs form a trie under each
	exits      [][]exit    // by state
	readings   [][]reading // by word
	rules      []cutRule   // those of several pieces
	whole      []float64   // by piece: the best score of a rule that is just this piece
	scores     []float64   // by piece
	marginals  []float64   // by piece: the best path through it, without its own score
	index      table.Table // (state, tag) to state, and (state, ^hub) to piece
	chart
}

type read struct{ tag, to int32 }

// exit is the end of a piece.
type exit struct{ piece, hub int32 }

// reading is one tag of a word.
type reading struct {
	tag   int32
	score float64
}

type cutRule struct {
	score  float64
	pieces []int32
	shares []float64
}

func before(phrase forest.Symbol) int32 { return 2 * int32(phrase) }
func after(phrase forest.Symbol) int32  { return 2*int32(phrase) + 1 }

// Automaton returns the automaton that tightens b, with every rule shared out evenly.
func (b *WordBound) Automaton(meter *budget.Meter) *Automaton {
	g := b.slack
	nodes := int32(g.NumNodes())
	a := &Automaton{meter: meter, hubs: 2 * nodes, start: before(g.Root()), end: after(g.Root())}
	a.reads = make([][]read, a.hubs)
	a.exits = make([][]exit, a.hubs)
	a.readings = make([][]reading, len(g.Words()))
	// Tags are numbered as the nonterminals that have one-word rules, then as the words in other rules.
	lexical := func(e int32) bool { return len(g.Children(e)) == 1 && g.Children(e)[0].IsWord() }
	isPhrase := make([]bool, nodes)
	for v := range forest.Symbol(nodes) {
		for e, end := g.Edges(v); e < end; e++ {
			isPhrase[v] = isPhrase[v] || !lexical(e) || v == g.Root()
		}
	}
	for v := range forest.Symbol(nodes) {
		for e, end := g.Edges(v); e < end; e++ {
			if !lexical(e) {
				a.addRule(v, g.Children(e), g.Weight(e).Model, isPhrase)
				continue
			}
			word := g.Children(e)[0].WordIndex()
			a.readings[word] = append(a.readings[word], reading{tag: int32(v), score: g.Weight(e).Model})
			if isPhrase[v] {
				a.whole[a.piece(a.next(before(v), int32(v)), after(v))] = 0
			}
		}
	}
	meter.Spend(4 * g.NumEdges())
	a.scores, a.marginals = make([]float64, len(a.whole)), make([]float64, len(a.whole))
	a.chart = newChart(len(a.reads), int(nodes)+len(g.Words()))
	a.scorePieces()
	return a
}

func (a *Automaton) addRule(head forest.Symbol, body []forest.Symbol, score float64, isPhrase []bool) {
	var pieces []int32
	state := before(head)
	for _, s := range body {
		switch {
		case s.IsWord():
			own, readings := reading{tag: int32(len(isPhrase)) + s.WordIndex()}, &a.readings[s.WordIndex()]
			if !slices.Contains(*readings, own) {
				*readings = append(*readings, own)
			}
			state = a.next(state, own.tag)
		case isPhrase[s]:
			pieces = append(pieces, a.piece(state, before(s)))
			state = after(s)
		default:
			state = a.next(state, int32(s))
		}
	}
	last := a.piece(state, after(head))
	if len(pieces) == 0 {
		a.whole[last] = max(a.whole[last], score)
		return
	}
	pieces = append(pieces, last)
	a.rules = append(a.rules, cutRule{
		score: score, pieces: pieces, shares: slices.Repeat([]float64{score / float64(len(pieces))}, len(pieces)),
	})
}

func (a *Automaton) next(state, tag int32) int32 {
	to, added := a.index.Insert(table.Key(state, tag), int32(len(a.reads)))
	if added {
		a.reads = append(a.reads, nil)
		a.exits = append(a.exits, nil)
		a.reads[state] = append(a.reads[state], read{tag: tag, to: to})
	}
	return to
}

func (a *Automaton) piece(state, hub int32) int32 {
	piece, added := a.index.Insert(table.Key(state, ^hub), int32(len(a.whole)))
	if added {
		a.whole = append(a.whole, semiring.Zero())
		a.exits[state] = append(a.exits[state], exit{piece: piece, hub: hub})
	}
	return piece
}

// scorePieces gives each piece the best share that any rule has in it.
func (a *Automaton) scorePieces() {
	copy(a.scores, a.whole)
	for _, rule := range a.rules {
		for i, piece := range rule.pieces {
			a.scores[piece] = max(a.scores[piece], rule.shares[i])
		}
	}
}

// reshare moves each rule's shares towards those under which the best paths
// through its pieces score alike (max-sum diffusion), given the best score of all.
func (a *Automaton) reshare(best float64) {
	// All rules move at once, so each goes only part of the way. Pieces further
	// than depth below the best count as equally harmless.
	const rate, depth = 0.3, 12
	var heights, sorted []float64
	for _, rule := range a.rules {
		heights = heights[:0]
		for _, piece := range rule.pieces {
			heights = append(heights, max(a.marginals[piece]-best, -depth))
		}
		sorted = append(sorted[:0], heights...)
		level := waterLevel(sorted, -rule.score)
		for i, height := range heights {
			rule.shares[i] += rate * (min(0, level-height) - rule.shares[i])
		}
	}
	a.meter.Spend(4 * len(a.rules))
	a.scorePieces()
}

// waterLevel returns the level above which the heights add up to volume. It reorders them.
func waterLevel(heights []float64, volume float64) (level float64) {
	slices.Sort(heights)
	sum := 0.0
	for i, height := range slices.Backward(heights) {
		sum += height
		level = (sum - volume) / float64(len(heights)-i)
		if i == 0 || level >= heights[i-1] {
			break
		}
	}
	return level
}
