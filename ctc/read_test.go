package ctc_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text"
)

// sample spells "ab", in numbers that every float type holds exactly.
var (
	sample  = []float64{-4, -0.125, -2.5, -0.25, -2, -3, -5, -3.5, -0.0625, -0.5, -1, math.Inf(-1)}
	halves  = []uint16{0xc400, 0xb000, 0xc100, 0xb400, 0xc000, 0xc200, 0xc500, 0xc300, 0xac00, 0xb800, 0xbc00, 0xfc00}
	options = ctc.Options{Labels: ctc.NewLabels([]string{"", "a", "b"})}
)

func npy(descr, fortran, shape string, order binary.ByteOrder, values any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", descr, fortran, shape)
	data, err := binary.Append(nil, order, values)
	if err != nil {
		panic(err)
	}
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + string(data)
}

func doubles(shape string, values []float64) string {
	return npy("<f8", "False", shape, binary.LittleEndian, values)
}

func npz(namesAndContents ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for pair := range slices.Chunk(namesAndContents, 2) {
		member, _ := w.Create(pair[0])
		_, _ = member.Write([]byte(pair[1]))
	}
	_ = w.Close()
	return b.String()
}

func gzipped(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return b.String()
}

// longDoubles writes the sample as x86 does, or as IEEE's 128 bits.
func longDoubles(x86 bool) (words []uint64) {
	for _, value := range sample {
		bits := math.Float64bits(value)
		top, fraction := 0x8000|(bits>>52&0x7ff+16383-1023), bits<<12
		if math.IsInf(value, -1) {
			top = 0xffff
		}
		if x86 {
			words = append(words, 1<<63|fraction>>1, 0xdead<<32|top)
		} else {
			words = append(words, fraction<<48, top<<48|fraction>>16)
		}
	}
	return words
}

func forms() map[string]string {
	var singles []float32
	var byColumn []float64
	for i, value := range sample {
		singles = append(singles, float32(value))
		byColumn = append(byColumn, sample[i%4*3+i/4])
	}
	const csv = "-4,-0.125,-2.5\n-0.25,-2,-3\n-5,-3.5,-0.0625\n-0.5,-1,-inf\n"
	const json = "[[-4, -0.125, -2.5], [-0.25, -2, -3],\n [-5, -3.5, -6.25e-2], [-0.5, -1, -Infinity]]"
	le, be := binary.LittleEndian, binary.BigEndian
	plain := doubles("(4, 3)", sample)
	return map[string]string{
		"doubles":        plain,
		"singles":        npy("<f4", "False", "(4, 3)", le, singles),
		"halves":         npy("<f2", "False", "(4, 3)", le, halves),
		"big halves":     npy(">f2", "False", "(4L, 3L)", be, halves),
		"big doubles":    npy(">f8", "False", "(4, 3)", be, sample),
		"x86":            npy("<f16", "False", "(4, 3)", le, longDoubles(true)),
		"quadruple":      npy("<f16", "False", "(4, 3)", le, longDoubles(false)),
		"fortran":        npy("<f8", "True", "(1, 4, 3)", le, byColumn),
		"frames first":   doubles("(4, 1, 3)", sample),
		"version 2":      "\x93NUMPY\x02\x00" + plain[8:10] + "\x00\x00" + plain[10:],
		"gzip":           gzipped(plain),
		"npz":            npz("m.npy", plain),
		"csv":            csv,
		"savetxt":        "# scores\n" + strings.ReplaceAll(csv, ",", "  "),
		"tabs":           strings.ReplaceAll(csv, ",", "\t"),
		"spreadsheet":    "\ufeff" + strings.NewReplacer(",", ";", ".", ",", "\n", ";\r\n").Replace(csv),
		"named columns":  ",a,b\n" + csv,
		"pandas":         ",0,1,2\n0,-4,-0.125,-2.5\n1,-0.25,-2,-3\n2,-5,-3.5,-0.0625\n3,-0.5,-1,-inf\n",
		"json":           json,
		"json in a list": "[" + json + "]\n",
		"json by name":   `{"m": ` + json + "}",
	}
}

func readAll(content, name string, o ctc.Options) (ids []string, matrices []*ctc.Matrix, errs []error) {
	for entry := range ctc.Read(strings.NewReader(content), name, o) {
		m, _, err := entry.Load()
		ids, matrices, errs = append(ids, entry.ID), append(matrices, m), append(errs, err)
	}
	return ids, matrices, errs
}

func TestEveryFormGivesTheSameMatrix(t *testing.T) {
	for name, content := range forms() {
		ids, matrices, errs := readAll(content, "m.x", options)
		require.Equal(t, []error{nil}, errs, name)
		require.Equal(t, []string{"m"}, ids, name)
		require.Equal(t, 4, matrices[0].Frames(), name)
		for i, value := range sample {
			require.Equal(t, value, matrices[0].At(i/3, i%3), name) //nolint:testifylint // they are exact
		}
		assert.Equal(t, []string{"ab"}, matrices[0].Greedy().Words, name)
		assert.True(t, name == "gzip" || ctc.Detect([]byte(content), options.Labels), name)
	}
}

func TestBatches(t *testing.T) {
	plain := doubles("(4, 3)", sample)
	padded := slices.Concat(sample, sample[:6], make([]float64, 6))
	ids, matrices, errs := readAll(npz("one.npy", plain, "bad.npy", "\x80\x04", "two.npy", doubles("(2, 4, 3)", padded)),
		"all.npz", options)
	assert.Equal(t, []string{"one", "bad", "two-1", "two-2"}, ids)
	require.ErrorContains(t, errs[1], `all.npz: in "bad", this is pickled`)
	assert.Equal(t, 4, matrices[2].Frames())
	assert.Equal(t, 2, matrices[3].Frames())

	for _, content := range []string{plain + plain, "[[[0,-9,-9]],[[-9,0,-9],[0,-9,-9]]]", "[[0,-9,-9]]\n[[-9,0,-9]]\n"} {
		ids, _, errs = readAll(content, "b.npy", options)
		assert.Equal(t, []string{"b-1", "b-2"}, ids)
		assert.Equal(t, []error{nil, nil}, errs)
	}
}

func TestFaults(t *testing.T) {
	le := binary.LittleEndian
	for content, want := range map[string]string{
		"":                           "the file is empty",
		doubles("(12,)", sample):     "the shape (12); save",
		doubles("()", sample[:1]):    "the shape (); save",
		doubles("(0, 3)", nil):       "is empty",
		doubles("(2, 2, 3, 1)", nil): "or a batch as items by frames by labels",
		doubles("(2, 6)", sample):    "2 rows and 6 columns, but there are 3 labels",
		doubles("(3, 9)", slices.Repeat(sample[:9], 3)):          "transpose it",
		doubles("(3, 4)", sample):                                "only a blank in the last column may lack one",
		doubles("(4000000000, 4000000000)", sample):              "the file ends after 12 numbers",
		doubles("(1, 3)", []float64{0, math.NaN(), 0}):           "frame 0, column 1, counting from 0, holds NaN",
		doubles("(1, 3)", []float64{0, 1, math.Inf(1)}):          "column 2, counting from 0, holds +Inf",
		npy("<f2", "False", "(1, 3)", le, []uint16{0, 0, 65535}): "holds NaN",
		npy("|O", "False", "(2,)", le, []byte("\x80\x04")):       "pickled",
		npy("<i8", "False", "(1, 3)", le, []int64{1, 2, 3}):      "holds integers",
		npy("<c8", "False", "(1, 3)", le, []int64{1, 2, 3}):      `holds "<c8", not floats`,
		npz("archive/data.pkl", "\x80\x02"):                      "pickled",
		npz("m.npy", doubles("(4, 3)", sample))[:60]:             "the archive is damaged or cut short",
		"-inf,-inf,-inf\n":                                       "no label is possible in frame 0",
		"0.9,0.8,0.7\n":                                          "do not sum to 1",
		"-1,-2,-3\n-1,-2\n":                                      "m:2:1: this row has 2 numbers, and the first has 3",
		"-1,x2,-3\n-1,-2,-3\n":                                   `m:1:4: "x2" is not a number`,
		"-1,-2,-3\n-1,,-3\n":                                     `m:2:4: "" is not a number`,
		"[[-1,-2,-3],\n [-1,null,-3]]":                           `m:2:6: "null" is not a number`,
		"[[-1,-2,-3],[-1,-2]]":                                   "m:1:13: this row has 2 numbers",
		"[[-1,-2,-3],[-1,-2":                                     "the JSON is cut short",
		"#N/A,-2,-3\n-1,-2,-3\n":                                 `m:1:1: "#N/A" is not a number`,
		"[]":                                                     "no frames",
		"{}":                                                     "no frames",
		strings.Repeat("[", 1_000_000):                           "is not a number",
	} {
		_, _, errs := readAll(content, "m", options)
		require.Len(t, errs, 1, want)
		assert.ErrorContains(t, errs[0], want)
		assert.IsType(t, new(text.Error), errs[0])
	}
}

// Damaged files give a matrix or a message, and take memory by their size.
func TestDamagedFiles(t *testing.T) {
	all := forms()
	var before, after runtime.MemStats
	for _, name := range slices.Sorted(maps.Keys(all)) {
		for seed := range 150 {
			rng := testkit.Random(seed)
			content := []byte(all[name])
			for range 1 + rng.IntN(3) {
				at := rng.IntN(len(content))
				switch rng.IntN(4) {
				case 0:
					content = content[:at+1]
				case 1:
					content = slices.Insert(content, at, []byte("99999999")[rng.IntN(8):]...)
				case 2:
					content[at] = "[](){},;'\"\n 0-"[rng.IntN(14)]
				default:
					content[at] = byte(rng.IntN(256))
				}
			}
			runtime.ReadMemStats(&before)
			_, matrices, errs := readAll(string(content), "m", options)
			runtime.ReadMemStats(&after)
			require.NotEmpty(t, errs, "%q", content)
			require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8<<20), "%q", content)
			for i, m := range matrices {
				if errs[i] == nil {
					score := m.Greedy().Score
					require.False(t, math.IsNaN(score) || math.IsInf(score, 0), "%q", content)
				}
			}
		}
	}
}

func load(t testing.TB, file, labelsFile string, blank *int) *ctc.Matrix {
	labels, _, err := ctc.ReadLabels(testkit.Open(t, labelsFile), labelsFile)
	require.NoError(t, err)
	content, err := os.ReadFile(testkit.Data(t, file))
	require.NoError(t, err)
	_, matrices, errs := readAll(string(content), file, ctc.Options{Labels: labels, Blank: blank})
	require.Equal(t, []error{nil}, errs)
	return matrices[0]
}

func TestRealMatrices(t *testing.T) {
	owners := map[string]string{
		"iam-line": "iam-line.csv", "pyctcdecode-libri": "pyctcdecode-libri.json", "selma-libri": "selma-libri.original.npy",
	}
	rows := testkit.Table(t, "ctc/real/index.tsv")[1:]
	require.Len(t, rows, 8)
	for _, row := range rows {
		blank, _ := strconv.Atoi(row[4])
		score, _ := strconv.ParseFloat(row[9], 64)
		for _, file := range []string{row[0] + ".npy", cmp.Or(owners[row[0]], row[0]+".npy")} {
			m := load(t, "ctc/real/"+file, "ctc/real/"+row[3], &blank)
			assert.Equal(t, row[6], string(m.Values()), file)
			assert.Equal(t, strings.Fields(strings.ReplaceAll(row[8], "|", " ")), m.Greedy().Words, file)
			assert.InDelta(t, score, m.Greedy().Score, 1e-4, file)
		}
	}
}

func TestGreedyScoresOfOCR(t *testing.T) {
	for _, row := range testkit.Table(t, "ctc/ocr/expected.tsv")[1:] {
		folder, _, _ := strings.Cut(row[0], "-")
		m := load(t, "ctc/ocr/"+folder+"/"+row[0]+".npy", "ctc/ocr/labels.json", nil)
		score, _ := strconv.ParseFloat(row[2], 64)
		assert.InDelta(t, score, m.Greedy().Score, 1e-4, row[0])
	}
}

func BenchmarkWideMatrix(b *testing.B) {
	labels, _, err := ctc.ReadLabels(testkit.Open(b, "ctc/ocr/labels-full.json"), "labels")
	require.NoError(b, err)
	for b.Loop() {
		file, err := os.Open(testkit.Data(b, "ctc/ocr/full/commands-000.npy"))
		require.NoError(b, err)
		for entry := range ctc.Read(file, "m.npy", ctc.Options{Labels: labels}) {
			_, _, err := entry.Load()
			require.NoError(b, err)
		}
		file.Close()
	}
}
