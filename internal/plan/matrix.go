package plan

// forMatrixAlone plans for a matrix without a grammar.
func forMatrixAlone(_ Model, _ Question) Plan { return only(Greedy) }
