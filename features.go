package espalier

import "math"

// Features are the parts of a candidate's score before any scale, for tuning the scales:
//
//	Score = Input + GrammarScale*Grammar + LMScale*NGram + WordPenalty*Length
type Features struct {
	Input, Grammar, NGram float64
	Length                int
}

// Features takes apart the score of a candidate that this parser found.
// With a GrammarScale of 0 the grammar's part is not known, and is NaN.
func (p *Parser) Features(c Candidate) Features {
	f := Features{Input: c.InputScore, Length: len(c.Words)}
	if p.lm != nil {
		f.NGram = p.lm.Sentence(p.solver.NGramWords.Rename(c.Words))
	}
	scale := valueOr(p.options.GrammarScale, 1)
	switch {
	case p.grammar == nil:
	case scale == 0:
		f.Grammar = math.NaN()
	default:
		others := valueOr(p.options.LMScale, 1)*f.NGram + p.options.WordPenalty*float64(f.Length)
		f.Grammar = (c.ModelScore - others) / scale
	}
	return f
}
