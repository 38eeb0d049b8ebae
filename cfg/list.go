package cfg

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/emirpasic/gods/v2/queues/priorityqueue"

	"github.com/espalier/espalier/cfg/internal/dense"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// path is the indices of some arcs, in order.
type path []int32

// listedPaths returns the paths of an acyclic input that shares little, such as
// an n-best list, and nil for any other. One at a time they parse several times
// faster than together, and in the memory of one sentence.
func (c *chart) listedPaths() (paths []path) {
	const (
		leastStates = 200 // a smaller input is quick either way
		// mostSharing bounds the number of paths that an arc lies on, on average.
		// With more, parsing each path alone repeats too much work.
		mostSharing = 8
	)
	l := c.input.Lattice
	if !c.weighted || l.NumStates() < leastStates || !l.Sorted() {
		return nil
	}
	// By state: the paths that reach it, and the sum of their lengths.
	counts, lengths := make([]float64, l.NumStates()), make([]float64, l.NumStates())
	counts[0] = 1
	for _, arc := range l.Arcs {
		counts[arc.To] += counts[arc.From]
		lengths[arc.To] += lengths[arc.From] + counts[arc.From]
	}
	var count, length float64
	for state := range int32(l.NumStates()) {
		if l.IsFinal(state) {
			count, length = count+counts[state], length+lengths[state]
		}
	}
	if count <= mostSharing || length > mostSharing*float64(len(l.Arcs)) {
		return nil
	}
	return allPaths(l)
}

// allPaths lists the paths of a trimmed acyclic lattice, but for the one without arcs.
func allPaths(l *lattice.Lattice) (paths []path) {
	leaving := scan.ArcsFrom(l)
	var current path
	for untried := [][]int32{leaving.At(0)}; len(untried) > 0; {
		depth := len(untried) - 1
		if len(untried[depth]) == 0 {
			untried = untried[:depth]
			continue
		}
		current = append(current[:depth], untried[depth][0])
		untried[depth] = untried[depth][1:]
		to := l.Arcs[current[depth]].To
		untried = append(untried, leaving.At(to))
		if l.IsFinal(to) {
			paths = append(paths, slices.Clone(current))
		}
	}
	return paths
}

// sentence returns the words and the score of a path of l.
func (p path) sentence(l *lattice.Lattice) (words []string, score float64) {
	var end int32
	for _, i := range p {
		end = l.Arcs[i].To
		score += l.Arcs[i].Score
		if l.Arcs[i].Label != lattice.Empty {
			words = append(words, l.Words[l.Arcs[i].Label])
		}
	}
	return words, score + l.Final[end]
}

// boundedPath is a path, with an upper bound on the score of its parses.
type boundedPath struct {
	path
	bound float64
	items int
}

// keepBestPaths narrows the input to the paths that hold the parses asked for. If
// the work budget ends first, it keeps the best of those tried and returns that error.
func (c *chart) keepBestPaths(v *dense.Viterbi, paths []path, s Search) (items int, err error) {
	l := c.input.Lattice
	candidates := make([]boundedPath, len(paths))
	wordBound, constant, _ := c.Bound()
	for i, p := range paths {
		words, score := p.sentence(l)
		candidates[i] = boundedPath{path: p, bound: score + constant}
		for _, word := range words {
			candidates[i].bound += wordBound(word)
		}
	}
	slices.SortStableFunc(candidates, func(a, b boundedPath) int { return cmp.Compare(b.bound, a.bound) })
	tried, floor, err := c.tryInTurn(v, candidates, s)
	switch {
	case errors.Is(err, dense.ErrTooWide):
		return 0, nil
	case budget.Exceeded(err, budget.Work):
		c.meter.LiftWorkLimit()
		best := slices.MaxFunc(candidates, func(a, b boundedPath) int { return cmp.Compare(a.bound, b.bound) })
		err = &budget.UnprovedError{Limit: err, Bound: max(best.bound, c.emptyBound())}
	case err != nil:
		budget.Stop(err)
	}
	kept := make([]bool, len(l.Arcs))
	short := &lattice.Lattice{Words: l.Words, Final: l.Final}
	for _, e := range candidates[:tried] {
		items += e.items
		for _, i := range e.path {
			if e.bound >= floor && !semiring.IsZero(e.bound) && !kept[i] {
				kept[i] = true
				short.Arcs = append(short.Arcs, l.Arcs[i])
			}
		}
	}
	c.input = scan.New(c.meter, &c.builder, short, c.words.Lookup)
	return items, err
}

// tryInTurn parses candidates, which tightens their bounds, until the rest cannot
// reach floor: a score that s.K distinct sentences are known to reach, or s.Floor.
func (c *chart) tryInTurn(v *dense.Viterbi, candidates []boundedPath, s Search) (tried int, floor float64, err error) {
	defer budget.Recover(&err)
	k := max(s.K, 1)
	best := priorityqueue.New[float64]() // the k best scores, lowest first
	counted := map[string]bool{}
	for floor = s.floor(); tried < len(candidates) && candidates[tried].bound >= floor; tried++ {
		e := &candidates[tried]
		words, score := e.sentence(c.input.Lattice)
		if len(words) == 0 {
			continue
		}
		least, most, items := c.scoreSentence(v,
			scan.New(c.meter, new(forest.Builder), lattice.FromWords(words), c.words.Lookup))
		e.bound, e.items = score+most, items
		if key := strings.Join(words, " "); score+least > floor && !counted[key] {
			counted[key] = true
			best.Enqueue(score + least)
			if best.Size() > k {
				best.Dequeue()
			}
			if best.Size() == k {
				floor, _ = best.Peek()
			}
		}
	}
	return tried, floor, nil
}
