package solve

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/refine"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

// allowsAnyWord reports whether a repair has put the grammar's words, but for one that it replaces, into l.
func (s *Solver) allowsAnyWord(l *lattice.Lattice) bool {
	widest := refine.WidestFan(l)
	return widest > 0 && widest >= len(s.GrammarWords.Words())-1
}

// byRefining finds the best sentences with upper bounds for the n-gram model's
// scores, and then parses only those with the true ones.
func (s *Solver) byRefining(ctx context.Context, p Problem) (Answer, error) {
	l := p.Input.Lattice.Trim()
	if l.NumStates() == 0 {
		return s.byExpanding(ctx, p)
	}
	sentences, bound, err := s.bestUnderBounds(ctx, l, p)
	proved := err == nil
	if !proved && (p.Exact || len(sentences) == 0 || !budget.Exceeded(err, budget.Work)) {
		return Answer{}, err
	}
	ctx = budget.WithoutWork(ctx)
	p.Input = format.Input{Lattice: pathsReadingAny(budget.NewMeter(ctx), l, sentences)}
	answer, err := s.byExpanding(ctx, p)
	if !proved {
		answer.addCaveats([]string{unprovedCaveat})
		answer.Bound = &bound
	}
	return answer, err
}

// bestUnderBounds returns the p.K best sentences. With an error it returns the
// most promising that it knows, and a score that no sentence passes.
func (s *Solver) bestUnderBounds(
	ctx context.Context, l *lattice.Lattice, p Problem,
) (sentences [][]string, bound float64, err error) {
	// A round lists so many sentences, beyond those asked for, and makes them all exact.
	// Most inputs need few; longer lists save rounds, but cost more than they do.
	const firstList, longestList = 4, 64
	defer budget.Recover(&err)
	k := max(p.K, 1)
	product := refine.New(budget.NewMeter(ctx), l, backoff.Of(s.lm), s.NGramWords.Rename(l.Words),
		s.settings.LMScale, k, s.fillerChooser(l.Words))
	p.rescored = true
	p.Question = plan.Question{Goal: plan.Best, Unique: true, Exact: true, Algorithm: p.Algorithm, Effort: p.Effort}
	bound = math.Inf(1)
	for extra := firstList; ; extra = min(2*extra, longestList) {
		p.K = k + extra
		p.Input = format.Input{Lattice: product.Lattice()}
		hoped := budget.Must(s.Solve(ctx, p))
		if hoped.Empty {
			return nil, bound, nil
		}
		list := budget.Must(hoped.Forest.KBest(ctx, p.K, true))
		bound = list[0].Score()
		sentences = sentences[:0]
		for _, d := range list {
			sentences = append(sentences, d.Words())
		}
		exact := make([]bool, len(list))
		for i, words := range sentences {
			exact[i] = product.MakeExact(words)
		}
		if wanted := min(k, len(list)); !slices.Contains(exact[:wanted], false) {
			return sentences[:wanted], bound, nil
		}
	}
}

// pathsReadingAny returns the paths of l that read one of some different sentences.
func pathsReadingAny(meter *budget.Meter, l *lattice.Lattice, sentences [][]string) *lattice.Lattice {
	leaving := scan.ArcsFrom(l)
	all := &lattice.Lattice{Words: l.Words}
	all.AddState()
	for _, words := range sentences {
		paths, _ := repair.PathsReading(meter, l, leaving, words, false)
		first := int32(all.NumStates())
		all.Final = append(all.Final, paths.Final...)
		all.Arcs = append(all.Arcs, lattice.Arc{From: all.Start, To: first + paths.Start, Label: lattice.Empty})
		for _, arc := range paths.Arcs {
			arc.From += first
			arc.To += first
			all.Arcs = append(all.Arcs, arc)
		}
	}
	return all
}
