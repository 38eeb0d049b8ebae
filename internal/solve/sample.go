package solve

import (
	"cmp"
	"context"
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/transcribe"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/plan"
)

// Sample answers with p.Samples derivations, each drawn in proportion to its weight. They
// come from the whole forest, unless the plan has a method that draws them without it.
func (s *Solver) Sample(ctx context.Context, p Problem) (answer Answer, err error) {
	var caveats []string
	if s.BelowWords(p) {
		p, caveats, err = s.Spelled(ctx, p)
		if err != nil {
			return Answer{}, err
		}
	}
	p.Goal = plan.Whole
	answer, err = s.Solve(ctx, p)
	answer.addCaveats(caveats)
	switch {
	case err != nil || answer.Empty:
	case answer.Drawn:
		answer.Samples, err = answer.Forest.KBest(ctx, p.Samples, false)
		inOrderDrawn := func(a, b *forest.Derivation) int { return cmp.Compare(a.Steps[0].Edge, b.Steps[0].Edge) }
		slices.SortFunc(answer.Samples, inOrderDrawn)
	default:
		answer.Samples, err = answer.Forest.Sample(ctx, p.Samples, p.random())
	}
	return answer, err
}

// random returns numbers that depend on the seed and the input's words alone. So an input
// has the same samples wherever it stands, and different inputs do not share their luck.
func (p Problem) random() *rand.Rand {
	words := fnv.New64a()
	for _, word := range WordsOf(p.Input) {
		words.Write([]byte(word + " "))
	}
	return rand.New(rand.NewPCG(uint64(p.Seed), words.Sum64()))
}

func (s *Solver) byDrawing(ctx context.Context, p Problem) (Answer, error) {
	plain := s.engine.plain()
	samples, err := plain.parser.Sample(ctx, s.asRead(p.Input.Lattice), p.Samples, p.random(), s.engine.algorithm)
	if err != nil {
		return Answer{}, err
	}
	answer := bestIn(plain.restore(forestOf(samples)), p)
	answer.Drawn = true
	return answer, nil
}

// drawnSentences is the answer that holds the samples of a matrix without a model.
func drawnSentences(sentences []transcribe.Sentence) Answer {
	var words symbol.Table
	b := forest.NewBuilder(nil, nil)
	root := b.Node(forest.Hidden)
	for _, sentence := range sentences {
		var children []forest.Symbol
		for _, word := range sentence.Words {
			children = append(children, forest.Word(words.Intern(word)))
		}
		b.Edge(root, forest.Weight{Input: sentence.Score}, children...)
	}
	b.SetTables(words.Names, nil)
	return Answer{Forest: b.Finish(root), Drawn: true}
}

// forestOf returns a forest whose root has an edge for each of some derivations of one forest, and no other choice.
func forestOf(derivations []*forest.Derivation) *forest.Forest {
	b := forest.NewBuilder(nil, nil)
	root := b.Node(forest.Hidden)
	var children, copied []forest.Symbol
	for _, d := range derivations {
		f := d.Forest
		b.SetTables(f.Words(), f.Names())
		// Backwards, a step finds the copies of its children on top of the stack, the first uppermost.
		for _, step := range slices.Backward(d.Steps) {
			children = append(children[:0], f.Children(step.Edge)...)
			for i, child := range children {
				if child.IsNode() {
					children[i] = copied[len(copied)-1]
					copied = copied[:len(copied)-1]
				}
			}
			node := b.Node(f.Label(step.Node))
			b.Edge(node, f.Weight(step.Edge), children...)
			copied = append(copied, node)
		}
		b.Edge(root, forest.Weight{}, copied[0])
		copied = copied[:0]
	}
	return b.Finish(root)
}
