package ctc_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/ctc"
)

func Example() {
	labels := ctc.NewLabels([]string{"<blank>", "▁go", "▁n", "o", "w"})
	m, err := ctc.New([]float32{
		0.1, 0.9, 0.0, 0.0, 0.0,
		0.8, 0.2, 0.0, 0.0, 0.0,
		0.0, 0.0, 0.7, 0.3, 0.0,
		0.0, 0.0, 0.1, 0.9, 0.0,
		0.4, 0.0, 0.0, 0.0, 0.6,
	}, labels.Len(), ctc.Options{Labels: labels})
	if err != nil {
		fmt.Println(err)
		return
	}
	greedy := m.Greedy()
	fmt.Printf("%s %q %v %.2f\n", m.Values(), greedy.Words, greedy.Frames, greedy.Score)
	// Output: probabilities ["go" "now"] [[0 1] [2 5]] -1.30
}

// certain returns the matrix that is sure of one column in each frame.
func certain(o ctc.Options, width int, columns ...int) (*ctc.Matrix, error) {
	values := make([]float64, width*len(columns))
	for frame, column := range columns {
		values[frame*width+column] = 1
	}
	return ctc.New(values, width, o)
}

func TestLabelsSpellWords(t *testing.T) {
	for _, c := range []struct {
		labels  string
		columns []int
		want    string
	}{
		{labels: ",a, ,|", columns: []int{2, 1, 1, 0, 1, 3, 2, 0, 2, 1, 2}, want: "aa|/a"},
		{labels: ",a,|", columns: []int{1, 2, 1}, want: "a/a"},
		{labels: "<blk>,a,<space>", columns: []int{1, 2, 1}, want: "a/a"},
		{labels: ",▁a,▁,b,Ġc", columns: []int{1, 3, 1, 0, 1, 2, 3, 4, 3}, want: "ab/a/a/b/cb"},
		{labels: ",a,##b,##", columns: []int{1, 2, 1, 3, 2}, want: "ab/a/##b"},
		{labels: ",e,\u0301,e\u0301", columns: []int{3}, want: "é"},
	} {
		labels := ctc.NewLabels(strings.Split(c.labels, ","))
		m, err := certain(ctc.Options{Labels: labels}, labels.Len(), c.columns...)
		require.NoError(t, err)
		assert.Equal(t, c.want, strings.Join(m.Greedy().Words, "/"), c.labels)
	}
}

func TestKindsOfValuesAgree(t *testing.T) {
	probabilities := []float64{0.7, 0.2, 0.1, 0.25, 0.25, 0.5}
	for want, change := range map[ctc.Values]func(float64) float64{
		ctc.Probabilities:    func(p float64) float64 { return p },
		ctc.LogProbabilities: math.Log,
		ctc.Logits:           func(p float64) float64 { return math.Log(p) - 7 },
	} {
		var values []float64
		for _, p := range probabilities {
			values = append(values, change(p))
		}
		m, err := ctc.New(values, 3, options)
		require.NoError(t, err)
		assert.Equal(t, want, m.Values())
		row := make([]float64, 2)
		m.Gather(row, 1, []int32{2, 0})
		assert.InDeltaSlice(t, []float64{math.Log(0.5), math.Log(0.25)}, row, 1e-12)

		pruned, dropped := m.Prune(1.5)
		pruned.Gather(row, 0, []int32{1, 2})
		assert.True(t, dropped)
		assert.Equal(t, []float64{m.At(0, 1), math.Inf(-1)}, row)
		_, dropped = m.Prune(2)
		assert.False(t, dropped)
	}
}

func TestBlank(t *testing.T) {
	labels := ctc.NewLabels([]string{"<s>", "<pad>", "a"})
	_, err := certain(ctc.Options{Labels: labels}, 3, 0, 2, 0)
	require.ErrorContains(t, err, `column 0, "<s>", wins most frames (2 of 3), so try Options.Blank=0`)
	_, err = certain(ctc.Options{Labels: labels, Blank: new(3)}, 3, 1)
	require.ErrorContains(t, err, "the blank cannot be column 3")
	_, err = certain(ctc.Options{Labels: labels}, 4, 3)
	require.ErrorContains(t, err, "try Options.Blank=-1")

	first, err := certain(ctc.Options{Labels: labels, Blank: new(-1)}, 4, 2, 3, 2)
	require.NoError(t, err)
	assert.Equal(t, []string{"aa"}, first.Greedy().Words)
	second, err := certain(ctc.Options{Labels: labels, Blank: new(3)}, 4, 0)
	require.NoError(t, err)
	assert.Same(t, first.Alphabet(), second.Alphabet())
}

func TestLabelFiles(t *testing.T) {
	for content, want := range map[string][]string{
		`["", " ", "1", "é"]`:                   {"", " ", "1", "é"},
		`{"é": 3, " ": 1, "1": 2, "<blk>": 0}`:  {"<blk>", " ", "1", "é"},
		`{"1": " ", "0": "", "2": "a"}`:         {"", " ", "a"},
		"\n \n1\n\xe9\n":                        {"", " ", "1", "é"},
		"\ufeff<blank>\r\n[PAD]\r\na \r\n\r\n":  {"<blank>", "[PAD]", "a"},
		"[\n\"\n]\n\n":                          {"[", `"`, "]", ""},
		"<blk> 0\n  1\n1\t3\n#0 4\n#1 5\né 2\n": {"<blk>", " ", "é", "1"},
		"<blank>\t0\n▁a\t-2.5\nb\t-3\n":         {"<blank>", "▁a", "b"},
	} {
		labels, _, err := ctc.ReadLabels(strings.NewReader(content), "labels")
		require.NoError(t, err, content)
		m, err := certain(ctc.Options{Labels: labels}, len(want), 0)
		require.NoError(t, err, content)
		var got []string
		for column := range m.Alphabet().Len() {
			got = append(got, m.Alphabet().Label(column))
		}
		assert.True(t, slices.Equal(want, got), "%q gives %q", content, got)
	}
	for content, want := range map[string]string{
		"":                       "there are no labels",
		"[\"a\",\n \"b\" \"c\"]": "labels:2:6: this is not JSON",
		`{"a": 0, "b": 2}`:       "column 1 has no label",
		`{"a": 0, "b": 0}`:       `"a" and "b" both have the column 0`,
		`{"a": 9000000000}`:      "column 0 has no label",
		`{"model": {"a": 0}}`:    "neither a list",
		"a 0\nb\nc 2\n":          `labels:2: the label "b" has no column`,
		"| 94802\nE 51860\n":     "if the numbers are counts",
	} {
		_, _, err := ctc.ReadLabels(strings.NewReader(content), "labels")
		assert.ErrorContains(t, err, want)
	}
}
