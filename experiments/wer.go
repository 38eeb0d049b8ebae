package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/wer"
)

// WER gives the word error rate of each input's best path, of its best path
// under the model, and of its path closest to the reference. The model's parser
// may be nil. Inputs that have no reference are left out, and counted.
func WER(ctx context.Context, m Model, inputs Inputs, references wer.References) (report.Report, error) {
	baseline, err := m.baseline()
	if err != nil {
		return report.Report{}, err
	}
	s := &scorer{Model: m, baseline: baseline, references: references, seen: map[string]bool{}}
	inputs.Entries = s.referenced(inputs.Entries)
	rows, failures, err := measureEach(ctx, inputs, s.score)
	if err != nil && len(s.seen) == 0 && s.unreferenced > 0 {
		err = fmt.Errorf("no input has a reference; the first has the id %s, so its line must begin with that",
			text.Quote(s.firstUnreferenced))
	}
	if err != nil {
		return report.Report{}, err
	}
	return withFailures(s.report(rows), failures), nil
}

type scorer struct {
	Model
	baseline   *espalier.Parser
	references wer.References

	seen              map[string]bool
	unreferenced      int
	firstUnreferenced string
}

// referenced passes on the inputs that have a reference, and counts the others.
func (s *scorer) referenced(entries iter.Seq[format.Entry]) iter.Seq[format.Entry] {
	return func(yield func(format.Entry) bool) {
		for entry := range entries {
			var fault error
			if _, ok := s.references[entry.ID]; ok {
				if s.seen[entry.ID] {
					fault = errors.New("an earlier input has the same id")
				}
				s.seen[entry.ID] = true
			} else if _, err := entry.Load(); err != nil {
				fault = err // a broken file may hide inputs that have a reference
			} else {
				s.unreferenced++
				s.firstUnreferenced = cmp.Or(s.firstUnreferenced, entry.ID)
				continue
			}
			if fault != nil {
				entry.Load = func() (espalier.Input, error) { return espalier.Input{}, fault }
			}
			if !yield(entry) {
				return
			}
		}
	}
}

// utterance is the errors made on one input.
type utterance struct {
	id             string
	words          int
	best, modelled hypothesis
	closest        wer.Errors
}

type hypothesis struct {
	words          []string
	errors         wer.Errors
	missing, exact bool
}

func (s *scorer) score(ctx context.Context, id string, in espalier.Input) (u utterance, err error) {
	reference := s.references[id]
	u.id, u.words = id, len(reference)
	u.best, err = recognise(ctx, s.baseline, in, reference)
	if err != nil {
		return u, err
	}
	u.modelled = u.best
	if s.Parser != nil {
		u.modelled, err = recognise(ctx, s.Parser, in, reference)
		if err != nil {
			return u, err
		}
	}
	if u.modelled.missing {
		u.modelled.words, u.modelled.errors = u.best.words, u.best.errors
	}
	u.closest = u.best.errors
	if u.best.missing {
		return u, nil // no path: every word counts as deleted
	}
	if in.Forest != nil {
		in.Lattice, err = nonrec.Unfold(ctx, in.Forest)
		if err != nil {
			return u, err
		}
	}
	u.closest, err = wer.Closest(ctx, reference, in.Lattice)
	return u, err
}

func recognise(ctx context.Context, p *espalier.Parser, in espalier.Input, reference []string) (hypothesis, error) {
	result, err := p.Parse(ctx, in)
	if err != nil {
		return hypothesis{}, err
	}
	h := hypothesis{missing: len(result.Best) == 0, exact: result.Exact}
	if !h.missing {
		h.words = result.Best[0].Words
	}
	h.errors, err = wer.Count(ctx, reference, h.words)
	return h, err
}
