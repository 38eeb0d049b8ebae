package solve

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/engine/units/network"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/semiring"
)

// spelledAs returns the problem about a lattice of the grammar's words, which stands for p's input.
func spelledAs(p Problem, l *lattice.Lattice) Problem {
	p.Input = format.Input{Lattice: l}
	p.spelled = true
	p.WordPenalty = 0
	return p
}

func (s *Solver) solveSpelled(ctx context.Context, p Problem, l *lattice.Lattice) (Answer, error) {
	return s.Solve(ctx, spelledAs(p, l))
}

// finished gives a new lattice over the grammar's words the word penalty, and a table of only the words it uses.
func (s *Solver) finished(p Problem, l *lattice.Lattice) *lattice.Lattice {
	var used symbol.Table
	words := s.GrammarWords.Words()
	for i, arc := range l.Arcs {
		if arc.Label != lattice.Empty {
			l.Arcs[i].Label = used.Intern(words[arc.Label])
			l.Arcs[i].Score += p.WordPenalty
		}
	}
	l.Words = used.Names
	return l
}

// listOf returns the lattice with one path for each of some distinct sentences.
func (s *Solver) listOf(p Problem, sentences []units.Sentence) *lattice.Lattice {
	l := new(lattice.Lattice)
	l.AddState()
	var next table.Table
	for _, sentence := range sentences {
		var state int32
		for _, word := range sentence.Words {
			to, added := next.Insert(table.Key(state, word), int32(l.NumStates()))
			if added {
				l.Arcs = append(l.Arcs, lattice.Arc{From: state, To: l.AddState(), Label: word})
			}
			state = to
		}
		l.Final[state] = sentence.Input
	}
	return s.finished(p, l)
}

// pathsIn returns the lattice with one path for each alignment of each sentence in a trellis.
func (s *Solver) pathsIn(p Problem, t *units.Trellis) *lattice.Lattice {
	l, positions := t.Lattice()
	if m := p.Input.Matrix; m != nil {
		l.Times = make([]float64, len(positions))
		for state, frame := range positions {
			l.Times[state] = m.Time(int(frame))
		}
	}
	return s.finished(p, l)
}

// wordsIn is pathsIn with the alignments of a word merged.
func (s *Solver) wordsIn(ctx context.Context, p Problem, t *units.Trellis, ring semiring.Semiring) *lattice.Lattice {
	return budget.Must(s.pathsIn(p, t).RemoveEmpty(ctx, ring))
}

// everything returns the trellis of all the ways to read the input as words of the grammar.
func (s *Solver) everything(ctx context.Context, p Problem) *units.Trellis {
	meter := budget.NewMeter(ctx)
	loop := units.Compile(meter, s.spelling(p), network.Loop(s.GrammarWords.Words()), 0)
	search := units.Search{Graph: loop, Source: s.source(p), Meter: meter, Tokens: &p.Stats.Items}
	return search.All()
}

// bySpelling gives the whole forest. Its total and count are those of the other methods.
func (s *Solver) bySpelling(ctx context.Context, p Problem) (Answer, error) {
	if p.Input.Matrix != nil {
		return s.solveSpelled(ctx, p, s.pathsIn(p, s.everything(ctx, p)))
	}
	whole := p
	whole.Total = false
	whole.Count = false
	answer, err := s.solveSpelled(ctx, whole, s.wordsIn(ctx, p, s.everything(ctx, p), semiring.Viterbi))
	if err != nil {
		return Answer{}, err
	}
	return s.addSums(ctx, answer, plan.FuzzySums(), p)
}
