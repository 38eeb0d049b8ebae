package experiments

import (
	"context"
	"math"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/nonrec"
)

// trialCounts are the paper's last three columns for one trial.
type trialCounts struct {
	cost
	segments, ckyItems, earleyItems int
}

// variedRow is a forest with its counts under each of the variations.
type variedRow struct {
	id           string
	unknownShare float64 // of its different words, under the unchanged grammar
	counts       []trialCounts
}

func varyEach(ctx context.Context, g *cfg.Grammar, forests Inputs, work int64) ([]variedRow, []error, error) {
	return measureEach(ctx, forests, func(ctx context.Context, id string, in espalier.Input) (variedRow, error) {
		f := in.AsForest()
		row := variedRow{id: id, unknownShare: float64(len(unknownWords(f, g.Words))) / float64(len(f.Words()))}
		for _, v := range variations() {
			t := trial{forest: f, grammar: g}
			if err := v.apply(ctx, &t); err != nil {
				return row, err
			}
			counts, err := t.count(ctx, work)
			if err != nil {
				return row, err
			}
			row.counts = append(row.counts, counts)
		}
		return row, nil
	})
}

func (t trial) count(ctx context.Context, work int64) (trialCounts, error) {
	g := nonrec.Compile(t.grammar)
	var cky, earley nonrec.Stats
	spent, err := measure(func() (err error) {
		cky, err = t.parse(budget.WithWork(ctx, work), g, segmentCKY)
		if err != nil {
			return err
		}
		earley, err = t.parse(budget.WithWork(ctx, work), g, segmentEarley)
		return err
	})
	counts := trialCounts{cost: spent, segments: cky.Segments, ckyItems: cky.Items, earleyItems: earley.Items}
	if t.segments != nil {
		counts.segments = *t.segments
	}
	return counts, err
}

func (t trial) parse(ctx context.Context, g *nonrec.Grammar, m method) (stats nonrec.Stats, err error) {
	switch {
	case t.firstOnly:
		_, stats, err = nonrec.Recognize(ctx, t.forest, g, m == segmentEarley)
	case m == segmentEarley:
		_, stats, err = nonrec.Earley(ctx, t.forest, g)
	default:
		_, stats, err = nonrec.CKY(ctx, t.forest, g)
	}
	return stats, err
}

// causesTable has a row for each variation, with both families as multiples of the paper.
func causesTable(first, matched []variedRow) report.Table {
	t := report.Table{
		Name:  "table1-causes",
		Title: "One change at a time: ours divided by the paper's, geometric mean of six forests",
	}
	for i, v := range variations() {
		ours := meanRatios(first, i)
		fitted := meanRatios(matched, i)
		t.Append([]report.Field{
			report.Text(v.heading).As("description", "change"),
			report.Text(v.key).As("change", ""),
			ours.cell(ours.segments).As("segments_ratio", "rows: segments"),
			ours.cell(ours.ckyItems).As("cky_ratio", "CKY"),
			ours.cell(ours.earleyItems).As("earley_ratio", "Earley"),
			fitted.cell(fitted.segments).As("matched_segments_ratio", "matched: segments"),
			fitted.cell(fitted.ckyItems).As("matched_cky_ratio", "CKY"),
			fitted.cell(fitted.earleyItems).As("matched_earley_ratio", "Earley"),
		})
	}
	return t
}

// ratios are geometric means of our counts over the paper's.
type ratios struct {
	finished                        bool // on every forest
	segments, ckyItems, earleyItems float64
}

func meanRatios(rows []variedRow, variation int) ratios {
	mean := ratios{finished: true, segments: 1, ckyItems: 1, earleyItems: 1}
	factor := func(ours, theirs int) float64 { return math.Pow(float64(ours)/float64(theirs), 1/float64(len(rows))) }
	for i, row := range rows {
		counts := row.counts[variation]
		paper := paperRows()[i]
		mean.finished = mean.finished && counts.finished
		mean.segments *= factor(counts.segments, paper.segments)
		mean.ckyItems *= factor(counts.ckyItems, paper.ckyItems)
		mean.earleyItems *= factor(counts.earleyItems, paper.earleyItems)
	}
	return mean
}

func (r ratios) cell(ratio float64) report.Cell {
	return cost{finished: r.finished}.cell(report.Float(ratio, 2))
}

// variationsTable has the counts behind [causesTable].
func variationsTable(rows []variedRow) report.Table {
	t := report.Table{Name: "table1-variations", Title: "One change at a time: each forest", Detail: true}
	for _, row := range rows {
		for i, v := range variations() {
			counts := row.counts[i]
			t.Append([]report.Field{
				report.Text(row.id).As("id", "forest"),
				report.Float(100*row.unknownShare, 0).As("unknown_percent", "% of words unknown"),
				report.Text(v.key).As("change", "change"),
				counts.count(counts.segments).As("segments", "segments"),
				counts.count(counts.ckyItems).As("cky_items", "CKY items"),
				counts.count(counts.earleyItems).As("earley_items", "Earley items"),
			})
		}
	}
	return t
}
