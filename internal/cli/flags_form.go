package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/cli/render"
)

func (f *resultFlags) addForms(command *cobra.Command) {
	var names []string
	for _, form := range render.Forms() {
		names = append(names, form.Name)
	}
	addChoice(command, &f.to, "to", "print results for other tools", names...)
}

func (f *resultFlags) addFeatures(command *cobra.Command) {
	command.Flags().BoolVar(&f.features, "features", false,
		"also the unscaled scores of input, grammar and n-gram model, and the length, for tuning")
}

func (f *resultFlags) form() render.Form {
	if f.json {
		return render.JSON()
	}
	if form, ok := render.Named(f.to); ok {
		return form
	}
	return render.Text()
}

// answer gives a record the form that the flags ask for.
func (f *resultFlags) answer(ctx context.Context, r record.Record) (batch.Answer, error) {
	form := f.form()
	r.ShowGap = f.showGap
	printed, err := form.Write(ctx, r)
	a := batch.Answer{Status: r.Status, Output: printed}
	// An approximate answer must say so, even in a form that has no place for a message.
	if !form.Whole && r.Message != "" && !record.Failed(r.Status) {
		a.Warnings = []string{r.ID + ": " + r.DescribeStatus()}
	}
	return a, err
}

func (f *resultFlags) answerResult(ctx context.Context, id string, result espalier.Result) (batch.Answer, error) {
	r, err := record.New(ctx, id, result)
	if err != nil {
		return batch.Answer{}, err
	}
	a, err := f.answer(ctx, r)
	a.Warnings = append(a.Warnings, result.Warnings...)
	return a, err
}
