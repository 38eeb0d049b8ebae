package forest

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/heap"
)

// maxDepth keeps the recursion of lazy enumeration far inside Go's stack limit.
const maxDepth = 1_500_000

const (
	// workPerCandidate stands for storing, queueing, popping and accepting it.
	workPerCandidate = 4
	// ranksPerWork is a cache line of ranks. It matters for rules with thousands of children.
	ranksPerWork = 16
	// lazyBytesPerNode covers a node's list, its queue and its two marks.
	lazyBytesPerNode = 64
)

// Derivations yields the derivations from best to worst, lazily (Huang and
// Chiang 2005, algorithm 3). It ends after the last one or after an error.
func (f *Forest) Derivations(ctx context.Context) iter.Seq2[*Derivation, error] {
	return f.ranked(ctx, false)
}

// KBest returns the k best derivations, or with unique the best derivation of
// each of the k best distinct sentences. There are fewer if the forest has fewer.
func (f *Forest) KBest(ctx context.Context, k int, unique bool) ([]*Derivation, error) {
	switch {
	case f.Empty() || k < 1:
		return nil, nil
	case k == 1:
		best, err := f.Best(ctx)
		if err != nil {
			return nil, err
		}
		return []*Derivation{best}, nil
	case unique && f.Cyclic():
		return f.distinctOnCycles(ctx, k)
	}
	var found []*Derivation
	for d, err := range f.ranked(ctx, unique) {
		if err != nil {
			return nil, err
		}
		found = append(found, d)
		if len(found) == k {
			break
		}
	}
	return found, nil
}

// candidate is an edge with a rank for each of its child nodes.
type candidate struct {
	node  Symbol
	edge  int32
	ranks int32 // where its ranks begin in pool.ranks
	score float64
	yield yield
}

// pool holds candidates and, for each node, those accepted so far, best first.
type pool struct {
	*Forest
	meter      *budget.Meter
	candidates []candidate
	ranks      []int32
	accepted   [][]int32
	seen       map[nodeYield]struct{} // nil unless sentences must be distinct
	wordHashes []hash
}

type nodeYield struct {
	node  Symbol
	yield yield
}

func (p *pool) add(node Symbol, edge int32, ranks []int32, score float64) int32 {
	p.meter.Spend(workPerCandidate + len(ranks)/ranksPerWork)
	p.candidates = append(p.candidates, candidate{node: node, edge: edge, ranks: int32(len(p.ranks)), score: score})
	p.ranks = append(p.ranks, ranks...)
	return int32(len(p.candidates) - 1)
}

// ranksOf returns one rank for each child; those of words are unused.
func (p *pool) ranksOf(id int32) []int32 {
	c := &p.candidates[id]
	return p.ranks[c.ranks:][:len(p.Children(c.edge))]
}

// accept appends a candidate to its node's list unless it repeats a sentence.
func (p *pool) accept(id int32) bool {
	c := &p.candidates[id]
	if p.seen != nil {
		c.yield = p.yieldOf(id)
		if _, repeated := p.seen[nodeYield{node: c.node, yield: c.yield}]; repeated {
			return false
		}
		p.seen[nodeYield{node: c.node, yield: c.yield}] = struct{}{}
	}
	p.accepted[c.node] = append(p.accepted[c.node], id)
	return true
}

func (p *pool) derivation(id int32) *Derivation {
	return unpack(p.Forest, p.meter, id, func(id int32, push func(int32)) (Symbol, int32) {
		c, ranks := p.candidates[id], p.ranksOf(id)
		for i, child := range p.Children(c.edge) {
			if child.IsNode() {
				push(p.accepted[child][ranks[i]])
			}
		}
		return c.node, c.edge
	})
}

// lazy enumerates a node's derivations only as far as they are asked for.
type lazy struct {
	pool
	best   viterbi
	queues []heap.Max[int32]
	last   []int32 // by node: the candidate whose successors are not queued yet, or -1
	opened []bool
	depth  int
}

func (f *Forest) ranked(ctx context.Context, unique bool) iter.Seq2[*Derivation, error] {
	return func(yield func(*Derivation, error) bool) {
		l := &lazy{pool: pool{Forest: f, meter: budget.NewMeter(ctx)}}
		if unique {
			l.distinguish()
		}
		for rank := int32(0); !f.Empty(); rank++ {
			d, err := l.next(rank)
			if d == nil && err == nil || !yield(d, err) || err != nil {
				return
			}
		}
	}
}

func (l *lazy) next(rank int32) (d *Derivation, err error) {
	defer budget.Recover(&err)
	if rank == 0 {
		n := l.NumNodes()
		l.best = l.viterbi(l.meter)
		l.checkSize(l.best)
		l.meter.Reserve(int64(n) * lazyBytesPerNode)
		l.accepted = make([][]int32, n)
		l.queues = make([]heap.Max[int32], n)
		l.last = make([]int32, n)
		l.opened = make([]bool, n)
	}
	if !l.reach(l.Root(), rank) {
		return nil, nil
	}
	return l.derivation(l.accepted[l.Root()][rank]), nil
}

// reach reports whether node has a derivation of the given rank, finding it if need be.
// On a cycle it never waits for itself: a derivation's parts are ranked before it.
func (l *lazy) reach(node Symbol, rank int32) bool {
	if int(rank) < len(l.accepted[node]) {
		return true
	}
	l.depth++
	if l.depth > maxDepth {
		const message = "k-best lists are limited to derivations %d steps deep; ask for the best only"
		budget.Stop(budget.TooLarge(fmt.Sprintf(message, maxDepth)))
	}
	if len(l.accepted[node]) == 0 {
		l.take(l.first(node, l.best.edge[node]))
	}
	for int(rank) >= len(l.accepted[node]) && l.advance(node) {
		l.take(l.queues[node].Pop())
	}
	l.depth--
	return int(rank) < len(l.accepted[node])
}

func (l *lazy) first(node Symbol, edge int32) int32 {
	return l.add(node, edge, make([]int32, len(l.Children(edge))), l.edgeScore(edge, l.best.score))
}

func (l *lazy) take(id int32) {
	c := l.candidates[id]
	for _, child := range l.Children(c.edge) {
		if child.IsNode() {
			l.reach(child, 0)
		}
	}
	l.accept(id)
	l.last[c.node] = id
}

// advance queues what may follow the last candidate taken, and reports whether any is left.
func (l *lazy) advance(node Symbol) bool {
	if !l.opened[node] {
		l.opened[node] = true
		for e, end := l.Edges(node); e < end; e++ {
			if e != l.best.edge[node] {
				id := l.first(node, e)
				l.queues[node].Push(l.candidates[id].score, id)
			}
		}
	}
	if id := l.last[node]; id >= 0 {
		l.last[node] = -1
		l.queueSuccessors(id)
	}
	return l.queues[node].Len() > 0
}

// queueSuccessors raises each rank up to the first that is not 0, so that
// every combination of ranks has exactly one predecessor.
func (l *lazy) queueSuccessors(id int32) {
	c, ranks := l.candidates[id], slices.Clone(l.ranksOf(id))
	for i, child := range l.Children(c.edge) {
		if child.IsNode() && l.reach(child, ranks[i]+1) {
			list := l.accepted[child][ranks[i]:]
			score := c.score + (l.candidates[list[1]].score - l.candidates[list[0]].score)
			ranks[i]++
			l.queues[c.node].Push(score, l.add(c.node, c.edge, ranks, score))
			ranks[i]--
		}
		if ranks[i] > 0 {
			return
		}
	}
}
