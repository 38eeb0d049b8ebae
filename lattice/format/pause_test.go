package format_test

import (
	"fmt"
	"io"
	"iter"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice/format"
)

// The test would hang if an entry waited for more than its own text.
func TestAnEntryComesWhileStandardInputStaysOpen(t *testing.T) {
	for name, template := range map[string]string{
		"text":  "%[1]s\n",
		"PLF":   "((('%[1]s',0,1),),)\n",
		"SLF":   "VERSION=1.0\nUTTERANCE=%[1]s\nN=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=%[1]s\n",
		"Kaldi": "%[1]s \n0 1 %[1]s 0,0,\n1\n\n",
		"JSON":  `{"id": "%[1]s", "sentence": "%[1]s"}` + "\n",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, w := io.Pipe()
			next, stop := iter.Pull(format.Read(r, "-", format.Options{}))
			defer stop()
			for _, word := range []string{"a", "second"} {
				go fmt.Fprintf(w, template, word)
				entry, ok := next()
				require.True(t, ok)
				in, err := entry.Load()
				require.NoError(t, err)
				require.Equal(t, []string{word}, testkit.Paths(in.Lattice, 9)[0].Words)
			}
			require.NoError(t, w.Close())
			_, more := next()
			require.False(t, more)
		})
	}
}
