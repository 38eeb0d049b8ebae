// Package render prints records. Each form has a file of its own, and a line in [Forms].
package render

import (
	"context"
	"slices"

	"github.com/espalier/espalier/internal/cli/flagnames"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/engine/budget"
)

// Form is one way to print a record.
type Form struct {
	// Name is the value of --to that chooses the form.
	Name string
	// Flags lists those that add to a result and whose addition the form shows. It is not used if Whole is set.
	Flags []string
	// Whole says that the form has a place for every field, the message included.
	Whole bool
	write func(record.Record) ([]byte, error)
}

// Posteriors names the form that is a lattice, which the command writes in place of the record.
const Posteriors = "posteriors"

// Text is the form for people.
func Text() Form { return Form{Whole: true, write: writeText} }

// JSON is the form for programs.
func JSON() Form { return Form{Whole: true, write: writeJSON} }

// Forms returns the forms of --to.
func Forms() []Form {
	return []Form{
		{Name: "kaldi-text", write: writeKaldiText},
		{Name: "trn", write: writeTRN},
		{Name: "ctm", Flags: []string{"confidence"}, write: writeCTM},
		{Name: "nbest", Flags: []string{"k", "unique", "sample", "features"}, write: writeNBest},
		{Name: PTB, Flags: []string{"decode"}, write: writePTB},
		{Name: Posteriors, write: func(record.Record) ([]byte, error) { return nil, nil }},
	}
}

// Named returns the form of --to with that name, if there is one.
func Named(name string) (Form, bool) {
	for _, form := range Forms() {
		if form.Name == name {
			return form, true
		}
	}
	return Form{}, false
}

// Copies is how many times over the output is in memory while buffers grow.
const Copies = 4

// Write prints a record within the limits of ctx. Its messages then name flags, not the library's options.
func (f Form) Write(ctx context.Context, r record.Record) (printed []byte, err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	size := 0
	for i := range r.Best {
		size += r.Best[i].Bytes()
	}
	meter.Reserve(Copies * int64(size))

	r.Message = flagnames.Translate(r.Message)
	r.Defects = slices.Clone(r.Defects)
	for i, defect := range r.Defects {
		r.Defects[i] = flagnames.Translate(defect)
	}
	printed, err = f.write(r)
	meter.Spend(size)
	return printed, err
}
