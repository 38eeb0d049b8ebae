package rulelist

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/grammarkind"
)

// LexiconPaths lists the paths at which the lexicon of a grammar file may be, best first.
func LexiconPaths(grammar string) (paths []string) {
	folder, name := filepath.Split(strings.TrimSuffix(grammar, ".gz"))
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	var names []string
	for _, lexicon := range []string{"lex", "lexicon"} {
		for _, part := range []string{"grammar", "gram", "rules"} {
			names = append(names, strings.Replace(name, part, lexicon, 1))
		}
		names = append(names, stem+"."+lexicon)
	}
	for _, other := range names {
		if path := folder + other; other != name && !slices.Contains(paths, path) {
			paths = append(paths, path, path+".gz")
		}
	}
	return paths
}

// usesTagsOf tells a lexicon of this grammar from another file of that name, such as a pronouncing dictionary.
func (r *reader) usesTagsOf(lexicon File) bool {
	lines := text.NewLines(bytes.NewReader(lexicon.Content), lexicon.Name)
	for lines.Next() {
		_, entries := splitEntry(lines.Text())
		if len(entries) >= 2 && r.symbols.Lookup(entries[0]) >= 0 && grammarkind.IsNumber(entries[1]) {
			return true
		}
	}
	return false
}

// splitEntry cuts a line at its first tab, since BitPar's words may hold spaces.
func splitEntry(line string) (word string, entries []string) {
	word, rest, hasTab := strings.Cut(line, "\t")
	if !hasTab {
		word, rest, _ = strings.Cut(strings.TrimSpace(line), " ")
	}
	return strings.TrimSpace(word), strings.Fields(rest)
}

// readLexicon reads lines of a word, and then tags that each have a weight and perhaps a lemma.
func (r *reader) readLexicon(file File) error {
	const remedy = "write a word, a tab, and each of its tags with a count, as in saw<TAB>NN 3<TAB>VBD 9"
	lines := text.NewLines(bytes.NewReader(file.Content), file.Name)
	for lines.Next() {
		word, entries := splitEntry(lines.Text())
		if (word == "") != (len(entries) == 0) {
			return lines.ErrorAt(0, "this line has no word, or no tag", remedy)
		}
		for len(entries) > 0 {
			if len(entries) < 2 {
				return lines.ErrorAt(strings.LastIndex(lines.Text(), entries[0]),
					"the tag "+text.Quote(entries[0])+" has no weight", remedy)
			}
			rule := cfg.Rule{
				LHS: forest.Symbol(r.symbols.Intern(entries[0])),
				RHS: []forest.Symbol{forest.Word(r.words.Intern(word))},
			}
			if err := r.add(lines, rule, entries[1]); err != nil {
				return err
			}
			entries = r.withoutLemma(entries[2:])
		}
	}
	r.warnings = append(r.warnings, lines.Warnings...)
	return lines.Err()
}

// withoutLemma drops a first field that is no tag: it is unknown, and no weight follows it.
func (r *reader) withoutLemma(entries []string) []string {
	switch {
	case len(entries) == 0 || len(entries) > 1 && grammarkind.IsNumber(entries[1]):
		return entries
	case len(entries) == 1 && r.symbols.Lookup(entries[0]) >= 0 && len(entries[0]) > 1:
		return entries // a tag whose weight is missing
	}
	return entries[1:]
}
