package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text returns the table in aligned columns, for a terminal.
func (t Table) Text() string {
	var out strings.Builder
	for _, panel := range t.panels() {
		out.WriteString(oneLine(panel.Title) + "\n\n")
		for _, row := range panel.aligned(oneLine) {
			out.WriteString(strings.TrimRight(strings.Join(row, "  "), " ") + "\n")
		}
		out.WriteString("\n")
	}
	for _, note := range t.Notes {
		out.WriteString(wrap(oneLine(note)) + "\n\n")
	}
	return strings.TrimSuffix(out.String(), "\n")
}

// aligned returns the grid with each column padded to one width.
func (t Table) aligned(escape func(string) string) [][]string {
	grid := t.grid(escape)
	for i := range t.Columns {
		width := 0
		for _, row := range grid {
			width = max(width, utf8.RuneCountInString(row[i]))
		}
		if t.isText(i) {
			width = -width
		}
		for _, row := range grid {
			row[i] = fmt.Sprintf("%*s", width, row[i])
		}
	}
	return grid
}

// oneLine keeps a file's name from breaking a row or steering a terminal.
func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

func wrap(paragraph string) string {
	const width = 100
	var lines []string
	for word := range strings.FieldsSeq(paragraph) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

// Markdown returns the table in GitHub's Markdown.
func (t Table) Markdown() string {
	var out strings.Builder
	for _, panel := range t.panels() {
		out.WriteString("**" + escapeMarkdown(panel.Title) + "**\n\n")
		for i, row := range panel.grid(escapeMarkdown) {
			out.WriteString("| " + strings.Join(row, " | ") + " |\n")
			if i == 0 {
				out.WriteString("|" + panel.alignments(" --- |", " ---: |") + "\n")
			}
		}
		out.WriteString("\n")
	}
	for _, note := range t.Notes {
		out.WriteString(escapeMarkdown(note) + "\n\n")
	}
	return strings.TrimSuffix(out.String(), "\n")
}

func (t Table) alignments(left, right string) string {
	var out strings.Builder
	for i := range t.Columns {
		if t.isText(i) {
			out.WriteString(left)
		} else {
			out.WriteString(right)
		}
	}
	return out.String()
}

func escapeMarkdown(s string) string {
	var out strings.Builder
	for _, r := range oneLine(s) {
		if strings.ContainsRune("\\`*_[]<>|~&$", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

// LaTeX returns one table environment for each panel. They need no package.
func (t Table) LaTeX() string {
	var out strings.Builder
	for i, panel := range t.panels() {
		fmt.Fprintf(&out, "\\begin{table}\n\\centering\\footnotesize\\setlength{\\tabcolsep}{3pt}\n\\caption{%s}\n",
			escapeLaTeX(panel.Title))
		fmt.Fprintf(&out, "\\begin{tabular}{%s}\n\\hline\n", panel.alignments("l", "r"))
		for j, row := range panel.aligned(escapeLaTeX) {
			out.WriteString(strings.Join(row, " & ") + " \\\\\n")
			if j == 0 {
				out.WriteString("\\hline\n")
			}
		}
		out.WriteString("\\hline\n\\end{tabular}\n")
		if i == 0 && len(t.Notes) > 0 {
			fmt.Fprintf(&out, "\n\\smallskip %s\n", escapeLaTeX(strings.Join(t.Notes, " ")))
		}
		out.WriteString("\\end{table}\n")
	}
	return out.String()
}

func escapeLaTeX(s string) string {
	// A row that began with [ or * would be read as an argument of the \\ before it.
	return strings.NewReplacer(
		`\`, `\textbackslash{}`, `^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`,
		`<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`, `[`, `{[}`, `*`, `{*}`,
		`&`, `\&`, `%`, `\%`, `$`, `\$`, `#`, `\#`, `_`, `\_`, `{`, `\{`, `}`, `\}`,
	).Replace(oneLine(s))
}
