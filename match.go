package espalier

import (
	"context"
	"errors"

	"github.com/espalier/espalier/cfg/metadet"
)

// Match finds the substrings of a sentence that are in the language of the
// grammar, which must be an automaton. Of the options only Unknown and FoldCase apply.
func (p *Parser) Match(ctx context.Context, words []string) (*metadet.Matches, error) {
	if p.grammar == nil || p.grammar.Automaton == nil {
		return nil, errors.New("only a meta-deterministic automaton can search a text")
	}
	return p.grammar.Automaton.Match(ctx, p.solver.GrammarWords.Rename(words))
}
