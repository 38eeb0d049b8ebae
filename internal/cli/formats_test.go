package cli

import (
	"encoding/json"
	"os/exec"
	"path"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
)

// described is what info --json says of an input.
type described struct {
	ID, Status, Count string
	Total             float64
	Best              []struct {
		Score float64
		Words []string
	}
}

func describeSample(t *testing.T, file string) (inputs []described) {
	// No more than the files cannot say themselves; never the format.
	flags := map[string]string{
		"ctc-noncompact.txt": "--symbols=ctc.words.txt", "kws-compact.txt": "--symbols=kws.words.txt",
		"theanolm-compact.txt": "--symbols=theanolm.words.txt", "cards-numeric.txt": "--symbols=cards.syms",
		"made-ami-compact.txt.gz": "--symbols=made-ami.words.txt", "made-ami-noncompact.txt.gz": "--symbols=made-ami.words.txt",
		"cards-acceptor.txt": "--acceptor",
	}
	folder, name := path.Split(file)
	command := exec.Command("espalier", append(strings.Fields("info --json -k 10 --unique "+flags[name]), name)...)
	command.Dir = testkit.Data(t, "lattices/formats/"+folder)
	out, err := command.Output()
	require.NoError(t, err, "%s: %s", file, out)
	for line := range strings.Lines(string(out)) {
		var input described
		require.NoError(t, json.Unmarshal([]byte(line), &input))
		inputs = append(inputs, input)
	}
	return inputs
}

func TestInfoGivesTheExpectedValuesOfEveryFormat(t *testing.T) {
	left := map[string][]described{}
	for _, row := range testkit.Table(t, "lattices/formats/expected.tsv")[1:] {
		file, id := row[0], row[1]
		if _, started := left[file]; !started {
			left[file] = describeSample(t, file)
		}
		require.NotEmpty(t, left[file], "%s has no input %s", file, id)
		t.Run(file+"/"+id, func(t *testing.T) { checkRow(t, row, left[file][0]) })
		left[file] = left[file][1:]
	}
	for file, inputs := range left {
		assert.Empty(t, inputs, "%s has more inputs than rows", file)
	}
}

func checkRow(t *testing.T, row []string, got described) {
	id, paths, best, total, tied, words := row[1], row[2], row[3], row[4], row[5], row[6]
	if id == "-" {
		id, _, _ = strings.Cut(path.Base(row[0]), ".")
	}
	assert.Equal(t, id, got.ID)
	assert.Equal(t, paths, got.Count)
	if best == "empty" {
		assert.Equal(t, "empty", got.Status)
		return
	}
	require.Equal(t, "ok", got.Status)
	const tolerance = 1e-6 // the table has six decimals
	number := func(s string) float64 {
		x, err := strconv.ParseFloat(s, 64)
		require.NoError(t, err)
		return x
	}
	assert.InDelta(t, number(best), got.Best[0].Score, tolerance)
	assert.InDelta(t, number(total), got.Total, tolerance)
	var ties []string
	for _, c := range got.Best {
		if c.Score >= got.Best[0].Score-tolerance {
			ties = append(ties, strings.Join(c.Words, " "))
		}
	}
	assert.Len(t, ties, int(number(tied)))
	assert.Contains(t, ties, words)
}
