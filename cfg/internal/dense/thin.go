package dense

import (
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/dominance"
)

// Thinning compares stretches of words, and then stretches of the symbols that
// those can be: only the second sees that two different words are both nouns.
const (
	// Longer stretches than these drop a few more arcs in a hundred, at ten times the work.
	wordStretch, symbolStretch = 3, 2
	// A pass of fewer positions than leastThinned costs about what thinning it would.
	leastThinned = 48
	// stretchesPerSpan keeps thinning to a small part of a pass, where a span costs hundreds of stretches.
	stretchesPerSpan = 16
)

// thinner is the storage for thinning the arcs of a pass.
type thinner struct {
	dominance.Filter
	words, symbols []dominance.Arc
	readings       []weighted[float32]
	lexicon        [][]weighted[float32]
}

// thin returns the arcs of the parses that are within margin of the best that has the
// same symbols for its words. Their words are those of the lexicon that is
// returned, which has only the readings that such parses use.
func (t *thinner) thin(
	meter *budget.Meter, in *Input, arcs []arc, positions int, margin float64,
) ([]arc, [][]weighted[float32]) {
	t.words = t.words[:0]
	worst := 0.0
	for i, a := range arcs {
		t.words = append(t.words, dominance.Arc{From: a.from, To: a.to, Label: a.word, ID: int32(i), Score: a.score})
		worst = min(worst, a.score)
	}
	options := dominance.Options{
		Margin: margin + in.tolerance(worst),
		Length: wordStretch,
		Most:   stretchesPerSpan * positions * positions,
	}
	t.words = t.Thin(meter, t.words, in.final, options)
	if len(t.words) == len(arcs) {
		// No two paths read alike, as in a minimised input. Symbols seldom repay the work then.
		return arcs, in.v.lexicon
	}

	t.symbols = t.symbols[:0]
	for _, a := range t.words {
		for _, w := range in.v.lexicon[a.Label] {
			reading := a
			reading.Label = w.symbol
			reading.Score += float64(w.weight)
			t.symbols = append(t.symbols, reading)
			worst = min(worst, reading.Score)
		}
	}
	options.Margin = margin + in.tolerance(worst)
	options.Length = symbolStretch
	t.symbols = t.Thin(meter, t.symbols, in.final, options)
	return t.regroup(arcs)
}

// regroup makes one arc of each run of readings. It reuses the storage of arcs.
func (t *thinner) regroup(arcs []arc) ([]arc, [][]weighted[float32]) {
	t.readings = resize(t.readings, len(t.symbols))
	t.lexicon = t.lexicon[:0]
	kept := arcs[:0]
	first := 0
	for i, reading := range t.symbols {
		a := arcs[reading.ID]
		t.readings[i] = weighted[float32]{symbol: reading.Label, weight: float32(reading.Score - a.score)}
		if i+1 == len(t.symbols) || t.symbols[i+1].ID != reading.ID {
			a.word = int32(len(t.lexicon))
			kept = append(kept, a)
			t.lexicon = append(t.lexicon, t.readings[first:i+1])
			first = i + 1
		}
	}
	return kept, t.lexicon
}
