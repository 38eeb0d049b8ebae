// Package testkit holds what the tests of several packages share: the way to
// the reference data, random lattices, and enumeration of their paths.
package testkit

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("go.mod not found above the working directory")
	return ""
}

// Data returns the path of a file under ../shared/data. See [Shared].
func Data(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Shared(t, "data"), filepath.FromSlash(name))
}

// Shared returns the path of a folder in ../shared. A checkout without
// ../shared skips the test; with it, a missing folder fails the test.
func Shared(t testing.TB, folder string) string {
	t.Helper()
	shared := filepath.Join(Root(t), "..", "shared")
	if _, err := os.Lstat(shared); errors.Is(err, fs.ErrNotExist) {
		t.Skip("skipped: the reference data (../shared) is not beside the checkout")
	}
	path := filepath.Join(shared, folder)
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("../shared is there, but incomplete: %v", err)
	}
	return path
}

// Open opens a reference file until the test ends.
func Open(t testing.TB, name string) *os.File {
	t.Helper()
	file, err := os.Open(Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

// Table returns the rows of a tab-separated reference file, header included.
func Table(t testing.TB, name string) [][]string {
	t.Helper()
	content, err := os.ReadFile(Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	var rows [][]string
	for line := range strings.Lines(string(content)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
}

// Random returns a generator that is the same on every machine.
func Random(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// RandomLattice returns an acyclic lattice of at most maxStates states, with
// empty and parallel arcs, dead states, several final states, and states in any order.
func RandomLattice(rng *rand.Rand, words []string, maxStates int) *lattice.Lattice {
	n := 1 + rng.IntN(maxStates)
	name := rng.Perm(n)
	l := &lattice.Lattice{Words: words, Start: int32(name[0]), Final: semiring.Zeros(n)}
	for from := range n {
		if from == n-1 || rng.IntN(4) == 0 {
			l.Final[name[from]] = -rng.Float64()
		}
		for arcs := 1 + rng.IntN(3); arcs > 0 && from < n-1; arcs-- {
			to := min(n-1, from+1+rng.IntN(5)/3)
			arc := lattice.Arc{
				From:  int32(name[from]),
				To:    int32(name[to]),
				Label: int32(rng.IntN(len(words))),
				Score: 0.5 - 3*rng.Float64(),
			}
			if rng.IntN(5) == 0 {
				arc.Label = lattice.Empty
			}
			l.Arcs = append(l.Arcs, arc)
		}
	}
	return l
}

// Path is one path of a lattice.
type Path struct {
	Words []string
	Score float64
}

// Paths lists every complete path of at most maxArcs arcs.
func Paths(l *lattice.Lattice, maxArcs int) []Path {
	var paths []Path
	var walk func(state int32, prefix Path, arcs int)
	walk = func(state int32, prefix Path, arcs int) {
		if l.IsFinal(state) {
			paths = append(paths, Path{Words: prefix.Words, Score: prefix.Score + l.Final[state]})
		}
		for _, arc := range l.Arcs {
			if arc.From == state && arcs < maxArcs {
				next := Path{Words: prefix.Words, Score: prefix.Score + arc.Score}
				if arc.Label != lattice.Empty {
					next.Words = append(slices.Clone(prefix.Words), l.Words[arc.Label])
				}
				walk(arc.To, next, arcs+1)
			}
		}
	}
	if l.NumStates() > 0 {
		walk(l.Start, Path{}, 0)
	}
	return paths
}
