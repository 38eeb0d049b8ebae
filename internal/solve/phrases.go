package solve

import (
	"context"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/lattice"
)

// Phrases returns the posteriors of a sentence's phrases under a plain CFG.
func (s *Solver) Phrases(ctx context.Context, words []string) ([]cfg.Phrase, error) {
	// Only brackets that are tied to within this much could change places.
	const slack = 1e-4
	wanted := cfg.Wanted{Phrases: true, Slack: slack, Algorithm: s.engine.algorithm}
	expected, err := s.engine.plain().parser.Expect(ctx, s.asRead(lattice.FromWords(words)), wanted)
	return expected.Phrases, err
}
