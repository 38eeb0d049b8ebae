package units

import (
	"errors"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// ErrGainingCycle says that no path is best.
var ErrGainingCycle = errors.New("there is no best sentence, because repeating some words or rules always raises " +
	"the score; lower their weights or Options.WordPenalty, or raise Options.Fuzzy")

// token is the best way, or the sum of the ways, to be at a node at some position of the input.
type token struct {
	score float64
	// input is the input's part of score.
	input float64
	node  int32
	// last is the label of a matrix's last frame, which cannot be read anew without a blank.
	last    int32
	history int32 // its words, as an index into pass.histories
	sibling int32 // the node's token for another last label
}

// history is a list of words, last first.
type history struct{ word, earlier int32 }

// column is the tokens of one position.
type column struct {
	tokens []token
	// The first tokens are waiting: a step or the input brought them. Links brought the others.
	waiting int
	// first is the trellis's number for the first token.
	first int32
	// best is the highest sum of score and potential.
	best float64
}

// pass is one reading of the input. A source opens a column for each position,
// offers it what earlier columns lead to, and follows the links within it.
type pass struct {
	*Graph
	*scratch
	meter *budget.Meter
	// A token is dropped if it cannot reach floor, or is more than beam behind the best of its position.
	floor, beam float64
	sums        bool
	trellis     *Trellis // or nil
	recording   bool
	// guide may be nil. losses is its row for the open column.
	guide  *guide
	losses []loss
	// A pass that makes more tokens than allowed is abandoned.
	allowed   int
	abandoned bool

	column
	position int32
	// cutoff is the least sum of score and potential that the column takes.
	cutoff float64
	// rest is the best score of the input from here on.
	rest float64
	// made counts the tokens of the columns before.
	made int
}

// scratch is storage that outlasts a pass.
type scratch struct {
	// latest has each node's newest token in the open column. It is never cleared:
	// an entry counts only if that token exists and is at the node.
	latest    []int32
	histories []history
	again     []int32
	spare     [][]token
}

// borrow returns storage whose table has at least that size.
func (s *Spelling) borrow(size int) *scratch {
	storage, _ := s.scratch.Get().(*scratch)
	if storage == nil {
		storage = new(scratch)
	}
	if len(storage.latest) < size {
		storage.latest = make([]int32, size)
	}
	return storage
}

func (p *pass) open(position int, cutoff, rest float64) {
	p.column = column{first: int32(p.made), best: semiring.Zero()}
	if n := len(p.spare); n > 0 {
		p.tokens = p.spare[n-1][:0]
		p.spare = p.spare[:n-1]
	}
	p.position = int32(position)
	p.cutoff = cutoff
	p.rest = rest
	if p.guide != nil {
		p.losses = p.guide.row(position)
	}
}

// begin opens the first column.
func (p *pass) begin(ceiling float64) {
	p.histories = p.histories[:0]
	p.recording = p.trellis != nil
	p.open(0, semiring.Zero(), ceiling)
	p.add(token{node: p.start, history: none})
	p.best = p.nodes[p.start].potential
	p.waiting = 1
}

// close returns the open column. Its storage goes back by recycle.
func (p *pass) close() column {
	p.made += len(p.tokens)
	p.meter.Spend(1 + len(p.tokens))
	if p.made > p.allowed {
		p.abandoned = true
		p.floor = math.MaxFloat64 // which no token reaches
	}
	if p.trellis != nil {
		p.trellis.settle(p.meter, p.column)
	}
	return p.column
}

func (p *pass) recycle(c column) {
	if cap(c.tokens) > 0 {
		p.spare = append(p.spare, c.tokens)
	}
}

// newest returns the open column's first token at a node, or none.
func (p *pass) newest(node int32) int32 {
	if i := p.latest[node]; int(i) < len(p.tokens) && p.tokens[i].node == node {
		return i
	}
	return none
}

func (p *pass) find(node, last int32) int32 {
	i := p.newest(node)
	for i != none && p.tokens[i].last != last {
		i = p.tokens[i].sibling
	}
	return i
}

func (p *pass) add(t token) int32 {
	i := int32(len(p.tokens))
	t.sibling = p.newest(t.node)
	p.latest[t.node] = i
	p.tokens = append(p.tokens, t)
	if p.trellis != nil {
		p.trellis.addVertex(p.position, t)
	}
	return i
}

// offer moves a token to a node of the open column, adding to the input's part of its
// score. id is the token's number. It returns the token there if that has changed, or none.
func (p *pass) offer(from *token, id, node, last int32, gain float64) int32 {
	score := from.score + gain
	promise := score + p.nodes[node].potential
	if promise <= p.cutoff || p.losses != nil && promise+p.rest-float64(p.losses[node])/lossPerNat <= p.floor {
		return none
	}
	i := p.find(node, last)
	changed := i
	switch {
	case i == none:
		i = p.add(token{score: score, input: from.input + gain, node: node, last: last, history: from.history})
		changed = i
	case p.sums:
		p.tokens[i].score = semiring.Log.Plus(p.tokens[i].score, score)
	case score > p.tokens[i].score:
		t := &p.tokens[i]
		t.score = score
		t.input = from.input + gain
		t.history = from.history
	default:
		changed = none
	}
	if promise > p.best {
		p.best = promise
	}
	if p.recording && score >= p.tokens[i].score-p.trellis.margin {
		p.trellis.addEdge(id, p.first+i, gain)
	}
	return changed
}

// followLinks closes the open column under links and, unless it is 0, under steps
// that read nothing at a cost. Tokens that promise no more than cutoff are left out.
func (p *pass) followLinks(cutoff, insertion float64) {
	p.waiting = len(p.tokens)
	p.cutoff = cutoff
	if p.sums {
		p.sumLinks()
		return
	}
	// Edges are recorded once the scores have settled, so that each is recorded once.
	p.recording = false
	p.again = p.again[:0]
	for i := int32(0); int(i) < len(p.tokens); i++ {
		p.spread(i, i, insertion)
	}
	// A token that rose after it had spread spreads again, in rounds, as in Bellman and Ford's algorithm.
	for round := 0; len(p.again) > 0; round++ {
		if round > len(p.tokens) {
			budget.Stop(ErrGainingCycle)
		}
		due := len(p.again)
		p.meter.Spend(due)
		slices.Sort(p.again)
		for _, i := range slices.Compact(p.again[:due]) {
			p.spread(i, math.MaxInt32, insertion)
		}
		p.again = append(p.again[:0], p.again[due:]...)
	}
	if p.trellis != nil {
		p.recording = true
		for i := range int32(len(p.tokens)) {
			p.spread(i, none, insertion)
		}
	}
}

// spread offers a token to what it leads to within the column. Those up to done have spread already.
func (p *pass) spread(i, done int32, insertion float64) {
	from := p.tokens[i]
	promise := from.score + p.nodes[from.node].potential
	if promise <= p.cutoff {
		return
	}
	for _, l := range p.linksOf(from.node) {
		moved := from
		moved.score += l.score
		edges := p.trellis.numEdges()
		changed := p.offer(&moved, p.first+i, l.to, from.last, 0)
		if p.trellis.numEdges() > edges {
			p.trellis.label(l)
		}
		if changed == none {
			continue
		}
		if l.word != none {
			p.tokens[changed].history = int32(len(p.histories))
			p.histories = append(p.histories, history{word: l.word, earlier: from.history})
		}
		p.revisit(changed, done)
	}
	if insertion == 0 || promise-insertion <= p.cutoff {
		return
	}
	for _, s := range p.stepsOf(from.node) {
		if changed := p.offer(&from, p.first+i, s.to, blank, -insertion); changed != none {
			p.revisit(changed, done)
		}
	}
}

// revisit queues a changed token, unless its turn is yet to come.
func (p *pass) revisit(changed, done int32) {
	if changed <= done {
		p.again = append(p.again, changed)
	}
}

// sumLinks is followLinks for sums (Mohri 2002): each token passes on what it has gained since it last did.
func (p *pass) sumLinks() {
	// A cycle of links that keeps 99% of a weight converges in fewer rounds than this.
	const mostRounds = 5000
	// Until it is passed on, a token's gain is kept in its input field, which sums have no use for.
	queue := p.again[:0]
	for i := range p.tokens {
		if len(p.linksOf(p.tokens[i].node)) > 0 {
			p.tokens[i].input = p.tokens[i].score
			queue = append(queue, int32(i))
		}
	}
	for round := 0; len(queue) > 0; round++ {
		if round > mostRounds+len(p.tokens) {
			budget.Stop(budget.TooLarge("the sum over a cycle of empty or unary rules does not converge"))
		}
		due := len(queue)
		p.meter.Spend(due)
		for _, i := range queue[:due] {
			from := p.tokens[i]
			p.tokens[i].input = semiring.Zero()
			for _, l := range p.linksOf(from.node) {
				j := p.find(l.to, from.last)
				if j == none {
					j = p.add(token{score: semiring.Zero(), input: semiring.Zero(), node: l.to, last: from.last})
				}
				t := &p.tokens[j]
				sum := semiring.Log.Plus(t.score, from.input+l.score)
				if sum == t.score {
					continue
				}
				if semiring.IsZero(t.input) {
					queue = append(queue, j)
				}
				t.score = sum
				t.input = semiring.Log.Plus(t.input, from.input+l.score)
			}
		}
		queue = append(queue[:0], queue[due:]...)
	}
	p.again = queue
}
