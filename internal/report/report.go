// Package report holds the tables and plots of an experiment, and writes them
// as text, CSV, JSON, Markdown and LaTeX, and as SVG and PNG.
package report

import "slices"

// Report is the outcome of one or more experiments.
type Report struct {
	Tables []Table
	Plots  []Plot
	// Failures says why inputs were left out. One bad input does not stop the others.
	Failures []error
}

// Table is a grid of results. CSV and JSON have it whole; the formats for
// people cut it into panels that fit a page.
type Table struct {
	Name    string // for files, and the "table" field of JSON
	Title   string
	Columns []Column
	Rows    [][]Cell
	Notes   []string
	// Detail marks a table that is too long to read, such as the points of a plot.
	Detail bool
}

// Column describes one column of a table.
type Column struct {
	Key string // in CSV and JSON
	// Heading is for people; without one, they are not shown the column.
	Heading string
	// Panel, if set, starts a new panel with that title. The table's first column is repeated in it.
	Panel string
	// Timed marks times and memory, which differ from run to run.
	Timed bool
}

// WithoutTimes returns the part of the report that is the same on every machine.
func (r Report) WithoutTimes() Report {
	steady := Report{Failures: r.Failures}
	steady.Plots = slices.DeleteFunc(slices.Clone(r.Plots), func(p Plot) bool { return p.Timed })
	for _, t := range r.Tables {
		var kept []int
		for i, column := range t.Columns {
			if !column.Timed {
				kept = append(kept, i)
			}
		}
		steady.Tables = append(steady.Tables, t.project(kept))
	}
	return steady
}

// project returns the table with only the given columns.
func (t Table) project(columns []int) Table {
	rows := make([][]Cell, len(t.Rows))
	for i, row := range t.Rows {
		rows[i] = choose(row, columns)
	}
	t.Columns, t.Rows = choose(t.Columns, columns), rows
	return t
}

func choose[T any](from []T, indices []int) []T {
	chosen := make([]T, len(indices))
	for i, index := range indices {
		chosen[i] = from[index]
	}
	return chosen
}

// panels cuts the table up for people. Each panel has its own title.
func (t Table) panels() []Table {
	titles, groups := []string{t.Title}, [][]int{nil}
	for i, column := range t.Columns {
		if column.Panel != "" {
			titles = append(titles, column.Panel)
			groups = append(groups, []int{0})
		}
		last := len(groups) - 1
		if column.Heading != "" {
			groups[last] = append(groups[last], i)
		}
	}
	panels := make([]Table, len(groups))
	for i, group := range groups {
		panels[i] = t.project(group)
		panels[i].Title = titles[i]
	}
	return panels
}

// grid returns the headings and then the rows, as people are shown them.
func (t Table) grid(escape func(string) string) [][]string {
	grid := make([][]string, 1+len(t.Rows))
	for i, column := range t.Columns {
		grid[0] = append(grid[0], escape(column.Heading))
		for j, row := range t.Rows {
			grid[j+1] = append(grid[j+1], escape(row[i].shown))
		}
	}
	return grid
}

// isText reports whether a column holds words, which are set flush left.
func (t Table) isText(column int) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[column].kind == textCell })
}
