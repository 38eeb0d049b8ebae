// Package convert writes inputs in another format, and grammars in another
// form. It unfolds, compresses or lists as the format needs, and keeps
// sentences and scores unless an option changes them.
package convert

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/tool/convert"
	"github.com/espalier/espalier/lattice/format"
)

// The forms of a grammar, which [Options].To takes beside the formats of package format.
const (
	CFG        format.Format = convert.CFG        // plain context-free rules
	Reduced    format.Format = convert.Reduced    // without useless rules
	Binary     format.Format = convert.Binary     // at most two symbols a rule
	CNF        format.Format = convert.CNF        // Chomsky normal form
	TAG        format.Format = convert.TAG        // elementary trees
	Lang       format.Format = convert.Lang       // Lang's rules for a TAG
	LangBinary format.Format = convert.LangBinary // their binary form
)

// Options says what to write, and what to change on the way.
type Options struct {
	To format.Format
	// Beam first drops what scores that much below the best.
	Beam *float64
	// RemoveEmpty removes empty arcs. Determinize also keeps one path for each
	// sentence, and Minimize does so with the fewest states.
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

// Writer writes one file. Lists, SLF, Kaldi and PLF hold any number of inputs, and the other formats one.
type Writer struct {
	inner   *convert.Writer
	written bool
}

// NewWriter starts a file. It refuses options that would have no effect.
func NewWriter(out io.Writer, o Options, form format.WriteOptions) (*Writer, error) {
	if err := convert.Options(o).Check(); err != nil {
		return nil, err
	}
	inner, err := convert.NewWriter(out, convert.Options(o), form)
	if err != nil {
		return nil, err
	}
	return &Writer{inner: inner}, nil
}

// WriteInput converts a lattice, forest or matrix. The id is used by the formats that have one.
func (w *Writer) WriteInput(ctx context.Context, id string, in espalier.Input) error {
	isMatrix := in.Matrix != nil && in.Matrix.Alphabet() != nil
	if !isMatrix && (in.Lattice == nil) == (in.Forest == nil) {
		return errors.New("an input must have either a lattice or a forest, or else a matrix")
	}
	if in.Lattice != nil {
		if err := in.Lattice.Validate(); err != nil {
			return err
		}
	}
	return w.write(func() error { return w.inner.WriteInput(ctx, id, in) })
}

// WriteGrammar converts a grammar of any kind. As a lattice or list it is the set of its sentences.
func (w *Writer) WriteGrammar(ctx context.Context, id string, g *espalier.Grammar) error {
	if err := convert.CheckGrammar(g); err != nil {
		return err
	}
	return w.write(func() error { return w.inner.WriteGrammar(ctx, id, g) })
}

// write runs a conversion if the file has room for it.
func (w *Writer) write(conversion func() error) error {
	if w.written && convert.HoldsOne(w.inner.To) {
		return fmt.Errorf("a file of the format %s holds only one input or grammar; start another", w.inner.To)
	}
	if err := conversion(); err != nil {
		return err
	}
	w.written = true
	return nil
}

// Close writes the word table, if one was asked for. It does not close the file.
func (w *Writer) Close() error { return w.inner.Close() }

// Plain returns a grammar of any kind as context-free rules with the same
// sentences and scores. It fails on a TAG that needs adjunction.
func Plain(ctx context.Context, g *espalier.Grammar) (*cfg.Grammar, error) {
	if err := convert.CheckGrammar(g); err != nil {
		return nil, err
	}
	return convert.Plain(ctx, g)
}
