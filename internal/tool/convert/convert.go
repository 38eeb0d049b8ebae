// Package convert takes an input or a grammar to the shape that a format needs,
// and writes it. The algorithms are those of lattice, nonrec, cfg and tag.
package convert

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
	"github.com/espalier/espalier/semiring"
)

// MaxListed bounds a list of all candidates, which is sorted in memory. Longer
// lists are nearly always asked for by mistake, and K lifts the limit.
const MaxListed = 1_000_000

// Options says what to write, and what to change on the way.
type Options struct {
	To format.Format
	// Beam first drops what scores that much below the best.
	Beam                               *float64
	RemoveEmpty, Determinize, Minimize bool
	// Sum gives paths that are merged their summed weight, not the best one's.
	Sum bool
	// Push divides the weight of every derivation by their total. Normalize does
	// the same, except to a grammar, whose nonterminals it scales one by one.
	Push, Normalize bool
	// K and Unique choose the candidates of a list. With a K of 0 it has all.
	K      int
	Unique bool
	// NLTK renames what NLTK cannot read, and fails where that is not enough.
	NLTK bool
	// ByLabel writes a matrix with an arc for each frame, which reads a label, in place of its words.
	ByLabel bool
}

// Writer writes conversions one after another.
type Writer struct {
	Options
	out io.Writer
	// inputs writes the formats that package format knows, and is otherwise nil.
	inputs *format.Writer
}

// NewWriter starts a file.
func NewWriter(out io.Writer, o Options, form format.WriteOptions) (w *Writer, err error) {
	w = &Writer{Options: o, out: out}
	if !IsGrammar(o.To) && o.To != format.Forest && o.To != format.Text {
		w.inputs, err = format.NewWriter(out, o.To, form)
	}
	return w, err
}

// Close writes the word table, if one was asked for.
func (w *Writer) Close() error {
	if w.inputs == nil {
		return nil
	}
	return w.inputs.Close()
}

// IsList reports whether a format lists candidates one by one.
func IsList(to format.Format) bool { return to == format.NBest || to == format.Text }

// HoldsOne reports whether a file of a format has room for only one input.
func HoldsOne(to format.Format) bool {
	return !IsList(to) && to != format.SLF && to != format.Kaldi && to != format.PLF && to != format.JSONLines
}

// WriteInput converts an input. Its forest may have cycles where the format has a use for them.
func (w *Writer) WriteInput(ctx context.Context, id string, in espalier.Input) (err error) {
	unique := w.Unique || in.Matrix != nil // as a sentence has countless alignments
	if in.Matrix != nil {
		in, err = w.fromMatrix(ctx, in.Matrix)
	} else if w.ByLabel {
		err = errNoLabels
	}
	if err == nil {
		in, err = w.simplify(ctx, in)
	}
	if err != nil {
		return err
	}
	if IsGrammar(w.To) {
		return w.writeForestAsGrammar(ctx, in.AsForest())
	}
	in, err = w.reshape(ctx, in)
	if err != nil {
		return err
	}
	switch normalize := w.Normalize || w.Push; {
	case normalize && in.Forest != nil:
		in.Forest, _, err = push(ctx, in.Forest)
	case normalize:
		in.Lattice, err = normalizeLattice(ctx, in.Lattice)
	}
	switch {
	case err != nil:
		return err
	case IsList(w.To):
		return w.writeList(ctx, id, in.AsForest(), unique)
	case w.To == format.Forest:
		return w.writeCFG(cfg.FromForest(in.Forest))
	}
	w.inputs.NextFile()
	return w.inputs.Write(ctx, id, in)
}

func (o Options) simplifies() bool {
	return o.Beam != nil || o.RemoveEmpty || o.Determinize || o.Minimize
}

// simplify prunes, and merges paths.
func (o Options) simplify(ctx context.Context, in espalier.Input) (_ espalier.Input, err error) {
	ring := semiring.Viterbi
	if o.Sum {
		ring = semiring.Log
	}
	f, l := in.Forest, in.Lattice
	if o.Beam != nil && f != nil {
		f, err = f.Prune(ctx, *o.Beam)
	} else if o.Beam != nil {
		l, err = l.Prune(ctx, *o.Beam)
	}
	switch {
	case err != nil || !o.RemoveEmpty && !o.Determinize && !o.Minimize:
		return espalier.Input{Forest: f, Lattice: l}, err
	case f != nil && (o.Determinize || o.Minimize):
		err = checkUnfoldable(f)
		if err == nil {
			l, err = nonrec.UnfoldMinimal(ctx, f, ring)
		}
	case o.Minimize:
		l, err = l.Minimize(ctx, ring)
	case o.Determinize:
		l, err = l.Determinize(ctx, ring)
	default:
		l, err = asLattice(ctx, f, l)
		if err == nil {
			l, err = l.RemoveEmpty(ctx, ring)
		}
	}
	return espalier.Input{Lattice: l}, err
}

// reshape gives a forest to the formats of forests, and a lattice to those of lattices.
func (o Options) reshape(ctx context.Context, in espalier.Input) (_ espalier.Input, err error) {
	switch {
	case IsList(o.To) || o.To == format.JSONLines && in.Forest == nil:
	case o.To != format.Forest && o.To != format.JSONLines && o.To != format.TargetGraph:
		l, err := asLattice(ctx, in.Forest, in.Lattice)
		return espalier.Input{Lattice: l}, err
	case in.Forest != nil:
		err = checkUnfoldable(in.Forest)
	default:
		f, err := nonrec.Compress(ctx, in.Lattice)
		return espalier.Input{Forest: f}, err
	}
	return in, err
}

func asLattice(ctx context.Context, f *forest.Forest, l *lattice.Lattice) (*lattice.Lattice, error) {
	if f == nil {
		return l, nil
	}
	if err := checkUnfoldable(f); err != nil {
		return nil, err
	}
	return nonrec.Unfold(ctx, f)
}

var errAdjoins = errors.New("this needs adjunction, which only a TAG has; " +
	"choose Options.To=tag, or Options.To=nbest for its best sentences")

func checkUnfoldable(f *forest.Forest) error {
	switch {
	case f.Adjoins():
		return errAdjoins
	case f.Cyclic():
		return fmt.Errorf("the rules are recursive (%s), and only finitely many candidates can be written so; "+
			"Options.To=cfg keeps them a grammar, and Options.To=nbest Options.K=N lists the best sentences",
			strings.Join(f.Cycle(), " -> "))
	}
	return nil
}

func (w *Writer) writeList(ctx context.Context, id string, f *forest.Forest, unique bool) error {
	o := w.Options
	o.Unique = unique
	candidates, err := o.candidates(ctx, f)
	if err != nil {
		return err
	}
	if w.To == format.NBest {
		return w.inputs.WriteCandidates(id, candidates)
	}
	var lines []byte
	for _, c := range candidates {
		for i, word := range c.Words {
			c.Words[i] = strings.Join(strings.Fields(word), "_")
		}
		lines = append(lines, strings.Join(c.Words, " ")...)
		lines = append(lines, '\n')
	}
	if len(candidates) == 0 && w.K == 1 {
		lines = []byte("\n") // one line for each input
	}
	_, err = w.out.Write(lines)
	return err
}

func (o Options) candidates(ctx context.Context, f *forest.Forest) (candidates []format.Candidate, err error) {
	k := o.K
	if k == 0 {
		k, err = o.countAll(ctx, f)
		if err != nil || k == 0 {
			return nil, err
		}
	}
	best, err := f.KBest(ctx, k, o.Unique)
	for _, d := range best {
		candidates = append(candidates, format.Candidate{Words: d.Words(), Score: d.Score()})
	}
	return candidates, err
}

// countAll returns at least the length of the whole list, if that is within the limit.
func (o Options) countAll(ctx context.Context, f *forest.Forest) (int, error) {
	fits := func(count *big.Int) bool { return count != nil && count.Cmp(big.NewInt(MaxListed)) <= 0 }
	count, err := f.Count(ctx)
	if err == nil && !fits(count) && o.Unique && checkUnfoldable(f) == nil {
		var sentences *lattice.Lattice
		sentences, err = nonrec.UnfoldMinimal(ctx, f, semiring.Viterbi)
		if err == nil {
			count, err = sentences.Forest().Count(ctx)
		}
	}
	switch {
	case err != nil:
		return 0, err
	case count == nil:
		return 0, budget.TooLarge("there are infinitely many candidates; choose the best N with Options.K=N")
	case !fits(count):
		cause := fmt.Sprintf("there are %.3g candidates, more than the limit of %d for listing all",
			new(big.Float).SetInt(count), MaxListed)
		return 0, budget.TooLarge(cause + "; choose the best N with Options.K=N")
	}
	return int(count.Int64()), nil
}
