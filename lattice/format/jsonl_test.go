package format_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice/format"
)

const jsonLines = `{"id": "s", "source": {"a": [1]}, "sentence": "a  <b>"}

{"id": 7, "list": [{"words": "a b", "score": -1}, {"words": ["a", "b"], "score": -2}, {"words": ""}, {"words": "c", "score": -1e300}]}
{"lattice": {"arcs": [{"from": 0, "to": 90000000000, "word": "a b", "score": -1}], "finals": [{"state": 90000000000, "score": -2}]}}
{"id": "f", "forest": {"start": "S", "rules": [{"lhs": "X", "rhs": [], "score": -1}, {"lhs": "S", "rhs": ["X", ["X"]]}]}}
{"id": "m", "matrix": {"rows": [[0, 1], [1, 0]], "labels": ["", "a"]}}
`

func derivationsOf(t *testing.T, in format.Input) (all []string) {
	for d, err := range in.AsForest().Derivations(t.Context()) {
		require.NoError(t, err)
		all = append(all, fmt.Sprintf("%q %.6g", d.Words(), d.Score()))
	}
	slices.Sort(all)
	return all
}

func TestJSONLines(t *testing.T) {
	var got []string
	for entry := range format.Read(strings.NewReader(jsonLines), "file", format.Options{}) {
		in, err := entry.Load()
		require.NoError(t, err)
		got = append(got, entry.ID+": "+strings.Join(derivationsOf(t, in), ", "))
	}
	require.Equal(t, []string{
		`s: ["a" "<b>"] 0`, `7: ["a" "b"] -1, ["a" "b"] -2, [] 0`, `4: ["a b"] -3`, `f: ["X"] -1`, `m: ["a"] 0`,
	}, got)
}

func TestJSONLinesReadBack(t *testing.T) {
	var file bytes.Buffer
	w, err := format.NewWriter(&file, format.JSONLines, format.WriteOptions{})
	require.NoError(t, err)
	var want [][]string
	for seed := range 100 {
		in := format.Input{Lattice: testkit.RandomLattice(testkit.Random(seed), []string{"a", `"[b]"`, "<eps>"}, 6)}
		if seed%2 == 1 {
			in = format.Input{Forest: in.AsForest()}
		}
		require.NoError(t, w.Write(t.Context(), fmt.Sprint(seed), in))
		want = append(want, derivationsOf(t, in))
	}
	var got [][]string
	for entry := range format.Read(&file, "file", format.Options{}) {
		in, err := entry.Load()
		require.NoError(t, err)
		require.Equal(t, fmt.Sprint(len(got)), entry.ID)
		got = append(got, derivationsOf(t, in))
	}
	require.Equal(t, want, got)
}

func TestFaultsOfJSONLines(t *testing.T) {
	for line, want := range map[string]string{
		`{"sentence": "a",}`:                                 "file:1:18: this is not JSON",
		`{"sentence": "a", "list": []}`:                      "exactly one of",
		`{"list": [{"words": "a", "scor": 1}]}`:              `in list: unknown field "scor"`,
		`{"list": [{"words": "a", "score": null}]}`:          "a score is null",
		`{"lattice": {"arcs": [{"from": "0", "to": 1}]}}`:    "in lattice.arcs.from: expected a whole number, not this string",
		`{"lattice": {"arcs": [{"to": 1}]}}`:                 "arc 1 of the lattice lacks",
		`{"forest": {"rules": [{"lhs": "S", "rhs": [[]]}]}}`: "a child of a rule is",
		`{"matrix": {"rows": [[1, 0]]}}`:                     "label",
	} {
		var faults []error
		for entry := range format.Read(strings.NewReader(line+"\n"+`{"sentence": "a"}`), "file", format.Options{}) {
			_, err := entry.Load()
			faults = append(faults, err)
		}
		require.Len(t, faults, 2, line)
		assert.ErrorContains(t, faults[0], want)
		assert.NoError(t, faults[1])
	}
}

func TestDamagedJSONLinesGiveInputsOrFaults(t *testing.T) {
	for seed := range 3000 {
		damaged := testkit.Damage(testkit.Random(seed), jsonLines)
		for entry := range format.Read(strings.NewReader(damaged), "file", format.Options{Format: format.JSONLines}) {
			if in, err := entry.Load(); err != nil {
				require.ErrorAs(t, err, new(*text.Error), damaged)
			} else {
				require.NoError(t, in.AsForest().Validate(), damaged)
			}
		}
	}
}
