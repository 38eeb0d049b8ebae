package espalier

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/berkeley"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/notation"
)

// readRules reads plain rules, in the native notation or the Berkeley Parser's.
func readRules(content []byte, name string, o GrammarOptions) (*cfg.Grammar, []string, error) {
	switch {
	case berkeley.IsGrammar(content):
		return readBerkeley(berkeley.File{Reader: bytes.NewReader(content), Name: name}, o)
	case berkeley.IsLexicon(content):
		return nil, nil, &text.Error{
			File:   name,
			Cause:  "this is the lexicon of a Berkeley grammar",
			Remedy: "name the .grammar file, and the lexicon is found beside it",
		}
	}
	g, warnings, err := cfg.Read(bytes.NewReader(content), name)
	if err != nil {
		return nil, nil, err
	}
	rule := func(i int) notation.PlainRule { return notation.PlainRule{LHS: g.Rules[i].LHS, RHS: g.Rules[i].RHS} }
	return g, append(warnings, notation.WarnOfRepeats(name, g.Names, g.Words, len(g.Rules), rule)...), nil
}

// readBerkeley reads a grammar of the Berkeley Parser, with the lexicon beside it.
func readBerkeley(rules berkeley.File, o GrammarOptions) (*cfg.Grammar, []string, error) {
	path := cmp.Or(o.Lemmas, berkeley.LexiconBeside(rules.Name))
	lexicon, err := filekind.Open(path)
	if errors.Is(err, fs.ErrNotExist) && o.Lemmas == "" {
		return nil, nil, &text.Error{
			File:   rules.Name,
			Cause:  "this grammar of the Berkeley Parser has its words in " + path + ", which is missing",
			Remedy: "put the lexicon there, or name it with GrammarOptions.Lemmas",
		}
	}
	if err != nil {
		return nil, nil, err
	}
	defer lexicon.Close()
	return berkeley.Read(rules, berkeley.File{Reader: lexicon, Name: path})
}
