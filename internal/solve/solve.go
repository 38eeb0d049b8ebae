// Package solve carries out the plans of package plan: it compiles the models,
// and has one function for each method. A method takes a problem and returns an
// answer or an error. Some make a new input, and solve that in turn.
package solve

import (
	"context"
	"fmt"
	"sync"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/text/lexicon"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
)

// Settings say how the models are read and weighed. The options of package espalier explain them.
type Settings struct {
	GrammarScale, LMScale float64
	Algorithm             plan.Algorithm
	Unknown               string
	FoldCase              bool
	// Lexicon is nil if words are spelt by their letters.
	Lexicon *lexicon.Lexicon
	// Spaced says that a matrix must have a separator between words.
	Spaced bool
	// Unspaced says that it need not, even without a grammar.
	Unspaced bool
	Fuzzy    float64
}

// Solver is a grammar, an n-gram model, both or neither, ready for use. It is safe for concurrent use.
type Solver struct {
	// GrammarWords and NGramWords are nil without their model.
	GrammarWords, NGramWords *Vocabulary

	settings Settings
	grammar  *Grammar
	lm       *ngram.Model
	engine   *engine
	engines  *engineCache
	graphs   *graphCache
	decoding *decodingCache
}

// New prepares the models. Either may be nil.
func New(g *Grammar, lm *ngram.Model, settings Settings) *Solver {
	s := &Solver{grammar: g, lm: lm, engines: new(engineCache), graphs: new(graphCache), decoding: new(decodingCache)}
	if g != nil {
		s.GrammarWords = listedVocabulary(g.Vocabulary())
		s.GrammarWords.treebank = g.Treebank()
	}
	if lm != nil {
		s.NGramWords = newVocabulary(sync.OnceValue(lm.Vocabulary), lm.Has)
	}
	return s.With(settings)
}

// With returns a solver with other settings, which shares what it can of the compiled models.
func (s *Solver) With(settings Settings) *Solver {
	other := *s
	other.settings = settings
	if s.grammar != nil {
		other.engine = s.engines.get(s.grammar, settings.GrammarScale, settings.Algorithm)
		other.GrammarWords = s.GrammarWords.with(settings)
	}
	if s.lm != nil {
		other.NGramWords = s.NGramWords.with(settings)
	}
	return &other
}

// Problem is a question about an input.
type Problem struct {
	plan.Question
	Input format.Input
	// WordPenalty is yet to be added for each word, if the problem is below words. Other inputs have it.
	WordPenalty float64
	// Beginnings, unless nil, gives the total. The input then has only the best ways to go on from them.
	Beginnings *Beginnings
	// Workers, unless nil, says how many threads the next pass over a large lattice may use.
	Workers func() int
	// Stats adds up the work of all steps, those that fail too.
	Stats *Stats

	// rescored says that the input's scores include the n-gram model's.
	rescored bool
	// spelled says that the input's words are the grammar's, and are not to be matched again.
	spelled bool
	// thinned says that only the best paths of the input are left.
	thinned bool
}

// Stats measures work.
type Stats struct{ Segments, Items int }

// Solve answers a problem.
func (s *Solver) Solve(ctx context.Context, p Problem) (Answer, error) {
	if p.Goal == plan.Verdict {
		p.rescored = true // an n-gram model rejects nothing
	}
	model := s.describeModel(p)
	if model.Grammar && !model.NGram && p.Input.Forest != nil {
		p.Input.Forest = s.withoutLackedWords(p.Input.Forest)
		if p.Input.Forest.Empty() {
			return s.run(ctx, plan.Step{Method: plan.Own, Work: budget.Unlimited}, p)
		}
	}
	steps := plan.For(model, s.describeInput(model, p), p.Question)
	answer, err := s.firstToFinish(ctx, steps.Steps, p)
	if steps.Refusal != "" && budget.CanFallBack(ctx, err) {
		err = &budget.Error{Kind: budget.Work, Message: steps.Refusal}
	}
	if err != nil {
		return Answer{}, err
	}
	return s.addSums(ctx, answer, steps.Sums, p)
}

func (s *Solver) describeModel(p Problem) plan.Model {
	m := plan.Model{Grammar: s.engine != nil, NGram: s.lm != nil && !p.rescored, Lexicon: s.settings.Lexicon != nil}
	if !m.Grammar {
		return m
	}
	if s.BelowWords(p) {
		m.Fuzzy = p.Input.Matrix == nil
		return m
	}
	m.Regular = !m.NGram && s.suitsAutomaton(p)
	m.Bounded = s.engine.general == nil
	m.Weighted = s.engine.weighted
	// An extended grammar is expanded only when a forest may need it so.
	if p.Input.Forest != nil && s.engine.plain() != nil {
		m.Plain = true
		m.PhraseRules = len(s.engine.plain().Rules) - len(s.engine.plain().Words)
	}
	return m
}

func (s *Solver) describeInput(m plan.Model, p Problem) plan.Input {
	switch {
	case p.Input.Matrix != nil:
		return plan.Input{Kind: plan.Matrix}
	case p.Input.Forest == nil:
		return plan.Input{
			Kind:    plan.Lattice,
			Cyclic:  m.Grammar && p.Total && !p.Input.Lattice.Trim().Sorted(),
			AnyWord: m.Grammar && m.NGram && s.allowsAnyWord(p.Input.Lattice),
			Prefix:  p.Beginnings != nil,
		}
	case m.Grammar && !m.NGram:
		return describeForest(p.Input.Forest)
	}
	return plan.Input{Kind: plan.Forest}
}

// firstToFinish runs steps until one gives an answer that stands. If none
// does, it returns the best of those not proved, or else the last limit reached.
func (s *Solver) firstToFinish(ctx context.Context, steps []plan.Step, p Problem) (Answer, error) {
	var unproved *Answer
	var limit error
	for _, step := range steps {
		answer, err := s.run(ctx, step, p)
		switch {
		case budget.CanFallBack(ctx, err):
			limit = err
		case err != nil:
			return Answer{}, err
		case answer.Exact():
			return answer, nil
		case unproved == nil || answer.BestScore(ctx) > unproved.BestScore(ctx):
			unproved = &answer
		}
		if err == nil && step.Settle {
			break
		}
	}
	if unproved == nil {
		return Answer{}, limit
	}
	return *unproved, nil
}

// run gives a step its budget, and puts its name before those of the steps that it called.
func (s *Solver) run(ctx context.Context, step plan.Step, p Problem) (answer Answer, err error) {
	defer budget.Recover(&err)
	if step.Work != budget.Unlimited {
		ctx = budget.WithWork(ctx, step.Work)
	}
	answer, err = s.call(ctx, step, p)
	answer.Methods = append([]plan.Method{step.Method}, answer.Methods...)
	return answer, err
}

func (s *Solver) call(ctx context.Context, step plan.Step, p Problem) (Answer, error) {
	switch step.Method {
	case plan.Own:
		return answerFrom(ctx, p.Input.AsForest(), p)
	case plan.Greedy:
		return s.byGreedy(ctx, p)
	case plan.Decode:
		return s.byDecoding(ctx, p)
	case plan.StandIn:
		return s.byStandIn(ctx, p)
	case plan.Recognize:
		return s.recognize(ctx, p)
	case plan.Chart:
		return s.byChart(ctx, p)
	case plan.Bounded:
		return s.byBounds(ctx, p)
	case plan.Complete:
		return s.byCompleting(ctx, p)
	case plan.Inside:
		return s.byInside(ctx, p)
	case plan.Units:
		return s.byUnits(ctx, p)
	case plan.Forward:
		return s.byForward(ctx, p)
	case plan.Likely:
		return s.byLikely(ctx, p)
	case plan.Spell:
		return s.bySpelling(ctx, p)
	case plan.Thin:
		return s.byThinning(ctx, p)
	case plan.Draw:
		return s.byDrawing(ctx, p)
	case plan.Segments:
		return s.bySegments(ctx, step, p)
	case plan.Unfold:
		return s.byUnfolding(ctx, p)
	case plan.Minimize:
		return s.byMinimizing(ctx, p)
	case plan.Heaviest:
		return s.byHeaviest(ctx, p)
	case plan.Search:
		return s.bySearch(ctx, p)
	case plan.Expand:
		return s.byExpanding(ctx, p)
	case plan.Refine:
		return s.byRefining(ctx, p)
	case plan.NGram:
		return s.byNGram(ctx, p.Input.Forest, p)
	case plan.SegmentsThenNGram:
		return s.bySegmentsThenNGram(ctx, p)
	}
	return Answer{}, fmt.Errorf("there is no method %q", step.Method)
}
