package solve

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/transcribe"
	"github.com/espalier/espalier/lattice/format"
)

const penaltyCaveat = "without a model, the sentences of a matrix are chosen before the word penalty is added"

// byGreedy reads a matrix with no model. Its total and count are those of all alignments.
func (s *Solver) byGreedy(ctx context.Context, p Problem) (Answer, error) {
	m := p.Input.Matrix
	meter := budget.NewMeter(ctx)
	var sentences []transcribe.Sentence
	if p.Samples > 0 {
		sentences = transcribe.Sample(meter, m, p.Samples, p.random())
	} else {
		sentences = transcribe.Best(meter, m, p.K)
	}
	for i, sentence := range sentences {
		sentences[i].Score += p.WordPenalty * float64(len(sentence.Words))
	}
	answer := listed(sentences, p)
	if p.WordPenalty != 0 {
		answer.Caveats = []string{penaltyCaveat}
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

// listed is the answer that holds the best sentences of a matrix.
func listed(sentences []transcribe.Sentence, p Problem) Answer {
	if p.Samples > 0 {
		return drawnSentences(sentences)
	}
	p.Input = format.Input{Lattice: transcribe.List(sentences)}
	return bestIn(p.Input.AsForest(), p)
}
