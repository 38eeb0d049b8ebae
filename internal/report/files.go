package report

import "io"

// Format is a way to write a table.
type Format struct {
	Name, Extension string
	Write           func(Table) string
}

// Formats returns every format, text first.
func Formats() []Format {
	return []Format{
		{Name: "text", Extension: ".txt", Write: Table.Text},
		{Name: "csv", Extension: ".csv", Write: Table.CSV},
		{Name: "markdown", Extension: ".md", Write: Table.Markdown},
		{Name: "latex", Extension: ".tex", Write: Table.LaTeX},
		{Name: "json", Extension: ".jsonl", Write: Table.JSON},
	}
}

// File is a table or a plot in one format.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// Files returns each table in every format, and each plot as SVG and PNG.
func (r Report) Files() (files []File) {
	for _, t := range r.Tables {
		for _, format := range Formats() {
			files = append(files, File{Name: t.Name + format.Extension, Write: func(w io.Writer) error {
				_, err := io.WriteString(w, format.Write(t))
				return err
			}})
		}
	}
	for _, p := range r.Plots {
		files = append(files, File{Name: p.Name + ".svg", Write: p.WriteSVG}, File{Name: p.Name + ".png", Write: p.WritePNG})
	}
	return files
}
