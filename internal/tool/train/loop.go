package train

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/tool/convert"
)

// DefaultIterations is how long EM runs unless told: the likelihood gains most in the first few.
const DefaultIterations = 10

// StartingGrammar returns plain rules that sum to 1 for each nonterminal, since
// EM raises the likelihood only of a probability distribution. The warnings say what was changed.
func StartingGrammar(ctx context.Context, g *espalier.Grammar) (start *cfg.Grammar, warnings []string, err error) {
	if g.TAG != nil || g.Automaton != nil {
		return nil, nil, errors.New("EM is for context-free grammars, not TAGs or automata")
	}
	if g.Extended != nil {
		warnings = append(warnings, "the rules were expanded to plain ones, whose weights are trained one by one")
	}
	plain, err := convert.Plain(ctx, g)
	if err != nil {
		return nil, nil, err
	}
	if !convert.SumsToOne(plain, convert.Rounding) {
		warnings = append(warnings, "the weights were first scaled to sum to 1 for each nonterminal")
	}
	return plain.Normalize(), warnings, nil
}

// Loop is EM. How inputs are read and spread over threads is left to its caller.
type Loop struct {
	Options    espalier.Options
	Iterations int
	// Visit calls [Step.Expect] on each input that the pass wants, and [Pass.Record] in the order of the inputs.
	Visit func(context.Context, *Pass) error
	// Done is called after each visit that succeeded.
	Done func(*Pass)
}

// Pass is one iteration's visit to the inputs, which are known by their places from 0.
// Only those that had a parse in the first count afterwards, so that all likelihoods are of the same data.
type Pass struct {
	*Step
	// Number counts from 1.
	Number int
	// Used holds the places of the inputs recorded so far.
	Used       []int
	usedBefore []int
}

// Wants reports whether an input takes part.
func (p *Pass) Wants(place int) bool {
	_, found := slices.BinarySearch(p.usedBefore, place)
	return found || p.Number == 1
}

// Record takes in the expectation of an input that has a parse.
func (p *Pass) Record(place int, e Expectation) {
	p.Add(e)
	p.Used = append(p.Used, place)
}

// Run trains a grammar that [StartingGrammar] returned.
func (l Loop) Run(ctx context.Context, g *cfg.Grammar) (trained *cfg.Grammar, warnings []string, err error) {
	rules := len(g.Rules)
	var used []int
	for number := 1; number <= l.Iterations; number++ {
		step, err := NewStep(g, l.Options)
		if err != nil {
			return nil, nil, err
		}
		pass := &Pass{Step: step, Number: number, usedBefore: used}
		if err := l.Visit(ctx, pass); err != nil {
			return nil, nil, err
		}
		switch {
		case number > 1 && len(pass.Used) != len(used):
			return nil, nil, errors.New("an input that the first iteration used has failed or changed, " +
				"so the likelihoods would not be comparable")
		case len(pass.Used) == 0:
			return nil, nil, errors.New("no input has a parse, so there is nothing to learn from")
		}
		l.Done(pass)
		used = pass.Used
		g = step.Maximize()
	}
	if lost := rules - len(g.Rules); lost > 0 {
		const warning = "%d of the %d rules have a probability of 0 on these inputs, and were left out"
		warnings = append(warnings, fmt.Sprintf(warning, lost, rules))
	}
	return g, warnings, nil
}
