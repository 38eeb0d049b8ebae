package espalier

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// gapsPerUnit rounds gaps, so that the order in which scores were summed never decides a rejection.
const gapsPerUnit = 1e8

func roundGap(gap float64) float64 { return math.Round(max(gap, 0)*gapsPerUnit) / gapsPerUnit }

// addGaps gives each candidate its gap.
func (j *job) addGaps(ctx context.Context, best []Candidate) error {
	own, err := ownBestScore(ctx, j.original)
	if _, unbounded := errors.AsType[*forest.UnboundedError](err); unbounded {
		own, err = math.Inf(1), nil // only the models keep a loop of the input from gaining without end
	}
	for i := range best {
		best[i].Gap = roundGap(own - best[i].InputScore)
	}
	return err
}

// ownBestScore returns the best score of an input that is not empty, under no model.
func ownBestScore(ctx context.Context, in Input) (float64, error) {
	if in.Matrix != nil {
		sum := 0.0
		for frame := range in.Matrix.Frames() {
			_, score := in.Matrix.Best(frame)
			sum += score
		}
		return sum, nil
	}
	if in.Lattice != nil {
		if score, ok := bestInOnePass(in.Lattice); ok {
			return score, nil
		}
	}
	f := in.AsForest()
	inside, err := f.Inside(ctx, semiring.Viterbi)
	if err != nil {
		return 0, err
	}
	return inside[f.Root()], nil
}

// bestInOnePass scores a lattice whose arcs come in the order of their paths, as in most files. It fails
// if an arc improves a state that an earlier arc has left.
func bestInOnePass(l *lattice.Lattice) (best float64, ok bool) {
	scores := semiring.Zeros(l.NumStates())
	left := make([]bool, l.NumStates())
	scores[l.Start] = 0
	for _, arc := range l.Arcs {
		left[arc.From] = true
		if score := scores[arc.From] + arc.Score; score > scores[arc.To] {
			if left[arc.To] {
				return 0, false
			}
			scores[arc.To] = score
		}
	}
	for state, final := range l.Final {
		scores[state] += final
	}
	return slices.Max(scores), true
}

// judge says how far a result's best candidate can be trusted.
func (j *job) judge(ctx context.Context, result *Result) error {
	best := result.Best[0]
	if limit := j.options.MaxGap; limit != nil && best.Gap > *limit {
		result.Rejected = true
		result.remark(fmt.Sprintf("the gap, %s, is above Options.MaxGap=%v", brief(best.Gap), *limit))
	}
	rival, err := j.uneditedRival(ctx, best)
	if err != nil {
		return err
	}
	result.remark(rival)
	return j.addConfidences(ctx, result)
}

func (r *Result) remark(text string) {
	if r.Message != "" && text != "" {
		r.Message += "; "
	}
	r.Message += text
}

// brief writes a difference of scores for a message.
func brief(x float64) string {
	const digits = 6
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// uneditedRival describes the best grammatical candidate that needs no edit, if there is one and the
// winner was edited. Edits that beat what was really there are how "lights" becomes "heater".
func (j *job) uneditedRival(ctx context.Context, winner Candidate) (string, error) {
	if !j.options.allowsEdits() || !slices.ContainsFunc(winner.Edits, Edit.changesInput) {
		return "", nil
	}
	plain, err := j.With(j.options.withoutEdits())
	if err != nil {
		return "", err
	}
	best, err := j.bestUnder(ctx, plain)
	switch {
	case budget.CanFallBack(ctx, err):
		return "whether a candidate is grammatical without edits is not known: that is past the budget", nil
	case best == nil:
		return "", err
	}
	rival := quoteEnd(best.Words())
	if slices.Equal(best.Words(), winner.Words) {
		rival = "another path with the same words"
	}
	return fmt.Sprintf("an edited candidate wins by %s, although %s is grammatical without edits",
		brief(roundGap(winner.Score-best.Score())), rival), nil
}

// bestUnder returns another parser's best derivation, or nil. Unlike Parse, it spends nothing on saying why.
func (j *job) bestUnder(ctx context.Context, p *Parser) (*forest.Derivation, error) {
	other, err := j.again(ctx, p, plan.Best)
	if err != nil {
		return nil, err
	}
	answer, err := p.solver.Solve(ctx, other.Problem)
	if err != nil || answer.Empty {
		return nil, err
	}
	return answer.Forest.Best(ctx)
}

// changesInput is false of the words that the input itself left open.
func (e Edit) changesInput() bool { return e.Op != "fill" && e.Op != "complete" }

func (o *Options) allowsEdits() bool { return o.Edits > 0 || o.Fuzzy > 0 }

// withoutEdits returns the options that ask only for the best unedited candidate.
func (o *Options) withoutEdits() Options {
	plain := *o
	plain.Edits = 0
	plain.Fuzzy = 0
	plain.K = 1
	plain.Total = false
	plain.Count = false
	return plain
}
