package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestScliteScoresCTM(t *testing.T) {
	w := newWorkshop(t, "sctk", "sh", "-c", "command -v sctk")
	ctm := w.espalier("", "parse -g commands/home.gram --confidence --to ctm "+
		"commands/lattices/c000.slf.gz commands/lattices/c013.slf.gz commands/lattices/c026.slf.gz")
	// c000 has no grammatical path. c013 is cut in two, so that sclite must place its words by their times.
	var cut string
	for line := range strings.Lines(ctm) {
		if fields := strings.Fields(line); fields[4] == "to" {
			cut = fields[2]
		}
	}
	stm := "c000 1 a 0 9 switch the garage heater off\n" +
		"c013 1 a 0 " + cut + " dim the kitchen lights\nc013 1 a " + cut + " 9 to sixteen percent\n" +
		"c026 1 a 0 9 turn on the bathroom radio\n"
	require.NoError(t, os.WriteFile(filepath.Join(w.folder, "ref.stm"), []byte(stm), 0o644))
	require.NoError(t, os.WriteFile(filepath.Join(w.folder, "hyp.ctm"), []byte(ctm), 0o644))
	scores := w.run("", "sctk", "sclite", "-r", "ref.stm", "stm", "-h", "hyp.ctm", "ctm", "-o", "rsum", "stdout")
	require.Regexp(t, `Sum +\| +4 +17 +\| +11 +1 +5 +0 +6 +2 +\| +-?\d`, scores) // the last column is from confidences
}
