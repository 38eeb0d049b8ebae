package nonrec

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
)

// Stats measures a run as the paper's Table 1 does. After a limit it tells how far the run got.
type Stats struct {
	// Segments counts all that rules (1) to (4) derive for the grammar's words.
	Segments int
	// Items counts CKY's items over the grammar in binary form, or Earley's of
	// both types, where rules that agree up to the dot share an item.
	Items int
}

// CKY intersects an acyclic forest with a grammar, bottom-up. The result has
// one derivation for each derivation of f with each parse of its sentence. Its
// trees are the grammar's, its words index the table of f, and its weights are
// those of f with the grammar's scores added to Model.
func CKY(ctx context.Context, f *forest.Forest, g *Grammar) (*forest.Forest, Stats, error) {
	return parseSegments(ctx, f, g, newCKYChart)
}

// Earley returns the same derivations as [CKY]. It works from left to right,
// and derives only items that continue a prefix which f and g have in common.
func Earley(ctx context.Context, f *forest.Forest, g *Grammar) (*forest.Forest, Stats, error) {
	return parseSegments(ctx, f, g, newEarleyChart)
}

// Recognize reports whether f has a sentence of g, by [Earley] or else by
// [CKY]. It stops at the first that it finds, and builds no forest.
func Recognize(ctx context.Context, f *forest.Forest, g *Grammar, earley bool) (nonEmpty bool, stats Stats, err error) {
	if err := validateCandidates(f); err != nil {
		return false, stats, err
	}
	defer budget.Recover(&err)
	t := g.segmentsOf(ctx, f)
	stats.Segments = t.count
	if shared := shareEmptySentence(t, g); shared || t.longest() == 0 {
		return shared, stats, nil
	}
	newChart := newCKYChart
	if earley {
		newChart = newEarleyChart
	}
	nonEmpty = newChart(t, g, &stats, true).fill()
	return nonEmpty, stats, nil
}

// segmentChart is a parsing algorithm at work on the segments of one forest.
type segmentChart interface {
	// fill derives the items, and reports whether one is a whole sentence.
	fill() bool
	// pack adds the derivations of that item to a result, and returns its node.
	pack(*segmentResult) forest.Symbol
}

// chartMaker starts a chart that counts its items in stats. If firstOnly is
// set, it stops at the first sentence and cannot be packed.
type chartMaker func(t *segmentTable, g *Grammar, stats *Stats, firstOnly bool) segmentChart

func parseSegments(
	ctx context.Context, f *forest.Forest, g *Grammar, newChart chartMaker,
) (parses *forest.Forest, stats Stats, err error) {
	if err := validateCandidates(f); err != nil {
		return nil, stats, err
	}
	defer budget.Recover(&err)
	t := g.segmentsOf(ctx, f)
	stats.Segments = t.count
	result := newSegmentResult(t, g)
	if t.longest() > 0 {
		if chart := newChart(t, g, &stats, false); chart.fill() {
			result.addSentences(chart.pack(result))
		}
	}
	return result.finish(), stats, nil
}

// segmentsOf returns the segments of the part of f that has only the grammar's words.
func (g *Grammar) segmentsOf(ctx context.Context, f *forest.Forest) *segmentTable {
	ofWord := make([]int32, len(f.Words()))
	for i, word := range f.Words() {
		ofWord[i] = g.terminals.Lookup(word)
	}
	input := normalizeInput(f, func(word int32) bool { return ofWord[word] >= 0 })
	return newSegmentTable(budget.NewMeter(ctx), newPDA(input), ofWord)
}

// shareEmptySentence covers the one sentence that has no segments.
func shareEmptySentence(t *segmentTable, g *Grammar) bool {
	return t.input.emptyRoot != noNode && g.binary.emptyRoot != noNode
}
