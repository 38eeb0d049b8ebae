package jsgf

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// srgsLinker finds the files of an SRGS grammar, whose references are URIs: #rule, file#rule, or file for its root.
type srgsLinker struct {
	linker
	byPath map[string]*unit
	// garbage has the uses of the special rule that matches any words.
	garbage []*regular.Expr
}

// ReadSRGS reads a grammar in either form of the Speech Recognition Grammar
// Specification (W3C Recommendation, 16 March 2004), and the local files that it refers to. open may be nil.
func ReadSRGS(
	r io.Reader, name string, open func(path string) (io.ReadCloser, error),
) (g *syntax.Grammar, warnings []string, err error) {
	l := &srgsLinker{linker: linker{open: open, byTitle: map[string]*unit{}}, byPath: map[string]*unit{}}
	main, err := l.read(r, name)
	if err != nil {
		return nil, nil, err
	}
	for i := 0; i < len(l.units); i++ {
		if err := l.link(l.units[i]); err != nil {
			return nil, nil, err
		}
	}
	l.defineGarbage(main)
	if main.root.text == "" {
		return l.grammar(main.starts())
	}
	return l.grammar([]forest.Symbol{forest.Symbol(main.byName[main.root.text].number)})
}

func (l *srgsLinker) read(r io.Reader, name string) (*unit, error) {
	u, err := l.newUnit(r, name)
	if err != nil {
		return nil, err
	}
	u.title = text.Stem(name)
	u.srgs = true
	if strings.HasPrefix(strings.TrimSpace(u.source), "<") {
		u.parseXML()
	} else {
		u.parseABNF()
	}
	switch {
	case u.err != nil:
		return nil, u.err
	case len(u.rules) == 0:
		return nil, &text.Error{File: name, Cause: "there are no rules in the file"}
	case u.root.text != "" && u.byName[u.root.text] == nil:
		return nil, u.errorAt(u.root.offset, "the root rule "+text.Quote(u.root.text)+" is not defined", checkSpelling)
	}
	l.add(u)
	l.byPath[filepath.Clean(name)] = u
	return u, nil
}

func (l *srgsLinker) link(u *unit) error {
	for _, ref := range u.references {
		if ref.name.text == garbageRule {
			l.garbage = append(l.garbage, ref.use)
			continue
		}
		d, err := l.resolve(u, ref.name)
		if err != nil {
			return err
		}
		ref.use.Symbol = forest.Symbol(d.number)
	}
	return nil
}

func (l *srgsLinker) resolve(u *unit, uri token) (*definition, error) {
	file, rule, _ := strings.Cut(uri.text, "#")
	from := u
	if file != "" {
		var err error
		from, err = l.load(u, uri, file)
		if err != nil {
			return nil, err
		}
	}
	switch d := from.byName[cmp.Or(rule, from.root.text)]; {
	case d == nil && rule == "":
		return nil, u.errorAt(uri.offset, from.file+" declares no root rule", "name a rule, as in "+file+"#rule")
	case d == nil:
		return nil, u.errorAt(uri.offset, from.file+" has no rule "+text.Quote(rule), checkSpelling)
	case !d.public && from != u && rule != "":
		return nil, u.errorAt(uri.offset, "the rule "+text.Quote(rule)+" of "+from.file+" is private", "make it public")
	default:
		return d, nil
	}
}

// load opens only paths relative to the referring file, so a grammar can make nothing be fetched.
func (l *srgsLinker) load(u *unit, uri token, file string) (*unit, error) {
	base := u.base[:strings.LastIndexByte(u.base, '/')+1]
	address, err := url.Parse(base + strings.TrimPrefix(file, "file:"))
	if err != nil || address.Scheme != "" || address.Host != "" || path.IsAbs(address.Path) {
		return nil, u.errorAt(uri.offset, text.Quote(base+file)+" is not a local file, and nothing is fetched",
			"put that grammar beside this one, and refer to it by a relative path")
	}
	name := filepath.Join(filepath.Dir(u.file), filepath.FromSlash(address.Path))
	if known := l.byPath[name]; known != nil {
		return known, nil
	}
	if len(l.units) >= maxUnits {
		return nil, u.errorAt(uri.offset, fmt.Sprintf("the grammar has more than the limit of %d files", maxUnits),
			"join some")
	}
	err = fs.ErrNotExist
	var content io.ReadCloser
	if l.open != nil {
		content, err = l.open(name)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, u.errorAt(uri.offset, "the grammar "+text.Quote(name)+" was not found", "check the path")
	} else if err != nil {
		return nil, u.errorAt(uri.offset, err.Error(), "")
	}
	found, err := l.read(content, name)
	return found, errors.Join(err, content.Close())
}

// garbageRule has no #, which tells it from the references to other rules but for a file of this name.
const garbageRule = "GARBAGE"

// defineGarbage adds a rule for any number of the grammar's words and of <unk>, as which all others are read.
func (l *srgsLinker) defineGarbage(main *unit) {
	if len(l.garbage) == 0 {
		return
	}
	l.terms.words.Intern("<unk>")
	var words []*regular.Expr
	for word := range int32(len(l.terms.words.Names)) {
		words = append(words, &regular.Expr{Symbol: forest.Word(word)})
	}
	number := int32(len(l.names))
	l.names = append(l.names, garbageRule)
	anyWords := regular.Star(regular.Apply(regular.Choice, words...))
	main.rules = append(main.rules, &definition{number: number, branches: []branch{{expr: anyWords}}})
	for _, use := range l.garbage {
		use.Symbol = forest.Symbol(number)
	}
}
