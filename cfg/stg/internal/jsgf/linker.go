package jsgf

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
)

// maxUnits bounds the files of one grammar; applications have tens.
const maxUnits = 1000

// linker finds the files that a grammar needs, and the rule that each name means.
type linker struct {
	open    func(path string) (io.ReadCloser, error)
	units   []*unit // the first is the main file
	byTitle map[string]*unit
	names   []string
	terms   terms
}

const checkSpelling = "check its spelling, in which case matters"

func (l *linker) parse(r io.Reader, name string) (*unit, error) {
	u, err := l.newUnit(r, name)
	if err != nil {
		return nil, err
	}
	return u, u.parse()
}

func (l *linker) newUnit(r io.Reader, name string) (*unit, error) {
	source, warnings, err := decode(r, name)
	if err != nil {
		return nil, err
	}
	return &unit{
		lexer:    lexer{file: name, source: source},
		terms:    &l.terms,
		byName:   map[string]*definition{},
		warnings: warnings,
	}, nil
}

// add numbers a file's rules. Those of other files than the first are known by their full names.
func (l *linker) add(u *unit) {
	prefix := ""
	if len(l.units) > 0 {
		prefix = u.title + "."
	}
	for _, d := range u.rules {
		d.number = int32(len(l.names))
		l.names = append(l.names, prefix+d.name.text)
	}
	l.units = append(l.units, u)
	l.byTitle[u.title] = u
}

// scope holds the imported rules that each simple or qualified name can mean.
type scope map[string][]*definition

func (s scope) add(from *unit, d *definition) {
	for _, name := range []string{d.name.text, simpleName(from.title) + "." + d.name.text} {
		if !slices.Contains(s[name], d) {
			s[name] = append(s[name], d)
		}
	}
}

func simpleName(title string) string {
	_, simple := splitName(title)
	return simple
}

func (l *linker) link(u *unit) error {
	imported, err := l.imports(u)
	if err != nil {
		return err
	}
	for _, ref := range u.references {
		d, err := l.resolve(u, imported, ref.name)
		if err != nil {
			return err
		}
		ref.use.Symbol = forest.Symbol(d.number)
	}
	return nil
}

func (l *linker) imports(u *unit) (scope, error) {
	imported, done := scope{}, map[string]bool{}
	for _, name := range u.imports {
		if done[name.text] {
			continue
		}
		done[name.text] = true
		from, err := l.load(u, name)
		if err != nil {
			return nil, err
		}
		if simpleName(name.text) != "*" {
			d, err := u.publicRule(from, name)
			if err != nil {
				return nil, err
			}
			imported.add(from, d)
			continue
		}
		for _, d := range from.rules {
			if d.public {
				imported.add(from, d)
			}
		}
	}
	return imported, nil
}

// resolve prefers a file's own rules to imported ones. A full name needs no import.
func (l *linker) resolve(u *unit, imported scope, name token) (*definition, error) {
	grammar, rule := splitName(name.text)
	if d := u.byName[rule]; d != nil && (grammar == "" || grammar == u.title || grammar == simpleName(u.title)) {
		return d, nil
	}
	switch found := imported[name.text]; {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, u.errorAt(
			name.offset,
			fmt.Sprintf("<%s> could be <%s> or <%s>", name.text, l.names[found[0].number], l.names[found[1].number]),
			"write its full name",
		)
	case grammar == "":
		return nil, u.errorAt(name.offset, "the rule <"+rule+"> is neither defined nor imported", checkSpelling)
	}
	from, err := l.load(u, name)
	if err != nil {
		return nil, err
	}
	return u.publicRule(from, name)
}

// publicRule returns the rule of another file that u names.
func (u *unit) publicRule(from *unit, name token) (*definition, error) {
	rule := simpleName(name.text)
	switch d := from.byName[rule]; {
	case d == nil:
		return nil, u.errorAt(name.offset, from.file+" has no rule <"+rule+">", checkSpelling)
	case !d.public && from != u:
		return nil, u.errorAt(name.offset, "the rule <"+rule+"> of "+from.file+" is private", "write public before it")
	default:
		return d, nil
	}
}

// load returns the file of the grammar in a rule's name, which u uses.
func (l *linker) load(u *unit, name token) (*unit, error) {
	title, _ := splitName(name.text)
	if known := l.byTitle[title]; known != nil {
		return known, nil
	}
	if len(l.units) >= maxUnits {
		return nil, u.errorAt(name.offset, fmt.Sprintf("the grammar has more than the limit of %d files", maxUnits),
			"join some")
	}
	for _, path := range l.candidates(u, title) {
		file, err := l.open(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, u.errorAt(name.offset, err.Error(), "")
		}
		found, err := l.parse(file, path)
		err = errors.Join(err, file.Close())
		if err != nil {
			return nil, err
		}
		if found.title != title && found.title != simpleName(title) && simpleName(found.title) != title {
			return nil, u.errorAt(name.offset,
				path+" declares the grammar "+text.Quote(found.title)+", not "+text.Quote(title), "make the two agree")
		}
		if l.byTitle[found.title] == nil {
			l.add(found)
		}
		l.byTitle[title] = l.byTitle[found.title]
		return l.byTitle[title], nil
	}
	return nil, u.errorAt(name.offset, "the grammar "+text.Quote(title)+" was not found",
		"put "+simpleName(title)+".gram beside this file")
}

// candidates lists the paths at which a grammar may be, best first.
func (l *linker) candidates(u *unit, title string) (paths []string) {
	if l.open == nil {
		return nil
	}
	asPath := func(name string) string { return filepath.Join(strings.Split(name, ".")...) }
	folders := []string{filepath.Dir(u.file), filepath.Dir(l.units[0].file)}
	// A grammar a.b.c kept as a/b/c.gram finds other packages from the folder that holds a.
	if pkg, _ := splitName(u.title); pkg != "" {
		if root, ok := strings.CutSuffix(string(filepath.Separator)+folders[0], string(filepath.Separator)+asPath(pkg)); ok {
			folders = append(folders, strings.TrimPrefix(root, string(filepath.Separator)))
		}
	}
	for _, stem := range []string{asPath(title), title, simpleName(title)} {
		for _, folder := range folders {
			for _, extension := range []string{".gram", ".jsgf", ".jsg"} {
				if path := filepath.Join(folder, stem+extension); !slices.Contains(paths, path) {
					paths = append(paths, path)
				}
			}
		}
	}
	return paths
}
