package espalier

import (
	"math/big"

	"github.com/espalier/espalier/forest"
)

// Result is the answer for one input.
type Result struct {
	// Empty says that no candidate is grammatical. Message then explains why.
	Empty bool
	// Rejected says that the best candidate's gap is above Options.MaxGap. Best is still given.
	Rejected bool
	// Exact is false if candidates were left out that might have been better.
	Exact bool
	// Message says why a result is empty, rejected or not exact, why its total is
	// infinite, and whether an edited candidate won although an unedited one is grammatical.
	Message string
	// Warnings name the words that the labels or the lexicon cannot spell. Other inputs may repeat them.
	Warnings []string
	// Bound is a score that no candidate passes. [Parser.Parse] gives it, and only if the
	// result is not exact. It is infinite if nothing is known.
	Bound *float64
	// Best holds the derivations asked for, best first.
	Best []Candidate
	// Total is the log of the summed weights, and infinite if there is none or the
	// sum diverges. It is nil unless it was asked for and could be found.
	Total *float64
	// Count is nil unless it was asked for and could be found.
	Count *Count
	Stats Stats
}

// Candidate is one derivation. Scores are natural logarithms, higher is better.
type Candidate struct {
	// Score is the sum of the next two. InputScore includes the cost of edits;
	// ModelScore has the word penalty and the scaled scores of grammar and n-gram model.
	Score, InputScore, ModelScore float64
	// Gap is the input's own best score, with no model, less InputScore: what it cost to be grammatical.
	Gap   float64
	Words []string
	// Times has the start and end of each word, or is nil if the input has no times.
	Times [][2]float64
	// Confidence is the sentence's share of the weight of all grammatical candidates. WordConfidences
	// has for each word the share of those whose sentence, aligned with this one, has that word there.
	// Both are nil unless they were asked for and could be found.
	Confidence      *float64
	WordConfidences []float64
	// Tree is the parse. Without a grammar it is the input forest's own derivation, if that has labels.
	Tree *forest.Tree
	// Derivation is a TAG's derivation tree.
	Derivation *forest.Tree
	// InputTree is the input forest's own derivation, if that was asked for.
	InputTree *forest.Tree
	// Outputs are the JSGF tags, or an automaton's output symbols.
	Outputs []string
	// Slots are the tags of a JSGF or SRGS grammar with their words, in the order of Outputs.
	Slots []Slot
	Edits []Edit
}

// Slot is a tag of the grammar, and the words that it covers.
type Slot struct {
	Tag   string
	Words []string
	// From is the position of the first word, from 0, and To is one past that of the last.
	From, To int
}

// Edit is one difference between the input and a candidate.
type Edit struct {
	// With Options.Fuzzy, From is what was heard for To, and either may be several words.
	// Op is insert, delete, replace or swap; fill for a word in place of <?> or
	// <*>; or complete for a word after a prefix.
	Op string
	// Position counts the candidate's words before the edit.
	Position int
	From, To string
}

// Count is a number of derivations.
type Count struct {
	// Finite is nil if there are infinitely many.
	Finite *big.Int
}

// String returns the decimal digits, or "inf".
func (c Count) String() string {
	if c.Finite == nil {
		return "inf"
	}
	return c.Finite.String()
}

// Stats measures the work done.
type Stats struct {
	// Segments is 0 unless a segment algorithm ran.
	Segments int
	Items    int
	// Method names what gave the answer. Where one method called another, they are joined by +.
	Method string
}
