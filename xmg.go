package espalier

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/tag"
)

func readXMG(grammar tag.File, o GrammarOptions) (*tag.Grammar, []string, error) {
	lemmas, err := openLexicon(grammar.Name, o.Lemmas, tag.XMGLemmas, "Lemmas")
	if err != nil {
		return nil, nil, err
	}
	morphs, err := openLexicon(grammar.Name, o.Morphs, tag.XMGMorphs, "Morphs")
	if err != nil {
		return nil, nil, err
	}
	return tag.ReadXMG(grammar, lemmas, morphs)
}

// openLexicon reads path or, without one, the only file of the wanted format beside the grammar.
// The option is the field of [GrammarOptions] that gives the path.
func openLexicon(grammar, path string, wanted tag.Format, option string) (tag.File, error) {
	if path != "" {
		file, err := filekind.Open(path)
		if err != nil {
			return tag.File{}, err
		}
		defer file.Close()
		content, err := filekind.ReadAll(file, path)
		return tag.File{Reader: bytes.NewReader(content), Name: path}, err
	}
	var found []string
	entries, _ := os.ReadDir(filepath.Dir(grammar)) // an unreadable folder has no lexicon
	for _, entry := range entries {
		path := filepath.Join(filepath.Dir(grammar), entry.Name())
		if strings.Contains(strings.ToLower(entry.Name()), ".xml") && tag.Detect(filekind.Head(path)) == wanted {
			found = append(found, path)
		}
	}
	if len(found) != 1 {
		return tag.File{}, &text.Error{
			File: grammar,
			Cause: "an XMG grammar needs its file of " + strings.ToLower(option) +
				", and there is not exactly one beside it",
			Remedy: "name it with GrammarOptions." + option,
		}
	}
	return openLexicon(grammar, found[0], wanted, option)
}
