package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/lattice/format"
)

// matrices times calls of the library on one thread: the loading of matrices
// and of a lexicon, and the search of a matrix under an n-gram model.
func (b *bench) matrices() error {
	t := &table{heading: []string{"call", "ms", "exact", "beside", "its ms", "times as fast"}}
	small := slices.Concat(b.glob("ctc/ocr/commands/*"), b.glob("ctc/ocr/fields/*"), b.glob("ctc/ocr/arith/*"))
	return errors.Join(
		b.loadMatrices(t, "loading 270 OCR matrices", "labels.json", small),
		b.loadMatrices(t, "loading 8 matrices of 6,625 columns", "labels-full.json", b.glob("ctc/ocr/full/*")),
		b.loadLexicon(t),
		b.decodeSpeech(t),
	)
}

// milliseconds returns the median time of a call, after one that is not counted.
func (b *bench) milliseconds(call func() error) (float64, error) {
	var times []float64
	for range 1 + max(b.runs, 1) {
		began := time.Now()
		if err := call(); err != nil {
			return 0, err
		}
		times = append(times, 1000*time.Since(began).Seconds())
	}
	times = slices.Sorted(slices.Values(times[1:]))
	return times[len(times)/2], nil
}

func (t *table) timesRow(name, exact, rival string, ours, theirs float64) {
	t.row(name, fmt.Sprintf("%.3g", ours), exact, rival, fmt.Sprintf("%.3g", theirs), fmt.Sprintf("%.3g", theirs/ours))
}

// besideReading times a call beside the mere reading of its files.
func (b *bench) besideReading(t *table, name string, paths []string, load func(path string) error) error {
	if !b.only.MatchString(name) {
		return nil
	}
	all := func(call func(string) error) func() error {
		return func() (err error) {
			for _, path := range paths {
				err = errors.Join(err, call(path))
			}
			return err
		}
	}
	ours, err := b.milliseconds(all(load))
	if err != nil {
		return err
	}
	theirs, err := b.milliseconds(all(func(path string) error {
		_, err := os.ReadFile(path)
		return err
	}))
	t.timesRow(name, "", "`os.ReadFile`", ours, theirs)
	return err
}

func (b *bench) loadMatrices(t *table, name, labelsFile string, paths []string) error {
	labels, err := readLabels(b.data("ctc/ocr/" + labelsFile))
	if err != nil {
		return err
	}
	return b.besideReading(t, name, paths, func(path string) error {
		_, err := loadMatrix(path, ctc.Options{Labels: labels})
		return err
	})
}

func (b *bench) loadLexicon(t *table) error {
	if _, err := os.Stat(dictionary); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	return b.besideReading(t, "loading the CMU dictionary", []string{dictionary}, func(path string) error {
		_, _, err := espalier.LoadLexicon(path)
		return err
	})
}

func readLabels(path string) (*ctc.Labels, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	labels, _, err := ctc.ReadLabels(file, path)
	return labels, err
}

func loadMatrix(path string, o ctc.Options) (in espalier.Input, err error) {
	for entry := range espalier.OpenInputs(path, format.Options{Matrix: o}) {
		in, err = entry.Load()
	}
	return in, err
}

// decodeSpeech leaves out the loading, as flashlight's times do. The peer is a program that is given the
// folder of the matrices and prints a table such as its flashlight.tsv. Without one, that file's times stand in.
func (b *bench) decodeSpeech(t *table) error {
	const job = "decoding under an n-gram model: "
	if !b.only.MatchString(job) {
		return nil
	}
	rival := "flashlight at beam 50, as recorded on another machine"
	theirs, err := os.ReadFile(b.data("ctc/real/flashlight.tsv"))
	if peer, ok := b.peers["flashlight"]; ok {
		rival = "flashlight at beam 50"
		theirs, _, err = execute(peer, b.data("ctc/real"))
	}
	index, indexErr := os.ReadFile(b.data("ctc/real/index.tsv"))
	lm, _, lmErr := espalier.LoadLM(b.data("ctc/real/librispeech-pruned.arpa.gz"))
	if err := errors.Join(err, indexErr, lmErr); err != nil {
		return err
	}
	parser, err := espalier.NewParser(nil, lm, espalier.Options{FoldCase: true, LMScale: new(1 / math.Ln10)})
	if err != nil {
		return err
	}
	layouts := map[string][]string{}
	for line := range strings.Lines(string(index)) {
		row := strings.Split(line, "\t")
		layouts[row[0]] = row
	}
	for line := range strings.Lines(string(theirs)) {
		row := strings.Split(line, "\t") // id, beam, score, milliseconds, words
		if len(row) < 5 || row[1] != "50" || layouts[row[0]] == nil {
			continue
		}
		found, ours, err := b.decodeOne(parser, layouts[row[0]])
		score, scoreErr := strconv.ParseFloat(row[2], 64)
		theirTime, timeErr := strconv.ParseFloat(row[3], 64)
		if err := errors.Join(err, scoreErr, timeErr); err != nil {
			return err
		}
		const rounding = 1e-3
		if found.Empty || found.Best[0].Score < score-rounding {
			return fmt.Errorf("flashlight found a better sentence in %s", row[0])
		}
		t.timesRow(job+row[0], exactness([]result{{Exact: found.Exact}}), rival, ours, theirTime)
	}
	return nil
}

// decodeOne takes a row of index.tsv.
func (b *bench) decodeOne(parser *espalier.Parser, layout []string) (found espalier.Result, ms float64, err error) {
	labels, labelsErr := readLabels(b.data("ctc/real/" + layout[3]))
	blank, blankErr := strconv.Atoi(layout[4])
	in, err := loadMatrix(b.data("ctc/real/"+layout[0]+".npy"), ctc.Options{Labels: labels, Blank: &blank})
	if err := errors.Join(labelsErr, blankErr, err); err != nil {
		return found, 0, err
	}
	ms, err = b.milliseconds(func() (err error) {
		found, err = parser.Parse(context.Background(), in)
		return err
	})
	return found, ms, err
}
