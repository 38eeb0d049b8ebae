package format_test

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
)

// fuzzReader requires a fault with a file name or a well-formed input, and that
// a lattice keeps its size when written as SLF and read again.
func fuzzReader(f *testing.F, from format.Format) {
	for name, content := range samples {
		if name == from || from == "" {
			f.Add(content)
		}
	}
	if from == "" {
		for _, c := range toolCases {
			f.Add(c.content)
		}
		for _, arcType := range kaldiArcTypes {
			archive, _ := kaldiEntry("utt", arcType, abcLattice(3))
			f.Add(archive)
		}
	}
	f.Fuzz(func(t *testing.T, content string) { checkEntries(t, content, options{Format: from}) })
}

func checkEntries(t *testing.T, content string, o options) {
	all := entries(content, o)
	require.NotEmpty(t, all, content)
	for _, entry := range all {
		input, err := entry.Load()
		if err != nil {
			var fault *text.Error
			require.ErrorAs(t, err, &fault)
			require.Equal(t, "in", fault.File)
			continue
		}
		checkInput(t, entry.ID, input)
	}
}

func checkInput(t *testing.T, id string, input format.Input) {
	require.NotEqual(t, input.Lattice == nil, input.Forest == nil)
	if input.Lattice != nil {
		require.NoError(t, input.Lattice.Validate())
	}
	packed := forestOf(input)
	for edge := range int32(packed.NumEdges()) {
		if score := packed.Weight(edge).Score(); math.IsNaN(score) || math.IsInf(score, 0) {
			t.Fatalf("edge %d scores %g", edge, score)
		}
	}
	if input.Lattice == nil {
		return
	}
	var out bytes.Buffer
	w, err := format.NewWriter(&out, format.SLF, format.WriteOptions{})
	require.NoError(t, err)
	if err := w.Write(t.Context(), id, input); err != nil {
		require.ErrorIs(t, err, format.ErrCannotHold)
		return
	}
	want, err := packed.Count(t.Context())
	require.NoError(t, err)
	got, err := forestOf(only(t, out.String(), options{})).Count(t.Context())
	require.NoError(t, err)
	require.Equal(t, want.String(), got.String())
}

func FuzzDetect(f *testing.F)      { fuzzReader(f, "") }
func FuzzText(f *testing.F)        { fuzzReader(f, format.Text) }
func FuzzSLF(f *testing.F)         { fuzzReader(f, format.SLF) }
func FuzzKaldi(f *testing.F)       { fuzzReader(f, format.Kaldi) }
func FuzzPLF(f *testing.F)         { fuzzReader(f, format.PLF) }
func FuzzOpenFst(f *testing.F)     { fuzzReader(f, format.OpenFst) }
func FuzzNBest(f *testing.F)       { fuzzReader(f, format.NBest) }
func FuzzMesh(f *testing.F)        { fuzzReader(f, format.Mesh) }
func FuzzTargetGraph(f *testing.F) { fuzzReader(f, format.TargetGraph) }
func FuzzCdecJSON(f *testing.F)    { fuzzReader(f, format.CdecJSON) }

func FuzzTables(f *testing.F) {
	f.Add("<eps> 0\na 1\n")
	f.Add("[weight]\nA= 1 2\nB=3\n")
	f.Fuzz(func(t *testing.T, content string) {
		if symbols, err := format.ReadSymbols(strings.NewReader(content), "in"); err == nil {
			w, err := format.NewWriter(io.Discard, format.Kaldi, format.WriteOptions{Symbols: symbols, Table: io.Discard})
			require.NoError(t, err)
			require.NoError(t, w.Close())
		}
		weights, err := format.ReadWeights(strings.NewReader(content), "in")
		require.NotEqual(t, err == nil, len(weights) == 0)
		for _, weight := range weights {
			require.False(t, math.IsNaN(weight) || math.IsInf(weight, 0))
		}
	})
}
