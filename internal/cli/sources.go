package cli

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
)

// source is one thing in a file that may hold inputs or a grammar.
type source struct {
	id   string
	load func() (content, error)
}

// content is a grammar if it has one, and otherwise an input. A forest in the grammar notation is a grammar.
type content struct {
	espalier.Input
	grammar *espalier.Grammar
	// notation is the text of the grammar.
	notation []byte
}

func failedSource(id string, err error) source {
	return source{id: id, load: func() (content, error) { return content{}, err }}
}

// sniff decodes a file and returns its beginning without using that up.
func sniff(r io.Reader, name string) (in *bufio.Reader, head []byte, err error) {
	decoded, err := text.Decode(r)
	if err != nil {
		return nil, nil, text.InFile(name, err)
	}
	in = bufio.NewReaderSize(decoded, filekind.HeadSize)
	head, err = in.Peek(filekind.HeadSize)
	if err != nil && err != io.EOF { //nolint:errorlint // a reader returns io.EOF itself
		// Peek has taken the fault, which must come again after what was read before it.
		in = bufio.NewReader(io.MultiReader(bytes.NewReader(head), failingReader{err: err}))
	}
	return in, head, nil
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

// readsAsInputs reports whether a file that could hold a model is read as inputs.
func (f *inputFlags) readsAsInputs(kind filekind.Kind, head []byte) bool {
	return f.Format != "" || kind == filekind.Input || kind == filekind.Sentences ||
		kind == filekind.Rules && len(f.Ignore) > 0 || ctc.Detect(head, f.Matrix.Labels)
}

// orSentences adds a way out for bracketed sentences, such as ( a + b ), that were taken for a TAG.
func orSentences(err error, name string, kind filekind.Kind) error {
	if kind != filekind.TAG || batch.IsLimit(err) || strings.Contains(strings.ToLower(filepath.Base(name)), ".tag") {
		return err
	}
	return fmt.Errorf("%w; if the file holds sentences, give --from text", err)
}

// sources yields the grammar or the inputs of a file, whose kind is told by kindOf.
func (f *inputFlags) sources(
	r io.Reader, name string, o espalier.GrammarOptions, kindOf func([]byte, string) filekind.Kind,
) iter.Seq[source] {
	return func(yield func(source) bool) {
		in, head, err := sniff(r, name)
		if err != nil {
			yield(failedSource(text.Stem(name), err))
			return
		}
		kind := kindOf(head, name)
		if !f.readsAsInputs(kind, head) {
			yield(grammarSource(in, name, kind, o))
			return
		}
		for entry := range f.readInPlaceOfModel(in, head, name) {
			load := func() (content, error) {
				if o.Start != "" {
					return content{}, &text.Error{
						File:   name,
						Cause:  "this is read as an input, which has no start symbol to choose",
						Remedy: "leave out --start, or --from and --ignore",
					}
				}
				input, err := entry.Load()
				return content{Input: input}, err
			}
			if !yield(source{id: entry.ID, load: load}) {
				return
			}
		}
	}
}

func grammarSource(r io.Reader, name string, kind filekind.Kind, o espalier.GrammarOptions) source {
	if kind == filekind.ARPA {
		return failedSource(text.Stem(name), &text.Error{
			File:   name,
			Cause:  "this is an n-gram model, not an input or a grammar",
			Remedy: "use it with rescore --lm",
		})
	}
	notation, err := filekind.ReadAll(r, name)
	if err != nil {
		return failedSource(text.Stem(name), err)
	}
	return source{id: text.Stem(name), load: func() (content, error) {
		g, err := espalier.ReadGrammar(bytes.NewReader(notation), name, o)
		if err != nil {
			return content{}, orSentences(err, name, kind)
		}
		c := content{Input: espalier.Input{Warnings: g.Warnings}, grammar: g, notation: notation}
		for _, defect := range g.Defects() {
			c.Warnings = append(c.Warnings, name+": "+defect)
		}
		return c, nil
	}}
}
