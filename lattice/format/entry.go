package format

import (
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
)

// Entry is one input of a file. Its text has been cut out but not yet parsed,
// so that workers can share the parsing and a shard can skip it.
type Entry struct {
	ID string
	// Load parses the entry. It may be called later, from any goroutine, and again.
	Load func() (Input, error)
}

// Input is a weighted set of candidate strings. One of Lattice, Forest and Matrix is set.
type Input struct {
	Lattice  *lattice.Lattice
	Forest   *forest.Forest
	Matrix   *ctc.Matrix
	Warnings []string
}

// AsForest returns the input's forest, or that of its lattice's paths, so that a forest's queries serve both.
// That of a matrix has only its greedy text.
func (in Input) AsForest() *forest.Forest {
	if in.Forest != nil {
		return in.Forest
	}
	if in.Matrix != nil {
		greedy := in.Matrix.Greedy()
		l := lattice.FromWords(greedy.Words)
		l.Final[len(greedy.Words)] = greedy.Score
		return l.Forest()
	}
	return in.Lattice.Forest()
}
