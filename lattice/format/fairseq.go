package format

import (
	"math"
	"slices"
	"strings"
)

// The lines of fairseq-generate begin with a letter and the number of their sentence, as in H-4.
const (
	fairseqHypothesis  = 'H'
	fairseqDetokenised = 'D'
	fairseqLetters     = "STHDPAWEI"
)

// fairseqTag returns the letter and the number that begin a line, or 0 for one of the log.
func fairseqTag(line string) (letter byte, id string) {
	tag, _ := cutField(line)
	if len(tag) < len("H-0") || tag[1] != '-' || !strings.Contains(fairseqLetters, tag[:1]) || !isWhole(tag[2:]) {
		return 0, ""
	}
	return tag[0], tag[2:]
}

// isFairseq looks for a scored hypothesis, since any amount of log may stand around them.
func (s sample) isFairseq() bool {
	return slices.ContainsFunc(s.rows, func(r row) bool {
		letter, _ := fairseqTag(r.fields[0])
		score := r.fields[1]
		isScore := isReal(score) && (strings.Contains(score, ".") || score[0] == '-')
		return (letter == fairseqHypothesis || letter == fairseqDetokenised) && isScore
	})
}

func (s *source) cutFairseq() {
	s.cutRuns(parseFairseq, func(line []byte) []byte {
		if _, id := fairseqTag(string(line)); id != "" {
			return []byte(id)
		}
		return nil
	})
}

func parseFairseq(c *cursor, o *Options) Input {
	r := newListReader(c, o)
	wanted := fairseqLinesToRead(*c)
	for c.nextLine() {
		if letter, _ := fairseqTag(c.field()); letter == wanted {
			score := r.score(r.real(c.field(), "a score") * math.Ln2) // it prints logarithms to base 2
			r.addPath(c.line[c.at:], score)
		}
	}
	if r.candidates == 0 {
		c.failAt(c.number, "this sentence of fairseq's has no H- or D- line", "check whether the file is truncated")
	}
	return r.finish()
}

// fairseqLinesToRead prefers hypotheses as they are tokenised, unless their words are still in pieces.
func fairseqLinesToRead(c cursor) (letter byte) {
	var tokenised, detokenised, pieces bool
	for c.nextLine() {
		switch letter, _ := fairseqTag(c.line); letter {
		case fairseqHypothesis:
			tokenised = true
			pieces = pieces || strings.Contains(c.line, "@@ ") || strings.Contains(c.line, "▁")
		case fairseqDetokenised:
			detokenised = true
		}
	}
	if detokenised && (pieces || !tokenised) {
		return fairseqDetokenised
	}
	return fairseqHypothesis
}
