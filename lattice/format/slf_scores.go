package format

import "strings"

// The kinds of score in SLF. HTK has the first three, and SRILM adds the rest.
const (
	acousticScore = iota
	languageScore
	pronunciationScore
	ngramScore
	durationScore
	firstExtraScore // x1 to x9
	scoreKinds      = firstExtraScore + 9
	noScore         = -1
)

// scoreSet has a bit for each kind of score.
type scoreSet uint16

// nodeScore is a scaled score on a node, which serves the links that have none of that kind.
type nodeScore struct {
	kind  int
	value float64
}

// scoreKind returns the kind of score that a field of a link or node holds, or noScore.
func scoreKind(name string) int {
	switch name {
	case "a", "acoustic":
		return acousticScore
	case "l", "language":
		return languageScore
	case "r":
		return pronunciationScore
	case "n", "ngram":
		return ngramScore
	case "ds":
		return durationScore
	}
	if len(name) == 2 && name[0] == 'x' && name[1] >= '1' && name[1] <= '9' {
		return firstExtraScore + int(name[1]-'1')
	}
	return noScore
}

// scaleKind returns the kind of score that a field of the header scales, or noScore.
func scaleKind(name string) int {
	switch name {
	case "acscale":
		return acousticScore
	case "lmscale":
		return languageScore
	case "prscale":
		return pronunciationScore
	case "ngscale":
		return ngramScore
	case "duscale":
		return durationScore
	}
	if extra, ok := strings.CutSuffix(name, "scale"); ok && strings.HasPrefix(extra, "x") {
		return scoreKind(extra)
	}
	return noScore
}

// replaceScales puts the user's scales in place of the header's.
func (r *slfReader) replaceScales(o *Options) {
	r.scales[acousticScore] = scaleOr(o.AcousticScale, r.scales[acousticScore])
	r.scales[languageScore] = scaleOr(o.GraphScale, r.scales[languageScore])
	r.scales[ngramScore] = scaleOr(o.GraphScale, r.scales[ngramScore])
}

func (r *slfReader) scaledScore(kind int, value string) float64 {
	r.scored = true
	if r.probabilities {
		return scaled(r.scales[kind], r.logOf(value, "base=0 says that scores are plain probabilities"))
	}
	return scaled(r.scales[kind], r.real(value, "a score")*r.logBase)
}

// inherited returns what a node adds to a link that has the given kinds of score itself.
func (n *slfNode) inherited(own scoreSet) (sum float64) {
	for _, score := range n.scores {
		if own&(1<<score.kind) == 0 {
			sum += score.value
		}
	}
	return sum
}

// otherField takes a field of a link or node that is no part of a path.
func (r *slfReader) otherField(name, value string) {
	switch name {
	case "v", "var", "d", "div", "s", "states":
	case "p":
		r.posteriors = true
	default:
		if isReal(value) {
			remember(&r.unused, name+"=")
		}
	}
}

func (r *slfReader) warnOfUnused() {
	if len(r.unused) > 0 {
		r.warn("fields that are no part of the score: "+quotedList(r.unused),
			"to count one, rename it to one of x1= to x9=, which x1scale= to x9scale= scale")
	}
	if r.posteriors && !r.scored {
		r.warn("the links have posteriors in p=, which are no part of the score, and nothing else, so all paths tie",
			"to score by them, rename p= to a=, and if they are plain probabilities put base=0 in the header")
	}
}
