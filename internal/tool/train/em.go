package train

import (
	"context"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
)

// Step is one iteration of EM. [Step.Expect] may be called from many goroutines.
type Step struct {
	grammar *cfg.Grammar
	parser  *espalier.Parser
	counts  []float64
	// LogLikelihood sums that of the inputs added so far.
	LogLikelihood float64
}

// Expectation is what one input says about the rules.
type Expectation struct {
	// Parsed says that the input has a parse, and Message why not.
	Parsed        bool
	Message       string
	logLikelihood float64
	uses          []use
}

// use is how often a rule is expected to be used.
type use struct {
	rule  int
	times float64
}

// NewStep starts an iteration from g, which must be normalised for the likelihood not to fall.
// The options say how words are matched and inputs pruned.
func NewStep(g *cfg.Grammar, o espalier.Options) (*Step, error) {
	o.Algorithm = espalier.Auto
	o.GrammarScale = nil
	parser, err := espalier.NewParser(&espalier.Grammar{CFG: g}, nil, o)
	return &Step{grammar: g, parser: parser, counts: make([]float64, len(g.Rules))}, err
}

// Expect is the E step for one input. Its likelihood is the sum, over its
// candidates, of their own weight times their probability under the grammar.
func (s *Step) Expect(ctx context.Context, in espalier.Input) (Expectation, error) {
	times, result, err := s.parser.RuleUses(ctx, in)
	if err != nil || result.Empty {
		return Expectation{Message: result.Message}, err
	}
	e := Expectation{Parsed: true, logLikelihood: *result.Total}
	for rule, n := range times {
		if n > 0 {
			e.uses = append(e.uses, use{rule: rule, times: n})
		}
	}
	return e, nil
}

// Add takes in an expectation. Sums are rounded, so the same order of calls gives the same grammar.
func (s *Step) Add(e Expectation) {
	s.LogLikelihood += e.logLikelihood
	for _, u := range e.uses {
		s.counts[u.rule] += u.times
	}
}

// Maximize is the M step. It leaves out the rules that no parse used, but keeps
// their words in the table, so that inputs are read the same way in every iteration.
func (s *Step) Maximize() *cfg.Grammar {
	// A smaller count could become a probability of 0, and moves the likelihood by nothing.
	const negligible = 1e-280
	next := *s.grammar
	next.Rules = nil
	for i, rule := range s.grammar.Rules {
		rule.Score = s.counts[i]
		if rule.Score > negligible {
			next.Rules = append(next.Rules, rule)
		}
	}
	return relativeFrequencies(next.Reduce())
}
