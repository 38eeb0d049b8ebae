package experiments

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/corpora"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/report"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/wer"
)

// SampleWER is [WER] on corpora/english, and the sentences that are wrong in corpora/ocr
// and corpora/commands without and with their grammars.
func SampleWER(ctx context.Context) (report.Report, error) {
	m, err := sampleModel("english/grammar.pcfg")
	if err != nil {
		return report.Report{}, err
	}
	references, err := readSample("english/references.txt", wer.ReadReferences)
	if err != nil {
		return report.Report{}, err
	}
	r, err := WER(ctx, m, sampleInputs("english/lattices/*"), references)
	if err != nil {
		return report.Report{}, err
	}
	t, err := beforeAndAfter(ctx)
	r.Tables = append(r.Tables, t)
	return withNote(r, "These lattices are made up, so the rates say nothing about real speech."), err
}

func beforeAndAfter(ctx context.Context) (report.Table, error) {
	t := report.Table{Name: "wer-samples", Title: "Sentences wrong, before and after", Notes: []string{
		"Before is greedy decoding, or the speech recogniser's own answer. Spaces are ignored. " +
			"The images and the speech are synthetic, and the cost was chosen on this speech.",
	}}
	ocr, err := scoreOCR(ctx)
	if err != nil {
		return t, err
	}
	commands, err := scoreCommands(ctx)
	if err != nil {
		return t, err
	}
	t.Append(wrongFields("OCR matrices", ocr))
	t.Append(wrongFields("spoken commands, --fuzzy 60", commands))
	return t, nil
}

func wrongFields(sample string, rows []utterance) []report.Field {
	return []report.Field{
		report.Text(sample).As("sample", "sample"),
		report.Int(len(rows)).As("inputs", "inputs"),
		report.Int(tallyOf(rows, bestOf).wrongIgnoringSpaces).As("wrong_before", "recogniser alone"),
		report.Int(tallyOf(rows, modelledOf).wrongIgnoringSpaces).As("wrong_after", "with the grammar"),
	}
}

func scoreOCR(ctx context.Context) ([]utterance, error) {
	labels, err := readSample("ocr/labels.json", ctc.ReadLabels)
	if err != nil {
		return nil, err
	}
	inputs := sampleInputsWith("ocr/commands/*", format.Options{Matrix: ctc.Options{Labels: labels}})
	return scoreSample(ctx, "ocr/commands.cfg", espalier.Options{}, inputs, "ocr/references.txt")
}

// scoreCommands puts the recogniser's answers in place of the best paths, which lack its language model
// and are far worse.
func scoreCommands(ctx context.Context) ([]utterance, error) {
	const letterCost = 60 // chosen on the set that the sample is taken from
	inputs := sampleInputs("commands/lattices/c*")
	rows, err := scoreSample(ctx, "commands/home.gram", espalier.Options{Fuzzy: letterCost}, inputs,
		"commands/references.txt")
	if err != nil {
		return nil, err
	}
	answers, err := readSample("commands/recogniser.txt", wer.ReadReferences)
	for i, u := range rows {
		rows[i].best = hypothesis{words: answers[u.id], sameLetters: sameLetters(u.reference, answers[u.id])}
	}
	return rows, err
}

func scoreSample(
	ctx context.Context, grammar string, o espalier.Options, inputs Inputs, referencesPath string,
) ([]utterance, error) {
	g, err := sampleGrammar(grammar)
	if err != nil {
		return nil, err
	}
	s := &scorer{Model: Model{HasGrammar: true}}
	s.Parser, err = espalier.NewParser(g, nil, o)
	if err != nil {
		return nil, err
	}
	s.references, err = readSample(referencesPath, wer.ReadReferences)
	if err != nil {
		return nil, err
	}
	rows, failures, err := s.scoreEach(ctx, inputs)
	return rows, errors.Join(append(failures, err)...)
}

func readSample[T any](path string, read func(io.Reader, string) (T, []string, error)) (value T, err error) {
	content, err := fs.ReadFile(corpora.FS(), path)
	if err == nil {
		value, _, err = read(bytes.NewReader(content), path)
	}
	return value, err
}
