package render

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/engine/budget"
)

func TestPrintingKeepsToLimits(t *testing.T) {
	r := record.Record{Best: []record.Candidate{{Tree: strings.Repeat("a", 1<<20)}}}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, form := range append(Forms(), Text(), JSON()) {
		_, err := form.Write(budget.WithMemory(t.Context(), 1<<20), r)
		assert.ErrorIs(t, err, budget.ErrLimit)
		_, err = form.Write(ended, r)
		assert.ErrorIs(t, err, context.Canceled)
	}
}

func TestMessagesNameFlags(t *testing.T) {
	r := record.Record{Message: "try Options.Beam", Defects: []string{"give Options.FoldCase"}}
	line, err := JSON().Write(t.Context(), r)
	require.NoError(t, err)
	assert.Contains(t, string(line), "try --beam")
	assert.Contains(t, string(line), "give --fold-case")
}
