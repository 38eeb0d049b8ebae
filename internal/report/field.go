package report

// Field is a cell with its column, so that one list says both what a row holds and how it is headed.
type Field struct {
	Column
	Cell
}

// As puts the cell under a key, and under a heading unless that is empty.
func (c Cell) As(key, heading string) Field {
	return Field{Column: Column{Key: key, Heading: heading}, Cell: c}
}

// AsTimed is [Cell.As] for a value that differs from run to run.
func (c Cell) AsTimed(key, heading string) Field {
	return Field{Column: Column{Key: key, Heading: heading, Timed: true}, Cell: c}
}

// Starts makes the field the first of a panel.
func (f Field) Starts(panel string) Field {
	f.Panel = panel
	return f
}

// Append adds a row. All rows must have the same columns.
func (t *Table) Append(fields []Field) {
	columns, row := make([]Column, len(fields)), make([]Cell, len(fields))
	for i, field := range fields {
		columns[i], row[i] = field.Column, field.Cell
	}
	t.Columns = columns
	t.Rows = append(t.Rows, row)
}
