package search

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/nonrec/internal/rewrite"
	"github.com/espalier/espalier/semiring"
)

// shortlist holds the k best results found so far. The search sees each sentence
// once, by its spelling; here it gets back its own words and all its derivations.
// Nothing is lost, since k results have at most k sentences.
type shortlist struct {
	input     *forest.Forest // with a different name for every word
	words     []string
	spelling  []int32
	k         int
	unique    bool
	sentences []*parsedSentence
	index     map[string]*parsedSentence
	best      []pairing
}

// parsedSentence has a sentence's best derivations on both sides, best first.
type parsedSentence struct{ inputs, parses []*forest.Derivation }

type pairing struct{ input, parse *forest.Derivation }

func (p pairing) score() float64 { return p.input.Score() + p.parse.Model }

func newShortlist(f *forest.Forest, k int, unique bool) *shortlist {
	names := make([]string, len(f.Words()))
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	return &shortlist{
		input: f.WithWords(names), words: f.Words(), spelling: rewrite.FirstIndices(f.Words()),
		k: k, unique: unique, index: map[string]*parsedSentence{},
	}
}

// floor returns the score that a result must beat to get on the list.
func (s *shortlist) floor() float64 {
	if len(s.best) < s.k {
		return semiring.Zero()
	}
	return s.best[s.k-1].score()
}

// top returns the best score on the list.
func (s *shortlist) top() float64 {
	if len(s.best) == 0 {
		return semiring.Zero()
	}
	return s.best[0].score()
}

// add takes in the best derivations of a parsed lattice.
func (s *shortlist) add(ctx context.Context, meter *budget.Meter, parsed *forest.Forest) {
	parses := map[*parsedSentence][]*forest.Derivation{}
	for _, parse := range budget.Must(parsed.KBest(ctx, s.k, s.unique)) {
		words := parse.WordIndices()
		key := fmt.Sprint(words)
		if s.index[key] == nil {
			s.index[key] = &parsedSentence{
				inputs: budget.Must(derivationsOf(meter, s.input, s.spelling, words).KBest(ctx, s.k, s.unique)),
			}
			s.sentences = append(s.sentences, s.index[key])
		}
		parses[s.index[key]] = append(parses[s.index[key]], parse)
	}
	s.best = s.best[:0]
	for _, sentence := range s.sentences {
		sentence.parses = mergeParses(sentence.parses, parses[sentence])
		if s.unique {
			sentence.parses = sentence.parses[:1]
		}
		for i, input := range sentence.inputs {
			for _, parse := range sentence.parses[:min(len(sentence.parses), s.k/(i+1))] {
				s.best = append(s.best, pairing{input: input, parse: parse})
			}
		}
	}
	slices.SortStableFunc(s.best, func(a, b pairing) int { return cmp.Compare(b.score(), a.score()) })
	s.best = s.best[:min(len(s.best), s.k)]
}

// mergeParses joins two rankings of one sentence's parses. Those that tie may
// be the same parse, so they are all taken from the side that has more of them.
func mergeParses(a, b []*forest.Derivation) (merged []*forest.Derivation) {
	for len(a) > 0 && len(b) > 0 {
		least := max(a[0].Model, b[0].Model) - scoreRounding
		tied := func(parses []*forest.Derivation) (n int) {
			for n < len(parses) && parses[n].Model >= least {
				n++
			}
			return n
		}
		if tied(a) < tied(b) {
			a, b = b, a
		}
		merged = append(merged, a[:tied(a)]...)
		a, b = a[tied(a):], b[tied(b):]
	}
	return slices.Concat(merged, a, b)
}

// forest returns the list as a forest with one derivation for each result.
func (s *shortlist) forest(ctx context.Context) *forest.Forest {
	names := s.labelTable()
	b := forest.NewBuilder(s.words, nil)
	root := b.Node(forest.Hidden)
	for _, result := range s.best {
		words := result.input.WordIndices()
		// Adjunction reorders leaves, so a copy with numbered leaves shows where each one falls.
		numbers, leaves := make([]int32, len(words)), make([]int32, len(words))
		for i := range numbers {
			numbers[i] = int32(i)
		}
		trial := forest.NewBuilder(nil, nil)
		top := copyParse(trial, names, result.parse, numbers)
		trial.SetTables(nil, names.names())
		for place, leaf := range budget.Must(trial.Finish(top).Best(ctx)).WordIndices() {
			leaves[leaf] = words[place]
		}
		b.Edge(root, forest.Weight{Input: result.input.Score()}, copyParse(b, names, result.parse, leaves))
	}
	b.SetTables(s.words, names.names())
	return b.Finish(root)
}

// labelTable names the nodes of the results. A model knows its own derivations
// by their table of names, so a table that all the parses share is kept as it is.
type labelTable struct {
	shared []string
	merged symbol.Table // used if shared is nil
}

func (s *shortlist) labelTable() *labelTable {
	var shared []string
	for i, result := range s.best {
		names := result.parse.Forest.Names()
		if len(names) == 0 || i > 0 && (len(names) != len(shared) || &names[0] != &shared[0]) {
			return &labelTable{}
		}
		shared = names
	}
	return &labelTable{shared: shared}
}

func (t *labelTable) label(f *forest.Forest, node forest.Symbol) int32 {
	if t.shared != nil || f.Label(node) == forest.Hidden {
		return f.Label(node)
	}
	return t.merged.Intern(f.Name(node))
}

func (t *labelTable) names() []string {
	if t.shared != nil {
		return t.shared
	}
	return t.merged.Names
}

// copyParse adds a derivation to b with its model scores only, and with the given words at its leaves.
func copyParse(b *forest.Builder, names *labelTable, d *forest.Derivation, leaves []int32) forest.Symbol {
	var built []forest.Symbol
	for _, step := range slices.Backward(d.Steps) {
		children := slices.Clone(d.Forest.Children(step.Edge))
		for i, child := range children {
			if child.IsNode() {
				children[i], built = built[len(built)-1], built[:len(built)-1]
			} else if child.IsWord() {
				children[i], leaves = forest.Word(leaves[0]), leaves[1:]
			}
		}
		node := b.Node(names.label(d.Forest, step.Node))
		b.TaggedEdge(node, forest.Weight{Model: d.Forest.Weight(step.Edge).Model}, d.Forest.Tag(step.Edge), children...)
		built = append(built, node)
	}
	return built[0]
}
