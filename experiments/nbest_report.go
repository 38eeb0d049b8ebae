package experiments

import (
	"fmt"
	"math"
	"strconv"

	"github.com/espalier/espalier/internal/report"
)

func nbestReport(rows []rerankRow, most int) report.Report {
	t := report.Table{
		Name: "nbest", Title: "Best score by reranking the N best strings, and by intersecting the whole input",
	}
	matched := 0
	beaten := 0
	unparsed := 0
	for _, row := range rows {
		t.Append(row.fields(most))
		switch longest := row.lists[len(row.lists)-1]; {
		case !row.whole.finished || math.IsInf(row.whole.score, -1):
		case math.IsInf(longest.score, -1):
			unparsed++
		case longest.score < row.whole.score-sameScore:
			beaten++
		default:
			matched++
		}
	}
	t.Notes = []string{
		fmt.Sprintf("With N = %d, reranking reaches the score of intersection on %d of %d inputs, "+
			"falls short of it on %d, and misses every grammatical string on %d.",
			most, matched, len(rows), beaten, unparsed),
		`"none" means that no string was grammatical. The rank is that of the winner in the longest list.`,
	}
	byTime := nbestPlot(rows, "nbest-time", "milliseconds (stars: intersecting the whole input)",
		func(_ int, r reached) float64 {
			return r.elapsed.Seconds() * 1000
		})
	byTime.Timed = true
	for i := range byTime.Series {
		if whole := rows[i].whole; whole.finished && !math.IsInf(whole.score, -1) {
			byTime.Series[i].Marks = []report.Point{{X: whole.elapsed.Seconds() * 1000}}
		}
	}
	bySize := nbestPlot(rows, "nbest", "N", func(list int, _ reached) float64 { return float64(listSizes(most)[list]) })
	return report.Report{Tables: []report.Table{t}, Plots: []report.Plot{bySize, byTime}}
}

func (r rerankRow) fields(most int) []report.Field {
	scores := []report.Field{report.Text(r.id).As("id", "input")}
	var times []report.Field
	for i, size := range listSizes(most) {
		n, heading := strconv.Itoa(size), ""
		if n[0] == '1' || size == most {
			heading = "N = " + n
		}
		scores = append(scores, r.lists[i].scoreCell().As("score_"+n, heading))
		times = append(times, r.lists[i].milliseconds().AsTimed("ms_"+n, heading))
	}
	rank := report.Missing("-")
	if r.winner > 0 {
		rank = report.Int(r.winner)
	}
	scores = append(scores, rank.As("rank", "rank"), r.whole.scoreCell().As("score", "whole"),
		r.whole.cell(report.Bool(r.exact)).As("exact", "exact"))
	times[0].Panel = "Time in milliseconds"
	return append(append(scores, times...), r.whole.milliseconds().AsTimed("ms", "whole"))
}

func (r reached) scoreCell() report.Cell {
	if r.finished && math.IsInf(r.score, -1) {
		return report.Missing("none")
	}
	return r.cell(report.Float(r.score, 3))
}

// mostPlotted is as many lines as a reader can follow.
const mostPlotted = 6

func nbestPlot(rows []rerankRow, name, xLabel string, x func(list int, r reached) float64) report.Plot {
	p := report.Plot{
		Name: name, Title: "Score reached by reranking; a line starts at the first grammatical string",
		X: report.Axis{Label: xLabel, Log: true}, Y: report.Axis{Label: "score minus that of intersection"},
	}
	for _, row := range rows[:min(len(rows), mostPlotted)] {
		series := report.Series{Label: row.id}
		for i, list := range row.lists {
			if !math.IsInf(list.score, -1) && row.whole.finished {
				series.Points = append(series.Points, report.Point{X: x(i, list), Y: list.score - row.whole.score})
			}
		}
		if len(series.Points) == 0 {
			series.Label += " (none)"
		}
		p.Series = append(p.Series, series)
	}
	return p
}
