package draw

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/emirpasic/gods/v2/queues/priorityqueue"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/tool/ruletrace"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Beyond these sizes a picture is hard to read, and Graphviz slow.
const (
	DefaultEdges     = 100 // arcs or rules
	DefaultTreeNodes = 2000
)

// DefaultWidth is the columns of text that a tree may take where no terminal says how many there are.
const DefaultWidth = 120

// Options says how much of a lattice or forest to draw, and what to mark besides the best derivation.
type Options struct {
	// Size is the most arcs, rules or nodes of a tree to draw.
	Size int
	// Grammatical, unless nil, is the sentence of the best parse.
	Grammatical []string
	// SizeName is what a note calls Size, by default the command's flag. A note
	// is part of the picture, so it cannot be translated afterwards.
	SizeName string
}

// edgeCost says how much of a picture's size an edge takes.
type edgeCost func(edge int32) int

// selection is the edges of a forest that a picture has.
type selection struct {
	*forest.Forest
	marks   []mark // by edge
	shown   []bool // by edge
	caption []string
	room    int
	cost    edgeCost
	// marginals say how far the best derivation through each edge is below the best of all.
	marginals []float64
	// reached marks the nodes that have an edge shown, or are about to.
	reached []bool
}

// choose marks the highlighted derivations, and shows them and the edges that come closest to the best.
func choose(ctx context.Context, f *forest.Forest, o Options, what string, cost edgeCost) (*selection, error) {
	n := f.NumEdges()
	s := &selection{
		Forest:    f,
		marks:     make([]mark, n),
		shown:     make([]bool, n),
		room:      o.Size,
		cost:      cost,
		marginals: make([]float64, n),
		reached:   make([]bool, f.NumNodes()),
	}
	if f.Empty() {
		s.caption = []string{"there is no " + what}
		return s, nil
	}
	bestEdges, err := s.markBest(ctx, what)
	if err != nil {
		return nil, err
	}
	grammaticalEdges, err := s.markSentence(ctx, o.Grammatical, what)
	if err != nil {
		return nil, err
	}
	for _, edge := range slices.Concat(grammaticalEdges, bestEdges) {
		if !s.shown[edge] && s.cost(edge) > s.room {
			return s, nil
		}
		s.show(edge)
	}
	s.fill()
	return s, nil
}

func (s *selection) show(edge int32) {
	if !s.shown[edge] {
		s.shown[edge] = true
		s.room -= s.cost(edge)
	}
}

// markBest returns the edges of the best derivation, from the root on.
func (s *selection) markBest(ctx context.Context, what string) (edges []int32, err error) {
	d, err := s.Best(ctx)
	if _, unbounded := errors.AsType[*forest.UnboundedError](err); unbounded {
		s.caption = append(s.caption, "no "+what+" is best: a cycle has a weight above 1")
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	for _, step := range d.Steps {
		s.marks[step.Edge] = best
		edges = append(edges, step.Edge)
	}
	s.caption = append(s.caption, fmt.Sprintf("best %s (orange, %s): %s", what, number(d.Score()), sentence(d.Words())))
	s.marginals, err = s.Marginals(ctx, semiring.Viterbi)
	return edges, err
}

// markSentence finds the best derivation of some words by parsing them with the forest as the grammar.
func (s *selection) markSentence(ctx context.Context, words []string, what string) (edges []int32, err error) {
	if words == nil {
		return nil, nil
	}
	own := cfg.FromForest(s.Forest) // whose rules are the edges, in order
	numbered, _, err := cfg.Compile(ruletrace.Numbered(own)).Intersect(ctx, lattice.FromWords(words), cfg.Earley)
	if err != nil {
		return nil, err
	}
	caption := fmt.Sprintf("best grammatical sentence (on no %s): %s", what, sentence(words))
	d, err := ruletrace.Scored(numbered, own).Best(ctx)
	if d != nil {
		for _, step := range d.Steps {
			if edge := ruletrace.Rule(numbered, step.Edge); edge >= 0 {
				s.marks[edge] |= grammatical
				edges = append(edges, int32(edge))
			}
		}
		caption = fmt.Sprintf("best grammatical %s (blue, %s): %s", what, number(d.Score()), sentence(words))
	}
	s.caption = append(s.caption, caption)
	return edges, err
}

// maxCaptionWords keeps a caption about as wide as a full picture.
const maxCaptionWords = 40

func sentence(words []string) string {
	shown := make([]string, min(len(words), maxCaptionWords))
	for i := range shown {
		shown[i] = visible(words[i])
	}
	if len(words) > maxCaptionWords {
		shown = append(shown, "…")
	}
	return cmp.Or(strings.Join(shown, " "), "ε")
}

// maxMisses is how many alternatives may prove too long before the picture is
// taken to be full. Trying all of them would be quadratic.
const maxMisses = 100

// fill adds the alternatives of the nodes in the picture, best first and each
// with the best way to finish it, while there is room. Unlike a beam, that
// gives a picture of the right size when scores tie.
func (s *selection) fill() {
	// Ties go to the earlier edge, so that a picture does not depend on the queue.
	open := priorityqueue.NewWith(func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.marginals[b], s.marginals[a]), cmp.Compare(a, b))
	})
	offer := func(node forest.Symbol) {
		if !s.reached[node] {
			s.reached[node] = true
			for edge, end := s.Edges(node); edge < end; edge++ {
				open.Enqueue(edge)
			}
		}
	}
	offerChildren := func(edge int32) {
		for _, child := range s.Children(edge) {
			if child.IsNode() {
				offer(child)
			}
		}
	}
	offer(s.Root())
	for edge, shown := range s.shown {
		if shown {
			offerChildren(int32(edge))
		}
	}
	for misses := 0; !open.Empty() && misses < maxMisses; {
		alternative, _ := open.Dequeue()
		edges := s.completion(alternative)
		if edges == nil {
			misses++
		}
		for _, edge := range edges {
			s.show(edge)
			offerChildren(edge)
		}
	}
}

// completion returns an edge with the best edges of the new nodes below it, or nil if they do not fit.
func (s *selection) completion(first int32) []int32 {
	if s.shown[first] {
		return []int32{}
	}
	edges := []int32{first}
	room := s.room
	seen := map[forest.Symbol]bool{}
	for i := 0; i < len(edges); i++ {
		room -= s.cost(edges[i])
		if room < 0 {
			return nil
		}
		for _, child := range s.Children(edges[i]) {
			if child.IsNode() && !s.reached[child] && !seen[child] {
				seen[child] = true
				from, to := s.Edges(child)
				edges = append(edges, from+int32(slices.Index(s.marginals[from:to], slices.Max(s.marginals[from:to]))))
			}
		}
	}
	return edges
}

func (o Options) sizeName() string { return cmp.Or(o.SizeName, "--max-size") }

func (o Options) prunedNote(shown, all int, what string) string {
	if shown == all {
		return ""
	}
	return fmt.Sprintf("only %d of %d %s are drawn; %s draws more", shown, all, what, o.sizeName())
}
