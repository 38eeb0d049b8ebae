package espalier

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/cfg/metadet"
	"github.com/espalier/espalier/cfg/stg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/fsg"
	"github.com/espalier/espalier/internal/text/grammarkind"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/tag"
)

// Grammar is a grammar of any kind. Exactly one of its first four fields is set.
type Grammar struct {
	CFG       *cfg.Grammar
	Extended  *stg.Grammar // regular right sides, ID/LP rules, constraints or JSGF
	TAG       *tag.Grammar
	Automaton *metadet.Automaton
	// Warnings are about the file. See also [Grammar.Defects].
	Warnings []string
}

// GrammarOptions says what a grammar's file does not.
type GrammarOptions struct {
	// Start replaces the start symbol.
	Start string
	// Lemmas and Morphs are the paths of the lexicon of an XMG grammar, and Lemmas
	// that of a Berkeley, BitPar or disco-dop one. By default they are looked for in its folder.
	Lemmas, Morphs string
	// Input is used when the file is a decoder's forest or a lattice.
	Input format.Options
}

// LoadGrammar reads the grammar in a file. See [ReadGrammar].
func LoadGrammar(path string, o GrammarOptions) (*Grammar, error) {
	file, err := filekind.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ReadGrammar(file, path, o)
}

// ReadGrammar reads a grammar whose kind it tells from the content: NLTK's notation
// or its extensions, JSGF, SRGS, Sphinx's FSG, a TAG, XMG's XML, the text of the
// Berkeley Parser, BitPar or disco-dop, or a meta-deterministic automaton. A lattice
// or decoder's forest is read as the grammar of its strings. The name is used in
// messages, and to find imports and lexicons.
func ReadGrammar(r io.Reader, name string, o GrammarOptions) (*Grammar, error) {
	content, err := filekind.ReadAll(r, name)
	if err != nil {
		return nil, err
	}
	g := new(Grammar)
	source := bytes.NewReader(content)
	switch filekind.OfGrammar(content, name) {
	case filekind.JSGF:
		g.Extended, g.Warnings, err = stg.ReadJSGF(source, name, openImport)
	case filekind.SRGS:
		g.Extended, g.Warnings, err = stg.ReadSRGS(source, name, openImport)
	case filekind.FSG:
		g.CFG, g.Warnings, err = fsg.Read(source, name)
	case filekind.RuleList:
		g.CFG, g.Warnings, err = readRuleList(content, name, o)
	case filekind.TAG:
		g.TAG, g.Warnings, err = tag.Read(source, name)
	case filekind.XMG:
		g.TAG, g.Warnings, err = readXMG(tag.File{Reader: source, Name: name}, o)
	case filekind.Automaton:
		g.Automaton, g.Warnings, err = metadet.Read(source, name)
	case filekind.ARPA:
		err = &text.Error{
			File:   name,
			Cause:  "this is an n-gram model, not a grammar",
			Remedy: "read it with ngram.Read",
		}
	case filekind.Input:
		g.CFG, g.Warnings, err = readInputAsGrammar(content, name, o.Input)
	default:
		g.CFG, g.Warnings, err = readRules(content, name, o)
		if errors.Is(err, cfg.ErrExtended) {
			g.Extended, g.Warnings, err = stg.Read(bytes.NewReader(content), name)
		}
	}
	if err != nil {
		return nil, err
	}
	if o.Start != "" {
		if err := g.setStart(o.Start); err != nil {
			return nil, &text.Error{File: name, Cause: err.Error()}
		}
	}
	return g, nil
}

func readInputAsGrammar(content []byte, name string, o format.Options) (g *cfg.Grammar, warnings []string, err error) {
	if kind := grammarkind.Of(content[:min(len(content), filekind.HeadSize)], name, true); kind != grammarkind.None {
		return nil, nil, &text.Error{
			File:   name,
			Cause:  "this is " + string(kind) + ", which is not read",
			Remedy: "have the decoder write its forest for each sentence, and give that as an input",
		}
	}
	o.Format = ""
	for entry := range format.Read(bytes.NewReader(content), name, o) {
		if g != nil {
			return nil, nil, &text.Error{
				File:   name,
				Cause:  "this file holds several inputs, not a grammar",
				Remedy: "give the grammar after -g, and inputs after that",
			}
		}
		in, err := entry.Load()
		if fault, ok := errors.AsType[*text.Error](err); ok && strings.Contains(fault.Remedy, "Options.Format") {
			fault.Remedy = "a grammar was expected here" // whose format cannot be chosen
		}
		if err != nil {
			return nil, nil, err
		}
		g, warnings = cfg.FromForest(in.AsForest()), in.Warnings
	}
	if g == nil {
		return nil, nil, &text.Error{File: name, Cause: "there are no rules in the file"}
	}
	return g, warnings, nil
}

// validate guards the engines against grammars that programs put together wrongly.
func (g *Grammar) validate() error {
	kinds := 0
	for _, isSet := range []bool{g.CFG != nil, g.Extended != nil, g.TAG != nil, g.Automaton != nil} {
		if isSet {
			kinds++
		}
	}
	switch {
	case kinds != 1:
		return errors.New("a grammar must have exactly one of CFG, Extended, TAG and Automaton")
	case g.CFG != nil:
		return g.CFG.Validate()
	}
	return nil
}

func (g *Grammar) setStart(name string) (err error) {
	switch {
	case g.CFG != nil:
		g.CFG, err = g.CFG.WithStart(name)
	case g.Extended != nil:
		g.Extended, err = g.Extended.WithStart(name)
	case g.TAG != nil:
		g.TAG, err = g.TAG.WithStart(name)
	default:
		g.Automaton, err = g.Automaton.WithStart(name)
	}
	return err
}

// Defects describes what is probably a mistake in the grammar, such as symbols
// that derive nothing or cannot be reached.
func (g *Grammar) Defects() []string {
	if err := g.validate(); err != nil {
		return []string{err.Error()}
	}
	defects := spacedWords(g.kinds().Vocabulary())
	if g.CFG != nil {
		return append(g.CFG.Defects(), defects...)
	}
	return append(g.kinds().General().Defects(), defects...)
}

func spacedWords(words []string) []string {
	spaced := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		return !strings.ContainsFunc(word, text.IsSpace) || strings.TrimSpace(word) == ""
	})
	if len(spaced) == 0 {
		return nil
	}
	return []string{"text is split at spaces, so no word of it can match " + text.Abridge(spaced, text.Quote) +
		"; quote each word by itself"}
}

// Sizes counts the grammar's parts, under names that depend on its kind.
// A grammar that was put together wrongly has none; [Grammar.Defects] says why.
func (g *Grammar) Sizes() map[string]int {
	if g.validate() != nil {
		return map[string]int{}
	}
	if g.CFG != nil {
		return g.CFG.Sizes()
	}
	return g.kinds().General().Sizes()
}

func (g *Grammar) kinds() *solve.Grammar {
	return &solve.Grammar{CFG: g.CFG, Extended: g.Extended, TAG: g.TAG, Automaton: g.Automaton}
}

// annotate adds what only this kind of grammar can say about a derivation.
func (g *Grammar) annotate(c *Candidate, d *forest.Derivation) {
	switch {
	case g.Extended != nil:
		c.Outputs = g.Extended.Outputs(d)
	case g.Automaton != nil:
		c.Outputs = g.Automaton.Outputs(d)
	case g.TAG != nil:
		c.Derivation = g.TAG.DerivationTree(d)
	}
}
