package plan

// EditsForest reports whether edits are made in a forest itself. Otherwise they are
// made in its unfolding, whose parsers prove more, but which gets an arc at every
// state for each word that may be put in.
func EditsForest(in Input, fillers int) bool {
	const mostArcs = 1_000_000 // a second's work to make
	return in.States > modestLattice && in.States*float64(fillers) > mostArcs
}
