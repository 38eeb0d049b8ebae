package decode

import (
	"github.com/espalier/espalier/internal/flat/table"
)

// token is the best alignment so far of some words and the beginning of another.
type token struct {
	node, last       int32
	context, history int32
	score            float64
	// lift is the most that the context is worth.
	lift float64
	// hope is the score with the lift and the outlook.
	hope float64
}

// history is a node in the trie of all word sequences. Number 0 is the empty one.
type history struct{ earlier, word int32 }

// pass moves tokens through the frames once.
type pass struct {
	*Search
	// tree is the search's own, or its guide.
	tree         *Tree
	beam         float64
	tokens, next []token
	// spots numbers the pairs of node and last label in next, and places finds its tokens.
	spots, places table.Table
	histories     []history
	longer        table.Table // (history, word) to history

	// floor is the hope that a token needs by the records, and cutoff what it needs in this frame.
	floor, cutoff float64
	// narrowed says that a token was dropped although it was above the floor.
	narrowed bool

	// These are for the frame being read: its scores and those of the next, and the outlook after each.
	now, then       []float64
	fresh, anyLabel []float64
	rootOutlook     float64

	// ends and seen serve bestEndings.
	ends []ending
	seen table.Table
}

func newPass(s *Search, t *Tree, floor, beam float64) *pass {
	start := token{node: root, last: blank, context: t.model.start()}
	_, start.lift = t.model.worth(start.context)
	return &pass{Search: s, tree: t, floor: floor, beam: beam, tokens: []token{start}, histories: make([]history, 1)}
}

// read takes the tokens across a frame.
func (p *pass) read(frame int) {
	p.setRecords(frame)
	o := &p.outlook
	p.now, p.then = p.row(frame), p.row(frame+1)
	p.fresh, p.anyLabel = o.at(o.fresh, frame+1), o.at(o.anyLabel, frame+2)
	p.rootOutlook = o.root[frame+1]
	p.cutoff = p.floor
	stepping := o.at(o.stepping, frame)
	for _, from := range p.tokens {
		p.wait(from, blank)
		if from.last != blank {
			p.wait(from, from.last)
		}
		n := &p.tree.nodes[from.node]
		if p.isBetweenWords(from.node) {
			p.pause(from)
			p.open(from, frame)
		} else if p.admits(from.score + from.lift + n.promise + stepping[n.height]) {
			p.stepOn(from)
		}
	}
	p.meter.Spend(1 + len(p.tokens) + len(p.next))
	p.Tokens += len(p.next)
	p.close()
}

func (p *pass) isBetweenWords(n int32) bool { return n == root || n == p.tree.joined }

// admits reports whether a hope is enough for this frame.
func (p *pass) admits(hope float64) bool {
	if hope > p.cutoff {
		return true
	}
	if hope > p.floor {
		p.narrowed = true
	}
	return false
}

// ahead returns the outlook after this frame from a node, for a token with that last label.
func (p *pass) ahead(n, last int32) float64 {
	at := &p.tree.nodes[n]
	height, promise := at.height, at.promise
	if p.isBetweenWords(n) {
		if n == root && n != p.tree.joined {
			return p.rootOutlook
		}
		height, promise = 0, 0
	}
	best := p.fresh[height]
	if repeating := p.then[last] + p.anyLabel[height]; last != blank && repeating > best {
		best = repeating
	}
	return promise + best
}

// wait reads the blank, or the last label again.
func (p *pass) wait(t token, label int32) {
	t.last = label
	t.score += p.now[label]
	p.offer(t)
}

// pause reads a separator between words.
func (p *pass) pause(t token) {
	t.node = root
	for _, label := range p.tree.separators {
		if label != t.last {
			p.wait(t, label)
		}
	}
}

// open begins a word, unless the token is below the record.
func (p *pass) open(t token, frame int) {
	way := marked
	if t.node == root && len(p.tree.first[plain].labels) > 0 {
		way = plain // whose record is the lower one
	}
	if _, most := p.Search.tree.model.worth(t.context); t.score+most < p.records.opening[way][frame]-slack {
		return
	}
	p.stepOn(t)
}

// stepOn reads each new label that goes on with a word.
func (p *pass) stepOn(from token) {
	steps := p.tree.stepsOf(from.node)
	p.meter.Spend(len(steps) / stepsPerUnit)
	for _, s := range steps {
		t := from
		t.node, t.last = s.to, s.label
		t.score += p.now[s.label]
		if s.label == from.last || !p.admits(t.score+t.lift+p.ahead(s.to, s.label)) {
			continue
		}
		if p.tree.nodes[s.to].height > 0 {
			p.offer(t)
		}
		for _, word := range p.tree.words.At(s.to) {
			p.endWord(t, word)
		}
	}
}

// stepsPerUnit is how many steps are tried for one unit of work.
const stepsPerUnit = 4

func (p *pass) endWord(t token, word int32) {
	p.meter.Spend(1)
	score, context := p.tree.model.score(t.context, word)
	t.node, t.context = p.tree.joined, context
	t.score += score
	_, t.lift = p.tree.model.worth(context)
	if !p.admits(t.score + t.lift + p.ahead(t.node, t.last)) {
		return
	}
	longer, added := p.longer.Insert(table.Key(t.history, word), int32(len(p.histories)))
	if added {
		p.histories = append(p.histories, history{earlier: t.history, word: word})
	}
	t.history = longer
	p.offer(t)
}

// offer keeps a token for the next frame, unless it falls short or one like it is better.
func (p *pass) offer(t token) {
	t.hope = t.score + t.lift + p.ahead(t.node, t.last)
	if !p.admits(t.hope) {
		return
	}
	if cutoff := t.hope - p.beam; cutoff > p.cutoff {
		p.cutoff = cutoff
	}
	// For one sentence, histories with the same context are rivals. For more, close keeps the k best of them.
	kind := t.context
	if p.k > 1 {
		kind = t.history
	}
	at, added := p.places.Insert(table.Key(p.spotOf(t), kind), int32(len(p.next)))
	if added {
		p.next = append(p.next, t)
	} else if t.score > p.next[at].score {
		p.next[at] = t
	}
}

func (p *pass) spotOf(t token) int32 {
	spot, _ := p.spots.Insert(table.Key(t.node, t.last), int32(p.spots.Len()))
	return spot
}
