package backoff

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/table"
)

// cutter builds an automaton.
type cutter struct {
	*Alphabet
	Automaton
	meter     *budget.Meter
	scale     float64
	followers func(letter int32) Set
	seen      table.Table // n-gram -> its place in settled
	settled   []Move
}

// Automaton returns the model over the alphabet, with scores multiplied by
// scale. It is right for the sentences in which each letter, Begin included,
// is followed by one of its followers.
func (a *Alphabet) Automaton(meter *budget.Meter, scale float64, followers func(letter int32) Set) *Automaton {
	c := &cutter{Alphabet: a, meter: meter, scale: scale, followers: followers}
	for letter, word := range a.words {
		c.Arcs = append(c.Arcs, Arc{Letter: int32(letter), To: word + 1, Score: scale * a.trie.grams[word+1].prob.Ln()})
	}
	c.addState(0, Move{})
	c.Start = c.settle(a.trie.Begin + 1)
	// Until its turn comes, an arc leads to an n-gram instead of a state.
	for i := 0; i < len(c.Arcs); i++ {
		move := c.settle(c.Arcs[i].To)
		c.Arcs[i].To = move.To
		c.Arcs[i].Score += move.Score
	}
	return new(c.Automaton)
}

// settle returns the state of the longest suffix of n-gram g that the input can extend.
func (c *cutter) settle(g int32) Move {
	// Nothing follows the end of a sentence, so its back-off weight is never paid.
	if g == Root || c.trie.grams[g].word == c.trie.End {
		return Move{}
	}
	if i := c.seen.Get(uint64(g)); i >= 0 {
		return c.settled[i]
	}
	move := c.settle(c.trie.grams[g].link)
	move.Score += c.scale * c.trie.grams[g].backoff.Ln()
	from := len(c.Arcs)
	c.addArcs(g)
	if len(c.Arcs) > from {
		move = Move{To: c.addState(int32(from), move)}
	}
	c.seen.Insert(uint64(g), int32(len(c.settled)))
	c.settled = append(c.settled, move)
	return move
}

func (c *cutter) addState(from int32, back Move) int32 {
	const maxBlocksPerArc = 16
	s := state{from: from, to: int32(len(c.Arcs)), blocks: -1, backTo: back.To, backScore: back.Score}
	for _, arc := range c.Arcs[from:] {
		s.sieve |= 1 << (arc.Letter & 63)
	}
	if blocks := c.Len()/32 + 1; blocks <= maxBlocksPerArc*int(s.to-s.from) {
		s.blocks = int32(len(c.blocks))
		c.blocks = append(c.blocks, make([]block, blocks)...)
		for i := s.to - 1; i >= s.from; i-- {
			letter := c.Arcs[i].Letter
			b := &c.blocks[s.blocks+letter>>5]
			*b = block{letters: b.letters | 1<<(letter&31), firstArc: i}
		}
	}
	c.states = append(c.states, s)
	return int32(len(c.states) - 1)
}

// addArcs goes through the children of g or through the alphabet, whichever is quicker.
func (c *cutter) addArcs(g int32) {
	from, to := c.trie.children(g)
	c.meter.Spend(1 + min(int(to-from), c.Len()))
	next := c.followers(c.letter(c.trie.grams[g].word))
	if int(to-from) < c.Len() {
		for child := from; child < to; child++ {
			if letter := c.letter(c.trie.grams[child].word); letter >= 0 && next.Has(letter) {
				c.addArc(g, letter, child)
			}
		}
		return
	}
	for letter, word := range c.words {
		if next.Has(int32(letter)) {
			if child := c.trie.search(from, to, word); child >= 0 {
				c.addArc(g, int32(letter), child)
			}
		}
	}
}

func (c *cutter) addArc(g, letter, child int32) {
	score := c.trie.grams[child].prob.Ln()
	if c.trie.grams[child].prob == unlisted {
		score, _ = c.trie.Score(g, c.words[letter])
	}
	c.Arcs = append(c.Arcs, Arc{Letter: letter, To: child, Score: c.scale * score})
}
