package espalier

import (
	"io"

	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/lexicon"
)

// Lexicon spells words in phones or word pieces. It is immutable, and safe to share.
type Lexicon struct {
	entries *lexicon.Lexicon
}

// ReadLexicon reads a CMU or Kaldi dictionary: on each line a word and one of its
// pronunciations. Their probabilities, if given, are not used. The name appears in messages.
func ReadLexicon(r io.Reader, name string) (l *Lexicon, warnings []string, err error) {
	entries, warnings, err := lexicon.Read(r, name)
	if err != nil {
		return nil, nil, err
	}
	return &Lexicon{entries: entries}, warnings, nil
}

// LoadLexicon reads the dictionary in a file. See [ReadLexicon].
func LoadLexicon(path string) (l *Lexicon, warnings []string, err error) {
	file, err := filekind.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	return ReadLexicon(file, path)
}

// spellings returns nil for a nil lexicon.
func (l *Lexicon) spellings() *lexicon.Lexicon {
	if l == nil {
		return nil
	}
	return l.entries
}
