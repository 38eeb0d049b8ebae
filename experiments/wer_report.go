package experiments

import (
	"fmt"
	"strings"

	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/wer"
)

// tally sums the errors of one way to choose a path.
type tally struct {
	errors                     wer.Errors
	words, letters             int
	letterErrors               int
	wrong, wrongIgnoringSpaces int
}

func tallyOf(rows []utterance, choose func(utterance) hypothesis) (t tally) {
	for _, u := range rows {
		h := choose(u)
		t.errors = t.errors.Plus(h.errors)
		t.words += len(u.reference)
		t.letters += len(lettersOf(u.reference))
		t.letterErrors += h.letterErrors
		if h.errors.Total() > 0 {
			t.wrong++
		}
		if !h.sameLetters {
			t.wrongIgnoringSpaces++
		}
	}
	return t
}

func bestOf(u utterance) hypothesis     { return u.best }
func modelledOf(u utterance) hypothesis { return u.modelled }
func closestOf(u utterance) hypothesis  { return hypothesis{errors: u.closest} }

func (s *scorer) report(rows []utterance) report.Report {
	each := report.Table{Name: "wer-inputs", Title: "Word errors of each input", Detail: true}
	matrices := 0
	for _, u := range rows {
		each.Append(s.fields(u))
		if u.isMatrix {
			matrices++
		}
	}
	t := report.Table{Name: "wer", Title: fmt.Sprintf("Word error rate (inputs: %d)", len(rows)), Notes: s.notes(rows)}
	own, fields := "best", rateFields
	if matrices == len(rows) {
		own, fields = "greedy", matrixFields
		if cutsOtherwise(rows) {
			t.Title = fmt.Sprintf("Wrong sentences (inputs: %d)", len(rows))
			t.Notes = append(t.Notes, "Word errors are left out, since the results and the references are spaced differently.")
			fields = letterFields
		}
	}
	t.Append(fields(own, tallyOf(rows, bestOf)))
	if s.Parser != nil {
		t.Append(fields(s.modelledPath(), tallyOf(rows, modelledOf)))
	}
	if matrices == 0 {
		t.Append(fields("closest", tallyOf(rows, closestOf)))
	}
	if s.Parser == nil || !s.HasGrammar || !s.rejects && matrices < len(rows) {
		return report.Report{Tables: []report.Table{t, each}}
	}
	return report.Report{
		Tables: []report.Table{t, rejectionTable(rows, s.maxGap), each},
		Plots:  []report.Plot{rejectionPlot(rows)},
	}
}

func (s *scorer) modelledPath() string {
	if s.HasGrammar {
		return "best grammatical"
	}
	return "best rescored"
}

func rateFields(path string, t tally) []report.Field {
	e := t.errors
	return []report.Field{
		report.Text(path).As("path", "path"),
		report.Int(t.words).As("words", "words"),
		report.Int(e.Substitutions).As("substitutions", "substituted"),
		report.Int(e.Deletions).As("deletions", "deleted"),
		report.Int(e.Insertions).As("insertions", "inserted"),
		report.Int(e.Total()).As("errors", "errors"),
		report.Float(percent(e.Total(), t.words), 1).As("wer", "rate, %"),
		report.Int(t.wrong).As("wrong_sentences", "wrong").Starts("Whole sentences"),
	}
}

func matrixFields(path string, t tally) []report.Field {
	return append(rateFields(path, t), letterFields(path, t)[1:]...)
}

// letterFields has the counts that ignore spaces, which recognisers of text often drop.
func letterFields(path string, t tally) []report.Field {
	return []report.Field{
		report.Text(path).As("path", "path"),
		report.Int(t.wrongIgnoringSpaces).As("wrong_ignoring_spaces", "wrong, ignoring spaces"),
		report.Float(percent(t.letterErrors, t.letters), 1).As("cer", "character errors, %"),
	}
}

// cutsOtherwise reports whether most results that have the right letters have other words, as under
// a grammar of single characters. A word error rate then means nothing.
func cutsOtherwise(rows []utterance) bool {
	t := tallyOf(rows, modelledOf)
	return 2*(t.wrong-t.wrongIgnoringSpaces) > len(rows)-t.wrongIgnoringSpaces
}

const gapDecimals = 4

func (s *scorer) fields(u utterance) []report.Field {
	closest := report.Int(u.closest.Total())
	if u.isMatrix {
		closest = report.Missing("-")
	}
	fields := []report.Field{
		report.Text(u.id).As("id", "input"),
		report.Int(len(u.reference)).As("words", "words"),
		closest.As("closest_errors", "closest"),
		report.Int(u.best.errors.Total()).As("best_errors", "best"),
		report.Text(strings.Join(u.best.words, " ")).As("best_words", ""),
	}
	if s.Parser == nil {
		return fields
	}
	gap := report.Float(u.parsed.gap, gapDecimals)
	if u.parsed.missing {
		gap = report.Missing("-")
	}
	return append(fields,
		report.Int(u.modelled.errors.Total()).As("model_errors", s.modelledPath()),
		report.Text(strings.Join(u.modelled.words, " ")).As("model_words", ""),
		report.Bool(!u.parsed.missing).As("parsed", "parsed"),
		gap.As("gap", ""))
}

func (s *scorer) notes(rows []utterance) (notes []string) {
	var unparsed, rejected, approximate int
	for _, u := range rows {
		if u.parsed.missing && s.Parser != nil {
			unparsed++
		}
		if u.parsed.rejected {
			rejected++
		}
		if !u.best.exact || !u.parsed.exact {
			approximate++
		}
	}
	note := func(count int, what string) {
		if count > 0 {
			notes = append(notes, fmt.Sprintf("%s: %d.", what, count))
		}
	}
	note(unparsed, "Inputs with no grammatical path, for which the best path stands in")
	note(rejected, "Inputs that --max-gap rejects, for which the best path stands in")
	note(approximate, "Inputs on which the search was not exact")
	note(s.unreferenced, "Inputs left out because they have no reference, such as "+text.Quote(s.firstUnreferenced))
	note(len(s.references)-len(s.seen), "References left out because they have no input")
	return notes
}
