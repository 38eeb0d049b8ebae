package flagnames_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/cli/flagnames"
)

func TestTranslate(t *testing.T) {
	for library, command := range map[string]string{
		"try Options.FoldCase":                              "try --fold-case",
		"give Options.Format=text; or Options.K":            "give --from text; or -k",
		"%start or GrammarOptions.Start chooses":            "%start or --start chooses",
		"this is a model; read it with ngram.Read":          "this is a model; give it with --lm",
		`the grammar lacks "Options.Beam"; Options.Edits=2`: `the grammar lacks "Options.Beam"; --edits 2`,
	} {
		require.Equal(t, command, flagnames.Translate(library))
	}
}
