package espalier

import (
	"cmp"
	"errors"
	"io/fs"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/berkeley"
	"github.com/espalier/espalier/internal/text/filekind"
)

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
