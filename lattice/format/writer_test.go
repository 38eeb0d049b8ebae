package format_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/semiring"
)

var (
	writable = []format.Format{format.SLF, format.Kaldi, format.PLF, format.OpenFst, format.NBest, format.TargetGraph}
	awkward  = []string{"0", "12", "1,5", "0.5", "#", "'s", "'n'", `"`, `a\b`, `\`, `\101`, "a(2)", `a\(2)`, ",", ")", "[", "|", "W=x", "->", "é", "NaN"}
)

func write(t *testing.T, w *format.Writer, to format.Format, id string, l *lattice.Lattice) error {
	t.Helper()
	if to != format.NBest {
		return w.Write(t.Context(), id, format.Input{Lattice: l})
	}
	var lines []format.Candidate
	for _, path := range testkit.Paths(l, l.NumStates()) {
		lines = append(lines, format.Candidate(path))
	}
	return w.WriteCandidates(id, lines)
}

// written returns the file of the lattices, whose ids count from 1.
func written(t *testing.T, to format.Format, o format.WriteOptions, lattices ...*lattice.Lattice) string {
	t.Helper()
	var out strings.Builder
	w, err := format.NewWriter(&out, to, o)
	require.NoError(t, err)
	for i, l := range lattices {
		require.NoError(t, write(t, w, to, strconv.Itoa(i+1), l))
	}
	require.NoError(t, w.Close())
	return out.String()
}

func awkwardLattice(seed int) *lattice.Lattice {
	rng := testkit.Random(seed)
	from := rng.IntN(len(awkward))
	return testkit.RandomLattice(rng, awkward[from:min(from+1+rng.IntN(3), len(awkward))], 6)
}

func loop() *lattice.Lattice {
	return &lattice.Lattice{Words: []string{"a"}, Arcs: []lattice.Arc{{Score: -1}}, Final: []float64{-2}}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	lattices := []*lattice.Lattice{{}, lattice.FromWords(nil), {Final: []float64{-1}}}
	for seed := range 300 {
		lattices = append(lattices, awkwardLattice(seed))
	}
	for _, to := range writable {
		t.Run(string(to), func(t *testing.T) {
			for _, l := range lattices {
				content := written(t, to, format.WriteOptions{}, l)
				require.Equal(t, enumerate(l), candidates(t, only(t, content, format.Options{})), content)
			}
			if to == format.OpenFst || to == format.TargetGraph {
				return
			}
			all := entries(written(t, to, format.WriteOptions{}, lattices...), format.Options{})
			require.Len(t, all, len(lattices))
			for i, entry := range all {
				input, err := entry.Load()
				require.NoError(t, err)
				assert.Equal(t, strconv.Itoa(i+1), entry.ID)
				assert.Equal(t, enumerate(lattices[i]), candidates(t, input))
			}
		})
	}
}

func TestNumberedWordsReadBackWithTheirTable(t *testing.T) {
	for _, to := range []format.Format{format.Kaldi, format.OpenFst} {
		for seed := range 100 {
			var table bytes.Buffer
			l := awkwardLattice(seed)
			content := written(t, to, format.WriteOptions{Table: &table}, l)
			symbols, err := format.ReadSymbols(&table, "words")
			require.NoError(t, err)
			assert.Equal(t, enumerate(l), candidates(t, only(t, content, format.Options{Symbols: symbols})))
			assert.Equal(t, content, written(t, to, format.WriteOptions{Symbols: symbols}, l))
		}
	}
}

func TestCyclesAreKept(t *testing.T) {
	for _, to := range []format.Format{format.SLF, format.Kaldi, format.OpenFst} {
		best, err := forestOf(only(t, written(t, to, format.WriteOptions{}, loop()), format.Options{})).KBest(t.Context(), 3, false)
		require.NoError(t, err)
		require.Len(t, best, 3)
		assert.Equal(t, "a_a:-4", show(best[2].Words(), best[2].Score()), to)
	}
}

func TestSpacesInWordsAndIDs(t *testing.T) {
	for to, word := range map[format.Format]string{format.SLF: "a b\u00a0c\nd", format.PLF: "New York"} {
		input := only(t, written(t, to, format.WriteOptions{}, lattice.FromWords([]string{word})), format.Options{})
		assert.Equal(t, []string{word}, input.Lattice.Words)
	}
	var out strings.Builder
	w, err := format.NewWriter(&out, format.Kaldi, format.WriteOptions{})
	require.NoError(t, err)
	require.NoError(t, write(t, w, format.Kaldi, "my file", lattice.FromWords([]string{"a"})))
	assert.Equal(t, "my_file \n0\t1\ta\t0,0,\n1\t0,0,\n\n", out.String())
}

func TestForestAsTargetGraph(t *testing.T) {
	input := only(t, samples[format.CdecJSON], format.Options{})
	var out strings.Builder
	w, err := format.NewWriter(&out, format.TargetGraph, format.WriteOptions{})
	require.NoError(t, err)
	require.NoError(t, w.Write(t.Context(), "x", input))
	again := only(t, out.String(), format.Options{})
	assert.Equal(t, candidates(t, input), candidates(t, again))
	assert.Empty(t, again.Warnings)
	assert.ErrorContains(t, w.Write(t.Context(), "y", input), "a second input")
}

func TestWhatAFormatCannotHold(t *testing.T) {
	word := func(w string) *lattice.Lattice { return lattice.FromWords([]string{"a", w}) }
	for _, c := range []struct {
		to      format.Format
		lattice *lattice.Lattice
		want    string
	}{
		{format.PLF, loop(), "cycle"},
		{format.TargetGraph, loop(), "cycle"},
		{format.OpenFst, word("New York"), `"New York", which has a space`},
		{format.Kaldi, word("a\u00a0b"), "has a space"},
		{format.PLF, word("a\nb"), "has a space"},
		{format.NBest, word("a b"), "has a space"},
		{format.NBest, word("|0-1|"), "another meaning"},
		{format.NBest, word("a|||b"), "another meaning"},
		{format.TargetGraph, word("[0]"), "another meaning"},
		{format.SLF, word("!NULL"), "another meaning"},
		{format.PLF, word("*EPS*"), "another meaning"},
		{format.OpenFst, word("<eps>"), "another meaning"},
	} {
		var out strings.Builder
		w, err := format.NewWriter(&out, c.to, format.WriteOptions{})
		require.NoError(t, err)
		err = write(t, w, c.to, "1", c.lattice)
		assert.ErrorIs(t, err, format.ErrCannotHold)
		assert.ErrorContains(t, err, c.want)
		require.NoError(t, write(t, w, c.to, "2", word("b")))
		assert.Equal(t, []string{"a_b:0"}, candidates(t, only(t, out.String(), format.Options{})))
	}
}

func TestWriterMisuseAndFailure(t *testing.T) {
	for to, o := range map[format.Format]format.WriteOptions{format.Mesh: {}, format.PLF: {Table: io.Discard}, format.Kaldi: {Posteriors: true}} {
		_, err := format.NewWriter(io.Discard, to, o)
		assert.ErrorContains(t, err, string(to))
	}
	symbols, err := format.ReadSymbols(strings.NewReader("b 1\n"), "words.txt")
	require.NoError(t, err)
	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	w, err := format.NewWriter(closed, format.Kaldi, format.WriteOptions{Symbols: symbols})
	require.NoError(t, err)
	assert.ErrorContains(t, w.Write(t.Context(), "1", only(t, samples[format.TargetGraph], format.Options{})), "unfold")
	assert.ErrorContains(t, write(t, w, format.Kaldi, "1", loop()), `"a", which is not in words.txt`)
	assert.ErrorIs(t, write(t, w, format.Kaldi, "1", lattice.FromWords([]string{"b"})), io.ErrClosedPipe)
	assert.ErrorIs(t, w.Close(), io.ErrClosedPipe)
}

func TestPosteriors(t *testing.T) {
	l := only(t, "base=0\nN=3 L=3\nJ=0 S=0 E=1 W=a a=.6\nJ=1 S=0 E=1 W=b a=.2\nJ=2 S=1 E=2 W=c a=.5\n", format.Options{}).Lattice
	content := written(t, format.SLF, format.WriteOptions{Posteriors: true}, l)
	assert.Equal(t, "a=0.75 b=0.25 c=1 ", regexp.MustCompile(`(?s).*?W=(\w) \S+ p=(\S+)\n`).ReplaceAllString(content, "$1=$2 "))
	assert.Equal(t, enumerate(l), candidates(t, only(t, content, format.Options{})))
}

// fstTool runs one of OpenFst's programs.
func fstTool(t *testing.T, input, name string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: libfst-tools is not installed")
	}
	command := exec.CommandContext(t.Context(), name, args...)
	command.Stdin, command.Stderr = strings.NewReader(input), t.Output()
	out, err := command.Output()
	require.NoError(t, err, input)
	return string(out)
}

func TestOpenFstToolsAcceptWhatIsWritten(t *testing.T) {
	words := filepath.Join(t.TempDir(), "words")
	lattices := []*lattice.Lattice{{}, lattice.FromWords(nil), lattice.FromWords(awkward), loop()}
	for seed := range 10 {
		lattices = append(lattices, awkwardLattice(seed))
	}
	for _, l := range lattices {
		var table bytes.Buffer
		numbered := written(t, format.OpenFst, format.WriteOptions{Table: &table}, l)
		require.NoError(t, os.WriteFile(words, table.Bytes(), 0o600))
		want, err := l.Forest().Total(t.Context())
		require.NoError(t, err)
		for _, binary := range []string{
			fstTool(t, numbered, "fstcompile", "--arc_type=log64"),
			fstTool(t, written(t, format.OpenFst, format.WriteOptions{}, l), "fstcompile", "--arc_type=log64", "--isymbols="+words, "--osymbols="+words),
		} {
			direct, err := forestOf(only(t, binary, format.Options{})).Total(t.Context())
			require.NoError(t, err)
			assert.InDelta(t, math.Exp(want), math.Exp(direct), 1e-6*math.Exp(want))
			if semiring.IsZero(want) {
				assert.Empty(t, fstTool(t, fstTool(t, binary, "fstconnect"), "fstprint"))
				continue
			}
			distances := strings.Fields(fstTool(t, binary, "fstshortestdistance", "--reverse"))
			assert.InDelta(t, want, -number(t, distances[1]), 1e-4)
			printed := only(t, fstTool(t, binary, "fstprint"), format.Options{})
			got, err := forestOf(printed).Total(t.Context())
			require.NoError(t, err)
			assert.InDelta(t, want, got, 1e-6)
		}
	}
}
