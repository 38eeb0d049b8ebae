package experiments

import (
	"slices"

	"github.com/espalier/espalier/internal/report"
)

func table1Plot(rows []forestRow, paper []paperRow) report.Plot {
	p := itemsPlot("table1", "Items needed to parse a forest")
	p.Series = slices.Concat(
		methodSeries(rows, segmentCKY, segmentEarley),
		paperSeries(paper),
		methodSeries(rows, plainUnfolding, sharedUnfolding, enumeration))
	return p
}

func matchedPlot(rows []forestRow) report.Plot {
	p := itemsPlot("table1-matched", "Items of the forests that also match the paper's segments")
	p.Series = slices.Concat(methodSeries(rows, segmentCKY, segmentEarley), paperSeries(paperRows()))
	return p
}

func itemsPlot(name, title string) report.Plot {
	return report.Plot{
		Name: name, Title: title,
		X: report.Axis{Label: "strings in the forest", Log: true}, Y: report.Axis{Label: "items", Log: true},
	}
}

// methodSeries returns a line for each method that finished on some forest.
func methodSeries(rows []forestRow, methods ...method) (lines []report.Series) {
	rows = slices.SortedStableFunc(slices.Values(rows), func(a, b forestRow) int { return a.strings.Cmp(b.strings) })
	for _, m := range methods {
		series := report.Series{Label: m.heading(), Dashed: m >= plainUnfolding}
		for _, row := range rows {
			size, _ := row.strings.Float64()
			if row.runs[m].finished {
				series.Points = append(series.Points, report.Point{X: size, Y: float64(row.runs[m].items)})
			}
		}
		if len(series.Points) > 0 {
			lines = append(lines, series)
		}
	}
	return lines
}

func paperSeries(paper []paperRow) []report.Series {
	if len(paper) == 0 {
		return nil
	}
	cky := report.Series{Label: "CKY in the paper"}
	earley := report.Series{Label: "Earley in the paper"}
	for _, row := range paper {
		cky.Points = append(cky.Points, report.Point{X: float64(row.strings), Y: float64(row.ckyItems)})
		earley.Points = append(earley.Points, report.Point{X: float64(row.strings), Y: float64(row.earleyItems)})
	}
	return []report.Series{cky, earley}
}
