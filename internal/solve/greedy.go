package solve

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/transcribe"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice/format"
)

const (
	// listedForAll is how many of a matrix's sentences stand for all of them, where no grammar bounds their number.
	listedForAll = 100

	listedCaveat  = "only the best sentences of the matrix are kept, each with its best alignment"
	penaltyCaveat = "without a model, the sentences of a matrix are chosen before the word penalty is added"
)

// byGreedy reads a matrix with no model. Its total and count are those of all alignments.
func (s *Solver) byGreedy(ctx context.Context, p Problem) (Answer, error) {
	m := p.Input.Matrix
	meter := budget.NewMeter(ctx)
	sentences := transcribe.Best(meter, m, p.sentencesWanted())
	for i, sentence := range sentences {
		sentences[i].Score += p.WordPenalty * float64(len(sentence.Words))
	}
	answer := listed(sentences, p)
	if p.WordPenalty != 0 {
		answer.Caveats = append(answer.Caveats, penaltyCaveat)
		answer.Bound = new(m.Greedy().Score + max(p.WordPenalty, 0)*float64(m.Frames()))
	}
	if p.Total {
		answer.Total = new(transcribe.Total(meter, m))
	}
	if p.Count {
		answer.Count = &Count{Finite: transcribe.Count(meter, m)}
	}
	return answer, nil
}

func (p Problem) sentencesWanted() int {
	if p.Goal == plan.Whole {
		return max(p.K, listedForAll)
	}
	return max(p.K, 1)
}

// listed is the answer that holds the best sentences of a matrix.
func listed(sentences []transcribe.Sentence, p Problem) Answer {
	p.Input = format.Input{Lattice: transcribe.List(sentences)}
	answer := bestIn(p.Input.AsForest(), p)
	if p.Goal == plan.Whole && !answer.Empty {
		answer.Caveats = []string{listedCaveat}
		answer.Bound = &sentences[0].Score
	}
	return answer
}
