package format

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

// ErrCannotHold matches the errors of a [Writer] about an input that its format
// cannot hold. Nothing of that input is written, and the writer remains usable.
var ErrCannotHold = errors.New("the format cannot hold the input")

type cannotHold struct{ message string }

func (e cannotHold) Error() string        { return e.message }
func (e cannotHold) Is(target error) bool { return target == ErrCannotHold }

// WriteOptions chooses among a format's forms. The zero value writes what
// [Read] reads back without options.
type WriteOptions struct {
	// Table, for Kaldi and OpenFst, has words written as numbers, and receives their table at Close.
	Table io.Writer
	// Symbols, for the same formats, has words written as their numbers in an existing table.
	Symbols *Symbols
	// Posteriors, for SLF, puts on each link the probability that a path takes it.
	Posteriors bool
	// Moses, for PLF and target graphs, writes the form that Moses reads in place of cdec's.
	// PLF then holds probabilities, and is read back with Options.Probabilities.
	Moses bool
}

// Writer writes inputs one after another, each with a single call of the
// underlying writer. It keeps paths and scores, and drops what lies on no path.
type Writer struct {
	out     io.Writer
	format  Format
	options WriteOptions
	numbers *numbering // nil if words are spelt out
	buffer  []byte
	written int
	err     error // of the underlying writer
}

// NewWriter starts a file of [SLF], [Kaldi], [PLF], [OpenFst], [NBest] or
// [TargetGraph]. OpenFst text and a target graph hold only one input.
func NewWriter(out io.Writer, format Format, o WriteOptions) (*Writer, error) {
	switch format {
	case SLF, Kaldi, PLF, OpenFst, NBest, TargetGraph, JSONLines:
	default:
		return nil, fmt.Errorf("cannot write %q; choose slf, kaldi, plf, openfst, nbest, target-graph or jsonl", format)
	}
	w := &Writer{out: out, format: format, options: o}
	if o.Table != nil || o.Symbols != nil {
		if format != Kaldi && format != OpenFst {
			return nil, fmt.Errorf("%s has no word table; only kaldi and openfst have", format)
		}
		w.numbers = newNumbering(o.Symbols)
	}
	if o.Posteriors && format != SLF {
		return nil, fmt.Errorf("%s has no place for posteriors; only slf has", format)
	}
	if o.Moses && format != PLF && format != TargetGraph {
		return nil, fmt.Errorf("%s has no form for Moses; only plf and target-graph have", format)
	}
	return w, nil
}

// Write adds an input. A target graph takes a lattice or a forest, and the other
// formats a lattice; for n-best lists see [Writer.WriteCandidates].
func (w *Writer) Write(ctx context.Context, id string, input Input) error {
	w.buffer = w.buffer[:0]
	return w.flush(w.add(ctx, id, input))
}

func (w *Writer) add(ctx context.Context, id string, input Input) error {
	switch {
	case input.Matrix != nil:
		return w.refuse("a matrix", "make a lattice of it first, as the package convert does")
	case input.Lattice == nil && input.Forest == nil:
		return errors.New("the input has neither a lattice nor a forest")
	case w.format == JSONLines:
		return w.addJSONLine(id, input)
	case w.format == NBest:
		return errors.New("an n-best list is written with WriteCandidates")
	case w.written > 0 && (w.format == OpenFst || w.format == TargetGraph):
		return w.refuse("a second input", "write a file for each, or choose kaldi, slf or plf")
	case w.format == TargetGraph && input.Forest != nil:
		return w.addTargetGraph(input.Forest)
	case w.format == TargetGraph:
		return w.addTargetGraph(input.Lattice.Forest())
	case input.Lattice == nil:
		return w.refuse("a forest", "unfold it into a lattice first")
	case w.format == SLF:
		return w.addSLF(ctx, id, oneWordANode(singleEnded(input.Lattice)))
	case w.format == PLF:
		return w.addPLF(singleEnded(input.Lattice))
	}
	return w.addAutomaton(id, input.Lattice.Trim())
}

// flush writes the buffer, unless filling it failed.
func (w *Writer) flush(err error) error {
	if w.err != nil {
		return w.err
	}
	if err != nil {
		return err
	}
	w.written++
	_, w.err = w.out.Write(w.buffer)
	return w.err
}

// NextFile says that what follows goes to another file, with the same word table.
func (w *Writer) NextFile() { w.written = 0 }

// Close writes the word table, if one was asked for. It does not close the underlying writers.
func (w *Writer) Close() error {
	if table := w.options.Table; w.err == nil && table != nil {
		w.options.Table = nil
		_, w.err = table.Write(w.numbers.table())
	}
	return w.err
}

func (w *Writer) refuse(what, remedy string) error {
	return cannotHold{message: fmt.Sprintf("%s cannot hold %s; %s", w.format, what, remedy)}
}

// checkWord refuses a word that would not be read back, in a format without escapes.
func (w *Writer) checkWord(word string, reserved bool) error {
	unwritable := func(r rune) bool { return r == 0 || r == '\ufeff' || text.IsSpace(r) && (r != ' ' || w.format != PLF) }
	switch {
	case reserved || word == "":
		return w.refuseReserved(word)
	case strings.ContainsFunc(word, unwritable) || !utf8.ValidString(word):
		return w.refuse("the word "+text.Quote(word)+", which has a space or is not text", "rename the word, or choose slf")
	}
	return nil
}

func (w *Writer) refuseReserved(word string) error {
	return w.refuse("the word "+text.Quote(word)+", which has another meaning there",
		"rename the word, or leave it out with Options.Ignore")
}

// spellings spells each word that an arc uses. The result is indexed by label + 1.
func spellings(l *lattice.Lattice, empty string, spell func(word string) (string, error)) ([]string, error) {
	spelt := make([]string, len(l.Words)+1)
	spelt[lattice.Empty+1] = empty
	for _, arc := range l.Arcs {
		if spelt[arc.Label+1] == "" {
			var err error
			spelt[arc.Label+1], err = spell(l.Words[arc.Label])
			if err != nil {
				return nil, err
			}
		}
	}
	return spelt, nil
}

// asKey makes an id fit to stand first on a line, as one field.
func asKey(id string) string {
	key := strings.Map(func(r rune) rune {
		if r == 0 || r == '|' || text.IsSpace(r) {
			return '_'
		}
		return r
	}, id)
	if key == "" || key[0] == '#' {
		return "_" + key
	}
	return key
}

func (w *Writer) put(pieces ...string) {
	for _, piece := range pieces {
		w.buffer = append(w.buffer, piece...)
	}
}

func (w *Writer) putInt(before string, n int) {
	w.buffer = strconv.AppendInt(append(w.buffer, before...), int64(n), 10)
}

// putReal writes as many digits as give back the same number.
func (w *Writer) putReal(before string, x float64) {
	w.buffer = strconv.AppendFloat(append(w.buffer, before...), plainZero(x), 'g', -1, 64)
}
