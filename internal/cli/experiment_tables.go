package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/cli/output"
	"github.com/espalier/espalier/internal/report"
)

// tableFlags say how an experiment's tables and plots are written.
type tableFlags struct {
	to, folder            string
	json, detail, noTimes bool
	format                report.Format // once prepared
	printed               bool
}

func (f *tableFlags) add(command *cobra.Command) {
	var names []string
	for _, format := range report.Formats() {
		names = append(names, format.Name)
	}
	flags := command.Flags()
	f.to = names[0]
	addChoice(command, &f.to, "to", "print tables as", names...)
	flags.BoolVar(&f.json, "json", false, "one JSON object a row; the same as --to json")
	flags.BoolVar(&f.detail, "detail", false,
		"also print the long tables: the points of each curve, the errors of each input")
	flags.BoolVar(&f.noTimes, "no-times", false,
		"leave out times and memory, so that the output is the same on every machine")
	flags.StringVarP(&f.folder, "output", "o", "",
		"also write each table in every format, and each plot as SVG and PNG, into `FOLDER`")
}

// prepare checks the flags and makes the folder, so that a long run does not fail at its end.
func (f *tableFlags) prepare() error {
	if f.json && f.to != "text" && f.to != "json" {
		return misuse("--json and --to " + f.to + " ask for different formats; choose one")
	}
	if f.json {
		f.to = "json"
	}
	for _, format := range report.Formats() {
		if format.Name == f.to {
			f.format = format
		}
	}
	if f.folder == "" {
		return nil
	}
	return output.DescribeError(os.MkdirAll(f.folder, 0o777))
}

// show prints a report and saves it, but never over one of the files it was made from.
func (f *tableFlags) show(ctx context.Context, a *app, r report.Report, sources ...string) error {
	if f.noTimes {
		r = r.WithoutTimes()
	}
	for _, failure := range r.Failures {
		a.complain(failure.Error())
	}
	for _, t := range r.Tables {
		if f.detail || !t.Detail {
			if err := f.print(a.stdout, t); err != nil {
				return err
			}
		}
	}
	if f.folder == "" {
		return nil
	}
	for _, file := range r.Files() {
		path := filepath.Join(f.folder, file.Name)
		if err := refuseOverwriting(path, sources...); err != nil {
			return err
		}
		if err := a.writeWhole(ctx, path, file.Write); err != nil {
			return err
		}
	}
	return nil
}

func (f *tableFlags) print(out io.Writer, t report.Table) error {
	text := f.format.Write(t)
	if f.printed && f.to != "json" {
		text = "\n" + text
	}
	f.printed = true
	_, err := io.WriteString(out, text)
	return output.DescribeError(err)
}
