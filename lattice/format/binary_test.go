package format_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

var kaldiArcTypes = []string{"compactlattice44", "compactlattice84", "lattice4", "lattice8", "standard"}

// kaldiEntry lays out a trimmed lattice in both of Kaldi's forms. Word i is the number i+1.
// Both costs are multiples of 1/64, which 32 bits hold exactly. State n is at frame 3n if the lattice is compact.
func kaldiEntry(key, arcType string, l *lattice.Lattice) (binaryForm, textForm string) {
	var b, text bytes.Buffer
	put := func(values ...any) {
		for _, value := range values {
			if s, ok := value.(string); ok {
				value = append(binary.LittleEndian.AppendUint32(nil, uint32(len(s))), s...)
			}
			if err := binary.Write(&b, binary.LittleEndian, value); err != nil {
				panic(err)
			}
		}
	}
	compact := strings.HasPrefix(arcType, "compact")
	weight := func(score float64, frames int) string {
		costs := []float64{math.Round(-score*32) / 64, math.Round(-score*64) / 64}
		if arcType == "standard" {
			costs = costs[:1]
		}
		var fields []string
		for _, cost := range costs {
			if strings.Contains(arcType, "8") {
				put(cost)
			} else {
				put(float32(cost))
			}
			fields = append(fields, strconv.FormatFloat(cost, 'f', -1, 64))
		}
		if compact {
			put(int32(frames), make([]int32, frames))
			fields = append(fields, strings.TrimSuffix(strings.Repeat("1207_", frames), "_"))
		}
		return strings.Join(fields, ",")
	}
	b.WriteString(key + " ")
	text.WriteString(key + " \n")
	put(int32(2125659606), "vector", arcType, int32(2), int32(0), int64(0), int64(min(0, l.NumStates()-1)), int64(l.NumStates()), int64(0))
	arcs := l.Arcs
	for state, score := range l.Final {
		final := weight(score, 0)
		n := 0
		for n < len(arcs) && int(arcs[n].From) == state {
			n++
		}
		put(int64(n))
		for _, arc := range arcs[:n] {
			labels := fmt.Sprintf("%d\t%[1]d", arc.Label+1)
			if compact {
				labels = fmt.Sprint(arc.Label + 1)
			}
			put(arc.Label+1, arc.Label+1)
			fmt.Fprintf(&text, "%d\t%d\t%s\t%s\n", state, arc.To, labels, weight(arc.Score, 3*int(arc.To-arc.From)))
			put(arc.To)
		}
		arcs = arcs[n:]
		if l.IsFinal(int32(state)) {
			fmt.Fprintf(&text, "%d\t%s\n", state, final)
		}
	}
	return b.String(), text.String() + "\n"
}

func abcLattice(seed int) *lattice.Lattice {
	return testkit.RandomLattice(testkit.Random(seed), []string{"a", "b", "c"}, 8).Trim()
}

func abcOptions(t testing.TB) options {
	symbols, err := format.ReadSymbols(strings.NewReader("<eps> 0\na 1\nb 2\nc 3\n"), "words")
	require.NoError(t, err)
	return options{Symbols: symbols}
}

func TestBinaryArchivesEqualTheirText(t *testing.T) {
	o := abcOptions(t)
	o.GraphScale = new(0.5)
	for _, arcType := range kaldiArcTypes {
		var archive, text string
		for seed := range 30 {
			b, s := kaldiEntry(fmt.Sprint("utt", seed), arcType, abcLattice(seed))
			archive, text = archive+b, text+s
		}
		got, want := entries(archive, o), entries(text, o)
		require.Len(t, got, 30)
		require.Len(t, want, 30)
		for i, entry := range got {
			fromBinary, err := entry.Load()
			require.NoError(t, err)
			fromText, err := want[i].Load()
			require.NoError(t, err)
			assert.Equal(t, want[i].ID, entry.ID)
			assert.Equal(t, fromText, fromBinary, "%s %d", arcType, i)
		}
	}
}

func TestKaldiTimesComeFromAlignments(t *testing.T) {
	l := only(t, "u\n0 1 a 1,1,4_4_7\n0 2 b 1,1,1_1_1_1_1\n1 2 c 0,0,9_9\n2\n", options{}).Lattice
	assert.Equal(t, []float64{0, 0.03, 0.05}, l.Times)
	l = only(t, "u\n0 1 7 a 1,1\n1 2 0 b 1,1\n2 3 7 <eps> 0,0\n3\n", options{}).Lattice
	assert.Equal(t, []float64{0, 0.01, 0.01, 0.02}, l.Times)
	assert.Nil(t, only(t, "u\n0 1 a 1,1,4\n0 1 b 1,1,4_4\n1\n", options{}).Lattice.Times, "the paths disagree")
	assert.Nil(t, only(t, "u\n0 1 a 1,1,\n1\n", options{}).Lattice.Times)
}

func TestOpenFstBinariesEqualTheirText(t *testing.T) {
	const text = "2 0 a a 0.5\n2 1 b b 1.25\n0 1 <eps> <eps> 2\n0 1 c c\n1 0.75\n0 3\n"
	table := filepath.Join(t.TempDir(), "words")
	require.NoError(t, os.WriteFile(table, []byte("<eps> 0\na 1\nb 2\nc 3\n"), 0o600))
	want := outcome(t, text, options{})
	tables := []string{"--isymbols=" + table, "--osymbols=" + table, "--keep_state_numbering"}
	for _, arcType := range []string{"standard", "log"} {
		for _, keep := range []string{"--keep_isymbols", "--keep_osymbols", "--keep_osymbols=false"} {
			o := options{}
			if strings.HasSuffix(keep, "false") {
				o = abcOptions(t)
			}
			vector := fstTool(t, text, "fstcompile", append(tables, keep, "--arc_type="+arcType)...)
			// Aligning needs a file that can tell its position.
			aligned := filepath.Join(t.TempDir(), "aligned")
			fstTool(t, vector, "fstconvert", "--fst_type=const", "--fst_align", "-", aligned)
			content, err := os.ReadFile(aligned)
			require.NoError(t, err)
			for _, file := range []string{vector, fstTool(t, vector, "fstconvert", "--fst_type=const"), string(content)} {
				assert.Equal(t, want, outcome(t, file, o), keep)
				checkDamage(t, file, o, 100)
			}
		}
	}
	compact := fstTool(t, fstTool(t, "0 1 1 1\n1\n", "fstcompile"), "fstconvert", "--fst_type=compact_acceptor")
	assert.Contains(t, outcome(t, compact, options{}), "fstconvert --fst_type=vector")
}

// checkDamage requires an error with an offset from every truncation, and no worse from changed bytes.
func checkDamage(t *testing.T, file string, o options, changes int) {
	t.Helper()
	for size := strings.Index(file, "\xd6\xfd") + 4; size < len(file); size += 1 + size/100 {
		_, err := entries(file[:size], o)[0].Load()
		require.ErrorContains(t, err, fmt.Sprintf("at byte %d, the file is truncated", size))
	}
	rng := testkit.Random(len(file))
	for range changes {
		damaged := []byte(file)
		for range 1 + rng.IntN(3) {
			damaged[rng.IntN(len(damaged))] = []byte{0, 1, 0x7f, 0xff, byte(rng.IntN(256))}[rng.IntN(5)]
		}
		checkEntries(t, string(damaged), o)
	}
}

func TestDamagedArchives(t *testing.T) {
	for _, arcType := range kaldiArcTypes {
		archive, _ := kaldiEntry("utt", arcType, abcLattice(3))
		checkDamage(t, archive, abcOptions(t), 300)
	}
}

func TestABadWeightSpoilsOneBinaryEntry(t *testing.T) {
	good, _ := kaldiEntry("good", "lattice4", lattice.FromWords([]string{"a"}))
	l := lattice.FromWords([]string{"a"})
	l.Arcs[0].Score = math.NaN()
	bad, _ := kaldiEntry("bad", "lattice4", l)
	assert.Regexp(t, `^bad ! in: at byte 94, the score comes to NaN.*\ngood a:0$`, outcome(t, bad+good, abcOptions(t)))
}

func TestDeclaredCountsTakeNoMemory(t *testing.T) {
	archive, _ := kaldiEntry("u", "compactlattice44", abcLattice(3))
	for at := range len(archive) - 4 {
		damaged := archive[:at] + "\xf0\xff\xff\x7f" + archive[at+4:]
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for _, entry := range entries(damaged, options{Format: format.Kaldi}) {
			_, _ = entry.Load()
		}
		runtime.ReadMemStats(&after)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(2<<20), "at byte %d", at)
	}
}

func TestScriptFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	first, firstText := kaldiEntry("one", "compactlattice44", abcLattice(3))
	second, secondText := kaldiEntry("two", "compactlattice44", abcLattice(4))
	require.NoError(t, os.WriteFile("lat.1", []byte(first+second), 0o600))
	require.NoError(t, os.WriteFile("lat.txt", []byte(firstText+secondText), 0o600))
	o := abcOptions(t)
	want := outcome(t, secondText+firstText, o)
	assert.Equal(t, want, outcome(t, fmt.Sprintf("two lat.1:%d\none lat.1:4\n", len(first)+4), o))
	assert.Equal(t, want, outcome(t, fmt.Sprintf("two lat.txt:%d\none lat.txt:4\n", len(firstText)+4), o))
	for line, want := range map[string]string{
		"u touch ./ran |": "commands are never run",
		"u lat.1:9":       "at byte 9, expected a binary lattice",
		"u lat.1:99999":   "nothing is at byte 99999",
		"u lat.2:4":       "cannot be found",
		"u ./:4":          "not a plain file",
	} {
		assert.Contains(t, outcome(t, line+"\n", o), want)
		assert.Contains(t, outcome(t, line+"\none lat.1:4\n", o), "\n"+outcome(t, firstText, o))
	}
	assert.NoFileExists(t, "ran")
}

// BenchmarkKaldiArchive reads the same lattices, of real speech, in both forms.
func BenchmarkKaldiArchive(b *testing.B) {
	var archive, text string
	for entry := range format.Read(testkit.Open(b, formats+"kaldi/made-ami-compact.txt.gz"), "-", options{}) {
		input, err := entry.Load()
		require.NoError(b, err)
		l := input.Lattice.Trim()
		binaryForm, textForm := kaldiEntry(entry.ID, "lattice4", l)
		archive, text = archive+binaryForm, text+textForm
	}
	b.Run("binary", func(b *testing.B) { benchmarkRead(b, []byte(strings.Repeat(archive, 20))) })
	b.Run("text", func(b *testing.B) { benchmarkRead(b, []byte(strings.Repeat(text, 20))) })
}

func TestBinaryArchivesStream(t *testing.T) {
	entry, _ := kaldiEntry("utt%d", "compactlattice44", lattice.FromWords([]string{"a", "b"}))
	n, before := 0, int64(0)
	for e := range format.Read(&endless{entry: entry}, "-", options{}) {
		if n++; n == 1000 {
			before = liveBytes()
		} else if n == 100_000 {
			assert.Less(t, liveBytes()-before, int64(200_000))
			_, err := e.Load()
			assert.NoError(t, err)
			break
		}
	}
	assert.Equal(t, 100_000, n)
}
