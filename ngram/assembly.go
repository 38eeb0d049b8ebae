package ngram

import (
	"fmt"
	"math"
	"strings"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/text"
)

const (
	// impossible is how ARPA files write the logarithm of 0.
	impossible = -99
	// missingUnknown is the log10 probability of <unk> in a model without it, as in KenLM.
	missingUnknown = -100
)

// assembly has what the readers of all formats share: the model so far, and what is odd about it.
type assembly struct {
	name     string
	builder  *backoff.Builder
	warnings []string
	listed   int // words in the file
	positive int // n-grams whose probability is above 1
}

// warn adds a warning with a number in it, unless that is 0.
func (a *assembly) warn(format string, count int) {
	if count > 0 {
		a.warnings = append(a.warnings, a.name+": "+fmt.Sprintf(format, count))
	}
}

func (a *assembly) notePositive(prob backoff.Log10) {
	if prob > backoff.MaxPlaces {
		a.positive++
	}
}

// endUnigrams finds <s>, </s> and <unk>, and supplies those that the file lacks.
func (a *assembly) endUnigrams() {
	b := a.builder
	a.listed = len(b.Words.Names)
	a.warnOfSpaces()
	find := func(word string, log10 int32, consequence string) int32 {
		for _, spelling := range []string{word, strings.ToUpper(word)} {
			if id := b.Words.Lookup(spelling); id >= 0 {
				return id
			}
		}
		a.warnings = append(a.warnings, fmt.Sprintf("%s: the model has no %s, so %s", a.name, word, consequence))
		return b.AddWord(word, backoff.Decimal(log10, 0), 0)
	}
	b.Begin = find("<s>", impossible, "the first word of a sentence is scored without context")
	b.End = find("</s>", 0, "the end of a sentence is scored as a word whose unigram probability is 1")
	b.Unknown = find("<unk>", missingUnknown,
		fmt.Sprintf("a word that it lacks gets the log10 probability %d", missingUnknown))
	b.EndOrder()
}

// warnOfSpaces names the words that no text can match, since inputs are split at spaces of every kind.
func (a *assembly) warnOfSpaces() {
	var spaced []string
	for _, word := range a.builder.Words.Names {
		if strings.ContainsFunc(word, text.IsSpace) {
			spaced = append(spaced, word)
		}
	}
	if len(spaced) > 0 {
		a.warnings = append(a.warnings, fmt.Sprintf("%s: words that hold a space of some kind, such as %s: %d; "+
			"text is split there, so it cannot match them", a.name, text.Quote(spaced[0]), len(spaced)))
	}
}

// finish returns the model, after its last order has been ended.
func (a *assembly) finish(counts []int) *Model {
	a.warn("n-grams listed more than once: %d; the likeliest entry of each is used", a.builder.Repeats)
	a.warn("contexts of longer n-grams that are not listed themselves: %d; they are scored by backing off, "+
		"and have back-off weight 1", a.builder.Gaps())
	a.warn("n-grams with a probability above 1: %d; they are used as written", a.positive)
	return &Model{owner: backoff.Own(a.builder.Finish()), counts: counts, listed: a.listed}
}

// roundLog10 fails on what can be no logarithm of a weight.
func roundLog10(x float64) (backoff.Log10, bool) {
	switch {
	case math.IsNaN(x) || x > backoff.MaxDigits:
		return 0, false
	case x < -backoff.MaxDigits:
		x = impossible
	}
	return backoff.Round(x), true
}
