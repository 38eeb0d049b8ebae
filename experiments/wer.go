package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/wer"
)

// WER gives the word error rate and the wrong sentences of each input's best path, of its best path
// under the model, and of its path closest to the reference. The model's parser may be nil. Inputs that
// have no reference are left out, and counted. For matrices under a grammar it is [Rejection].
func WER(ctx context.Context, m Model, inputs Inputs, references wer.References) (report.Report, error) {
	s := &scorer{Model: m, references: references}
	return s.run(ctx, inputs)
}

// Rejection is [WER], with what each threshold on the gap would accept under a grammar.
// The thresholds include maxGap, unless that is nil.
func Rejection(
	ctx context.Context, m Model, inputs Inputs, references wer.References, maxGap *float64,
) (report.Report, error) {
	s := &scorer{Model: m, references: references, rejects: true, maxGap: maxGap}
	return s.run(ctx, inputs)
}

func (s *scorer) run(ctx context.Context, inputs Inputs) (report.Report, error) {
	rows, failures, err := s.scoreEach(ctx, inputs)
	if err != nil {
		return report.Report{}, err
	}
	return withFailures(s.report(rows), failures), nil
}

func (s *scorer) scoreEach(ctx context.Context, inputs Inputs) (rows []utterance, failures []error, err error) {
	s.baseline, err = s.Model.baseline()
	if err != nil {
		return nil, nil, err
	}
	s.seen = map[string]bool{}
	inputs.Entries = s.referenced(inputs.Entries)
	rows, failures, err = measureEach(ctx, inputs, s.score)
	if err != nil && len(s.seen) == 0 && s.unreferenced > 0 {
		err = fmt.Errorf("no input has a reference; the first has the id %s, so its line must begin with that",
			text.Quote(s.firstUnreferenced))
	}
	return rows, failures, err
}

type scorer struct {
	Model
	baseline   *espalier.Parser
	references wer.References
	rejects    bool
	maxGap     *float64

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
	id        string
	reference []string
	// parsed is the model's answer. In modelled, best stands in for it if it is missing or rejected.
	best, parsed, modelled hypothesis
	// closest is not known of a matrix, which spells anything.
	closest             wer.Errors
	isMatrix, isCommand bool
}

type hypothesis struct {
	words  []string
	errors wer.Errors
	// sameLetters says that it is the reference but for spaces. Only matrices have letterErrors.
	sameLetters              bool
	letterErrors             int
	gap                      float64
	missing, rejected, exact bool
}

func (s *scorer) score(ctx context.Context, id string, in espalier.Input) (u utterance, err error) {
	reference := s.references[id]
	u = utterance{id: id, reference: reference, isMatrix: in.Matrix != nil}
	u.best, err = recognise(ctx, s.baseline, in, reference)
	if err != nil {
		return u, err
	}
	u.parsed = u.best
	if s.Parser != nil {
		u.parsed, err = recognise(ctx, s.Parser, in, reference)
		if err != nil {
			return u, err
		}
	}
	u.modelled = u.parsed
	if u.parsed.missing || u.parsed.rejected {
		u.modelled = u.best
	}
	if s.Parser != nil && s.HasGrammar && (s.rejects || u.isMatrix) {
		u.isCommand, err = s.isGrammatical(ctx, u)
		if err != nil {
			return u, err
		}
	}
	u.closest = u.best.errors // without a path, every word counts as deleted
	if !u.best.missing && !u.isMatrix {
		u.closest, err = closest(ctx, reference, in)
	}
	return u, err
}

// isGrammatical reports whether the grammar has a reference. That of a matrix is text,
// which the grammar may cut into other words than spaces do.
func (s *scorer) isGrammatical(ctx context.Context, u utterance) (bool, error) {
	if !u.parsed.missing && u.parsed.sameLetters {
		return true, nil
	}
	plain, err := s.Parser.With(espalier.Options{FoldCase: true})
	if err != nil {
		return false, err
	}
	result, err := plain.Check(ctx, espalier.Sentence(u.reference...))
	if err != nil || !result.Empty || !u.isMatrix {
		return !result.Empty, err
	}
	const prohibitive = 1e6 // no grammar's weights make up for one edit
	byLetters, err := s.Parser.With(espalier.Options{FoldCase: true, Fuzzy: prohibitive})
	if err != nil {
		return false, err
	}
	result, err = byLetters.Parse(ctx, espalier.Sentence(u.reference...))
	return len(result.Best) > 0 && result.Best[0].Gap == 0, err
}

func closest(ctx context.Context, reference []string, in espalier.Input) (_ wer.Errors, err error) {
	if in.Forest != nil {
		in.Lattice, err = nonrec.Unfold(ctx, in.Forest)
		if err != nil {
			return wer.Errors{}, err
		}
	}
	return wer.Closest(ctx, reference, in.Lattice)
}

func recognise(ctx context.Context, p *espalier.Parser, in espalier.Input, reference []string) (hypothesis, error) {
	result, err := p.Parse(ctx, in)
	if err != nil {
		return hypothesis{}, err
	}
	h := hypothesis{missing: len(result.Best) == 0, rejected: result.Rejected, exact: result.Exact}
	if !h.missing {
		h.words = result.Best[0].Words
		h.gap = result.Best[0].Gap
	}
	h.sameLetters = sameLetters(reference, h.words)
	if in.Matrix != nil && !h.sameLetters {
		errors, err := wer.Count(ctx, lettersOf(reference), lettersOf(h.words))
		if err != nil {
			return h, err
		}
		h.letterErrors = errors.Total()
	}
	h.errors, err = wer.Count(ctx, reference, h.words)
	return h, err
}

func sameLetters(a, b []string) bool {
	return slices.EqualFunc(lettersOf(a), lettersOf(b), strings.EqualFold)
}

// lettersOf returns the characters of a text, without its spaces.
func lettersOf(words []string) []string {
	return strings.Split(strings.ReplaceAll(strings.Join(words, ""), " ", ""), "")
}
