package experiments

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/report"
)

const unpublished = "The paper's six forests and its grammar were never published. Ours are generated stand-ins, " +
	"chosen to match its first three columns; the others are measured, not tuned."

func table1Report(rows []forestRow, paper []paperRow, work int64) report.Report {
	t := report.Table{Name: "table1", Title: "Table 1 of Nederhof and Satta: the forests"}
	for i, row := range rows {
		if paper != nil {
			t.Append(row.fields(paper[i]))
		} else {
			t.Append(slices.DeleteFunc(row.fields(paperRow{}), func(f report.Field) bool {
				return strings.HasPrefix(f.Key, "paper_")
			}))
		}
	}
	if paper != nil {
		t.Notes = append(t.Notes, unpublished)
	}
	t.Notes = append(t.Notes, findings(rows), limitNote(work))
	return report.Report{Tables: []report.Table{t}, Plots: []report.Plot{table1Plot(rows, paper)}}
}

func standInsReport(first, matched standIns, work int64) report.Report {
	r := table1Report(first.rows, paperRows(), work)
	r.Tables = append(r.Tables,
		matchedTable(matched.rows),
		causesTable(first.varied, matched.varied),
		variationsTable(slices.Concat(first.varied, matched.varied)))
	r.Plots = append(r.Plots, matchedPlot(matched.rows))
	return r
}

// matchedTable gives programs the fields of the first table, and people one panel of them.
func matchedTable(rows []forestRow) report.Table {
	shown := []string{
		"id", "nonterminals", "strings", "states",
		"segments", "paper_segments", "cky_items", "paper_cky_items", "earley_items", "paper_earley_items",
	}
	t := report.Table{Name: "table1-matched", Title: "Forests chosen to match the paper's segments too, but not its items"}
	for i, row := range rows {
		fields := row.fields(paperRows()[i])
		for j, field := range fields {
			fields[j].Panel = ""
			if !slices.Contains(shown, field.Key) {
				fields[j].Heading = ""
			}
		}
		t.Append(fields)
	}
	return t
}

func (r forestRow) fields(paper paperRow) []report.Field {
	cky := r.runs[segmentCKY]
	earley := r.runs[segmentEarley]
	plain := r.runs[plainUnfolding]
	shared := r.runs[sharedUnfolding]
	segmented := cky
	if !cky.finished {
		segmented = earley
	}
	fields := []report.Field{
		report.Text(r.id).As("id", "forest"),
		report.Int(r.nonterminals).As("nonterminals", "nonterminals"),
		report.Int(paper.nonterminals).As("paper_nonterminals", "paper"),
		report.Big(r.strings).As("strings", "strings"),
		report.Big(big.NewInt(paper.strings)).As("paper_strings", "paper"),
		report.Whole(r.states).As("states", "states"),
		report.Int(paper.states).As("paper_states", "paper"),
		r.parsesCell().As("parses", "parses"),

		segmented.count(segmented.segments).As("segments", "segments").Starts("The segment algorithms"),
		report.Int(paper.segments).As("paper_segments", "paper"),
		cky.count(cky.items).As("cky_items", "CKY items"),
		report.Int(paper.ckyItems).As("paper_cky_items", "paper"),
		earley.count(earley.items).As("earley_items", "Earley items"),
		report.Int(paper.earleyItems).As("paper_earley_items", "paper"),

		plain.count(plain.items).As("unfold_items", "plain unfolding: items").Starts("CKY after unfolding or enumeration"),
		shared.count(shared.states).As("shared_states", "shared unfolding: states"),
		shared.count(shared.items).As("shared_items", "items"),
		r.runs[enumeration].count(r.runs[enumeration].items).As("enumerate_items", "enumeration: items"),
	}
	return slices.Concat(fields,
		r.costFields("_ms", "Time in milliseconds", cost.milliseconds),
		r.costFields("_mib", "Memory allocated in MiB", cost.mebibytes))
}

func (r forestRow) costFields(suffix, panel string, cell func(cost) report.Cell) []report.Field {
	var fields []report.Field
	for m := range numMethods {
		fields = append(fields, cell(r.runs[m].cost).AsTimed(m.key()+suffix, m.heading()))
	}
	fields[0].Panel = panel
	return fields
}

func (r forestRow) parsesCell() report.Cell {
	switch {
	case r.parses == nil:
		return report.Missing("limit")
	case r.parses.Sign() < 0:
		return report.Text("inf")
	default:
		return report.Big(r.parses)
	}
}

// findings puts the paper's conclusions to the rows.
func findings(rows []forestRow) string {
	fewerThan := func(rival method) int {
		wins := 0
		for _, row := range rows {
			if x, y := row.runs[segmentCKY], row.runs[rival]; x.finished && (!y.finished || x.items < y.items) {
				wins++
			}
		}
		return wins
	}
	return fmt.Sprintf("Segment CKY has fewer items than Earley on %d of %d forests (in the paper, 5 of 6), "+
		"fewer than enumeration on %d, fewer than plain unfolding on %d, and fewer than shared unfolding on %d.",
		fewerThan(segmentEarley), len(rows), fewerThan(enumeration), fewerThan(plainUnfolding), fewerThan(sharedUnfolding))
}
