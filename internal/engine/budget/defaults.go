package budget

// The default budgets, in units of work. They decide which results are proved,
// never whether a score is right. The times are those of one core at about 3 GHz.
const (
	// Attempt is spent on an exact method before the next is tried: about a second.
	Attempt = 15_000_000
	// Glance is spent on a method when the next one is known to be cheap enough.
	Glance = Attempt / 4
	// Sum is for a total, a count or a whole forest, which no approximation can replace.
	Sum = 20 * Attempt
	// Lattice is for proving the best parses of a lattice: about half a minute.
	Lattice = 600_000_000
	// ForestSearch is for the bounded search of a forest of short sentences: about two seconds.
	ForestSearch = 24_000_000
	// HeavyPart is for a sum over a forest that is too large to unfold: a few seconds.
	HeavyPart = 3 * Attempt
	// Rescore is for each exact pass of an n-gram model over a forest. A pass that
	// spends it all holds about a gigabyte.
	Rescore = 800_000_000
	// Units is for the left-to-right search of a matrix, or of words with edits: about ten seconds.
	Units = 400_000_000
	// DecodingPerFrame is added to a Glance for proving the best sentences of a matrix under an n-gram model.
	// At fifty frames a second, a proof that fails costs a few hundredths of the speech's own time.
	DecodingPerFrame = 10_000
	// MatrixLattice is for writing out a matrix as a lattice: a few million arcs.
	MatrixLattice = 2 * Attempt
	// Refinement is for proving the best words for a gap or after a prefix under an n-gram model: a few seconds.
	Refinement = 5 * Attempt
	// NextWords is for the whole forest that makes each later word quick: a few seconds.
	NextWords = 4 * Attempt
	// Confidence is for all the sums behind the confidences of one input.
	Confidence = 2 * Sum
	// ForestPosterior is the part of that for making a lattice of a forest, and summing over it.
	ForestPosterior = 2 * Attempt
	// Alignment is for aligning all paths with one sentence, and AlignedParse for parsing the result.
	// Past either, the confidences of its words are estimated.
	Alignment    = 2_000_000
	AlignedParse = 4 * Attempt

	// Explanation keeps the search for a grammatical prefix to a fraction of a second.
	Explanation = 4_000_000
	// ExplanationPerArc is added to it, so that length alone never leaves an input unexplained.
	ExplanationPerArc = 200

	// Census is for counting the edges of a large forest before the rest is built: a few seconds.
	Census = 4 * Attempt

	// Preparation is spent once on a form of a grammar that can be done without.
	Preparation = 50_000_000
	// DenseCompilation gives up on grammars whose unary cycles have thousands of symbols.
	DenseCompilation = 1 << 27
	// AutomatonCompilation bounds the reading of an automaton to a few seconds.
	// Its subset constructions are exponential at worst, and can be slow without being large.
	AutomatonCompilation = 50_000_000

	// ExactEffort multiplies a budget when nothing but a proof will do.
	ExactEffort = 16
)

// Expansion limits the finite automaton of a grammar, in arcs: Embedded where recursion needs a stack, All anywhere.
type Expansion struct{ Embedded, All int }

// NumExpansions is the number of [Expansions].
const NumExpansions = 4

// Expansions are tried in turn. The first has two or three levels of
// a small grammar's brackets, and is quick to search; the last takes seconds.
func Expansions() [NumExpansions]Expansion {
	return [...]Expansion{
		{Embedded: 1 << 7, All: 1 << 16},
		{Embedded: 1 << 10, All: 1 << 17},
		{Embedded: 1 << 13, All: 1 << 18},
		{Embedded: 1 << 16, All: 1 << 20},
	}
}

// Unlimited is more work than any computation does, with room to add to it.
const Unlimited = 1 << 60

// Scale multiplies a budget by an effort. An effort of 0 means 1.
func Scale(units int64, effort float64) int64 {
	if effort == 0 {
		return units
	}
	return int64(min(float64(units)*effort, Unlimited))
}
