package espalier

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/internal/solve"
)

// Algorithm chooses how a [Parser] works. All give the same exact results.
type Algorithm string

// The algorithms. The empty string means Auto.
const (
	// Auto chooses by the grammar and the input.
	Auto Algorithm = "auto"
	// CKY and Earley are for context-free grammars. On a forest they are the segment algorithms.
	CKY    Algorithm = "cky"
	Earley Algorithm = "earley"
	// Unfold turns a forest into a lattice first.
	Unfold Algorithm = "unfold"
	// HeadCorner works outwards from the heads of a context-free grammar's rules.
	HeadCorner Algorithm = "head-corner"
)

// DefaultEditCost is more than a treebank grammar charges for a word, so that
// an edit is made only where it repairs something.
const DefaultEditCost = 20

// Options says what a [Parser] looks for. The zero value asks for the best derivation.
type Options struct {
	// K asks for the K best derivations, or with Unique the K best distinct sentences.
	K      int
	Unique bool
	// Sample asks instead for that many derivations, each drawn in proportion to its weight.
	// The same Seed gives an input the same ones.
	Sample int
	Seed   int64
	// Total and Count ask for the summed weight and the number of all derivations.
	Total, Count bool
	// InputTree asks also for the derivation of an input forest under each result.
	InputTree bool
	// Decode chooses the trees. BracketThreshold is [DefaultBracketThreshold] if nil.
	Decode           Decoding
	BracketThreshold *float64
	// TreebankLabels asks for trees without binarisation, parent marks or substates.
	TreebankLabels bool
	// Confidence asks for the posterior of each result's sentence, and of each of its words.
	Confidence bool
	// MaxGap, unless nil, marks a result as rejected if its best candidate's Gap is above that.
	MaxGap *float64

	Algorithm Algorithm
	// Exact gives an [ErrLimit] in place of an approximate result.
	Exact bool
	// Effort multiplies the budgets of work that decide when a [Parser] tries another
	// method, and when it gives up a proof. 0 means 1.
	Effort float64
	// Beam first drops what scores that much below the input's best. If it drops any, the result is not exact.
	Beam *float64

	// Unknown is read in place of words that a model lacks. The default is <unk>, if the model has it.
	Unknown string
	// FoldCase lets a word that a model lacks match one that differs only in case.
	FoldCase bool
	// Lexicon spells words in the labels of a matrix, or in phones, in place of their letters.
	Lexicon *Lexicon
	// Spaces says where a matrix must have separators.
	Spaces Spaces
	// Fuzzy, if positive, matches the input's words to the grammar's by their letters, or by their
	// phones in Lexicon, across word boundaries. Each unit inserted, deleted or replaced lowers the
	// input score by that much. A candidate is then a sentence, with the score of its best match.
	Fuzzy float64

	WordPenalty float64
	// GrammarScale and LMScale are 1 if nil.
	GrammarScale, LMScale *float64

	// Edits allows that many words to be inserted, deleted, replaced or swapped.
	// Each lowers the input score by EditCost, or by [DefaultEditCost] if that is nil.
	// In any input, <?> stands for one unknown word and <*> for an unknown stretch.
	Edits    int
	EditCost *float64
	// Prefix says that the input is only the beginning of a sentence.
	Prefix bool

	// Workers is how many threads all calls may use together. Those that no
	// other call needs help with a large lattice.
	Workers int
	// MaxMemory, if positive, gives an [ErrLimit] before the process would use that many bytes.
	MaxMemory int64
}

func valueOr(x *float64, fallback float64) float64 {
	if x == nil {
		return fallback
	}
	return *x
}

func (o *Options) settings() solve.Settings {
	return solve.Settings{
		GrammarScale: valueOr(o.GrammarScale, 1),
		LMScale:      valueOr(o.LMScale, 1),
		Algorithm:    o.choice(),
		Unknown:      o.Unknown,
		FoldCase:     o.FoldCase,
		Lexicon:      o.Lexicon.spellings(),
		Unspaced:     o.Spaces == SpacesOptional,
		Spaced:       o.Spaces == SpacesRequired,
		Fuzzy:        o.Fuzzy,
	}
}

func (o *Options) choice() plan.Algorithm { return plan.Algorithm(cmp.Or(o.Algorithm, Auto)) }

func (o *Options) question(goal plan.Goal) plan.Question {
	summed := goal == plan.Best || goal == plan.Whole
	return plan.Question{
		Goal:      goal,
		K:         o.K,
		Unique:    o.Unique || o.Decode == ByBrackets && o.K > 1,
		Total:     o.Total && summed,
		Count:     o.Count && summed,
		Exact:     o.Exact,
		Algorithm: o.choice(),
		Effort:    o.Effort,
	}
}

// addRemedy adds to an error the option that may have caused it.
func (o *Options) addRemedy(err error) error {
	_, unbounded := errors.AsType[*forest.UnboundedError](err)
	switch {
	case unbounded && valueOr(o.GrammarScale, 1) < 0:
		return fmt.Errorf("%w, or keep Options.GrammarScale from being negative", err)
	case unbounded && o.WordPenalty > 0:
		return fmt.Errorf("%w, or lower Options.WordPenalty", err)
	}
	return err
}
