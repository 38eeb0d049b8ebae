package experiments

import (
	"fmt"
	"strings"

	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/wer"
)

func (s *scorer) report(rows []utterance) report.Report {
	each := report.Table{Name: "wer-inputs", Title: "Word errors of each input", Detail: true}
	var sum utterance
	for _, u := range rows {
		each.Append(s.fields(u))
		sum.words += u.words
		sum.best.errors = sum.best.errors.Plus(u.best.errors)
		sum.modelled.errors = sum.modelled.errors.Plus(u.modelled.errors)
		sum.closest = sum.closest.Plus(u.closest)
	}
	t := report.Table{Name: "wer", Title: fmt.Sprintf("Word error rate (inputs: %d)", len(rows)), Notes: s.notes(rows)}
	t.Append(rateFields("best", sum.best.errors, sum.words))
	if s.Parser != nil {
		t.Append(rateFields(s.modelledPath(), sum.modelled.errors, sum.words))
	}
	t.Append(rateFields("closest", sum.closest, sum.words))
	return report.Report{Tables: []report.Table{t, each}}
}

func (s *scorer) modelledPath() string {
	if s.HasGrammar {
		return "best grammatical"
	}
	return "best rescored"
}

func rateFields(path string, e wer.Errors, words int) []report.Field {
	return []report.Field{
		report.Text(path).As("path", "path"),
		report.Int(words).As("words", "words"),
		report.Int(e.Substitutions).As("substitutions", "substituted"),
		report.Int(e.Deletions).As("deletions", "deleted"),
		report.Int(e.Insertions).As("insertions", "inserted"),
		report.Int(e.Total()).As("errors", "errors"),
		report.Float(100*float64(e.Total())/float64(words), 1).As("wer", "rate, %"),
	}
}

func (s *scorer) fields(u utterance) []report.Field {
	fields := []report.Field{
		report.Text(u.id).As("id", "input"),
		report.Int(u.words).As("words", "words"),
		report.Int(u.closest.Total()).As("closest_errors", "closest"),
		report.Int(u.best.errors.Total()).As("best_errors", "best"),
		report.Text(strings.Join(u.best.words, " ")).As("best_words", ""),
	}
	if s.Parser == nil {
		return fields
	}
	return append(fields,
		report.Int(u.modelled.errors.Total()).As("model_errors", s.modelledPath()),
		report.Text(strings.Join(u.modelled.words, " ")).As("model_words", ""),
		report.Bool(!u.modelled.missing).As("parsed", "parsed"))
}

func (s *scorer) notes(rows []utterance) (notes []string) {
	unparsed, approximate := 0, 0
	for _, u := range rows {
		if u.modelled.missing && s.Parser != nil {
			unparsed++
		}
		if !u.best.exact || !u.modelled.exact {
			approximate++
		}
	}
	note := func(count int, what string) {
		if count > 0 {
			notes = append(notes, fmt.Sprintf("%s: %d.", what, count))
		}
	}
	note(unparsed, "Inputs with no grammatical path, for which the best path stands in")
	note(approximate, "Inputs on which the search was not exact")
	note(s.unreferenced, "Inputs left out because they have no reference, such as "+text.Quote(s.firstUnreferenced))
	note(len(s.references)-len(s.seen), "References left out because they have no input")
	return notes
}
