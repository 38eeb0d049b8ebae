package generator

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/corpora"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
)

func TestForestsSayTheirMeaningGrammatically(t *testing.T) {
	file, err := corpora.FS().Open("table1/grammar.cfg")
	require.NoError(t, err)
	english, _, err := cfg.Read(file, "grammar.cfg")
	require.NoError(t, err)

	for seed := range uint64(60) {
		generate := Forest
		if seed%2 == 1 {
			generate = VariedForest
		}
		text, nonterminals := generate(seed)
		g, warnings, err := cfg.Read(strings.NewReader(text), "forest")
		require.NoError(t, err)
		assert.Empty(t, warnings)
		require.NoError(t, nonrec.Validate(g))
		assert.Equal(t, nonterminals, g.Forest().NumNodes(), "seed %d", seed)

		gloss := strings.Fields(strings.Split(text, "\n")[1])[1:]
		for _, language := range []*cfg.Grammar{g, english} {
			found, _, err := cfg.Compile(language).Recognize(t.Context(), lattice.FromWords(gloss), cfg.Earley)
			require.NoError(t, err)
			assert.True(t, found, "seed %d: %v", seed, gloss)
		}
	}
}
