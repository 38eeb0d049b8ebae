package espalier

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/rulelist"
)

// openImport opens a file that a JSGF or SRGS grammar names.
func openImport(path string) (io.ReadCloser, error) {
	// A pipe or a device could keep the reader waiting for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New(path + " is not a plain file")
	}
	return os.Open(path)
}

// readRuleList reads a weighted rule a line, with the lexicon that is named or lies beside it.
func readRuleList(content []byte, name string, o GrammarOptions) (*cfg.Grammar, []string, error) {
	paths := []string{o.Lemmas}
	if o.Lemmas == "" {
		paths = rulelist.LexiconPaths(name)
	}
	var lexicons []rulelist.File
	for _, path := range paths {
		lexicon, err := filekind.ReadFile(path)
		switch {
		case err == nil:
			lexicons = append(lexicons, rulelist.File{Name: path, Content: lexicon})
		case o.Lemmas != "" || !errors.Is(err, fs.ErrNotExist):
			return nil, nil, err
		}
	}
	return rulelist.Read(rulelist.File{Name: name, Content: content}, lexicons)
}
