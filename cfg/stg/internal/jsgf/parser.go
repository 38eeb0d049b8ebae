package jsgf

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// unit is one file. After a fault its lexer yields only the end of the file, so
// parsing winds down by itself and the fault is looked at once.
type unit struct {
	lexer
	token token // the next one
	depth int
	terms *terms

	title      string
	imports    []token
	rules      []*definition
	byName     map[string]*definition
	references []reference
	warnings   []string
	// substitutionSeen keeps the warning of Rhasspy's words to one.
	substitutionSeen bool

	// SRGS may declare a root rule, and the base of relative URIs.
	root token
	base string
}

type definition struct {
	name     token
	public   bool
	branches []branch
	number   int32 // among all nonterminals
}

// reference is a use of a rule, whose symbol is filled in when all files are read.
type reference struct {
	name token
	use  *regular.Expr
}

func (u *unit) take() token {
	t := u.token
	u.token = u.next()
	return t
}

func (u *unit) accept(spelling string) bool {
	found := u.token.is(spelling)
	if found {
		u.take()
	}
	return found
}

func (u *unit) reject(t token, cause, remedy string) { u.token = u.fail(t.offset, cause, remedy) }

func (u *unit) expect(spelling, remedy string) {
	if !u.accept(spelling) {
		u.reject(u.token, "expected "+spelling+" here", remedy)
	}
}

func (u *unit) warn(offset int, cause, remedy string) {
	u.warnings = append(u.warnings, u.errorAt(offset, cause, remedy).Error())
}

func (u *unit) parse() error {
	u.header()
	u.take()
	u.declaration()
	for u.token.kind != end {
		switch {
		case u.token.kind == bare && strings.HasPrefix(u.token.text, "#"):
			u.skipLine() // no comment to the standard, but Sphinx passes over it
		case u.accept("import"):
			u.importStatement()
		default:
			u.definition()
		}
	}
	return u.err
}

func (u *unit) skipLine() {
	line, _, _ := strings.Cut(u.source[u.at:], "\n")
	u.at += len(line)
	u.take()
}

func (u *unit) declaration() {
	const remedy = "after the header, name the grammar as in grammar cities;"
	for u.token.kind == bare && strings.HasPrefix(u.token.text, "#") {
		u.skipLine()
	}
	if u.token.is("public") || u.token.kind == ruleName {
		u.title = text.Stem(u.file)
		u.warn(u.token.offset, "the grammar is not named", remedy)
		return
	}
	u.expect("grammar", remedy)
	name := u.take()
	u.title = name.text
	if name.kind != bare || !isGrammarName(name.text) {
		u.reject(name, "expected the grammar's name here", remedy)
	}
	u.expect(";", remedy)
}

func (u *unit) header() {
	const remedy = "begin the file with #JSGF V1.0;"
	h := findHeader(u.source, jsgfMagic)
	u.at = h.end
	switch {
	case h.end == 0:
		u.warn(0, "there is no JSGF header", remedy)
	case !h.closed:
		u.fail(h.end, "the header must end with ;", remedy)
	case strings.TrimLeft(h.version, "vV") != "1.0":
		u.warn(0, "the version "+text.Quote(h.version)+" is unknown, and is read as V1.0", "")
	}
}

// isGrammarName also makes sure that the name, as a path, stays below its folder.
func isGrammarName(name string) bool {
	for part := range strings.SplitSeq(name, ".") {
		if part == "" || strings.ContainsAny(part, `/\:*`) || strings.ContainsFunc(part, unicode.IsSpace) {
			return false
		}
	}
	return true
}

// splitName cuts the grammar's name, if there is one, from a rule's.
func splitName(name string) (grammar, rule string) {
	dot := strings.LastIndexByte(name, '.')
	return name[:max(dot, 0)], name[dot+1:]
}

// ruleName takes the name of a rule.
func (u *unit) ruleName(remedy string) token {
	t := u.take()
	t.text = strings.TrimSpace(t.text)
	grammar, rule := splitName(t.text)
	switch {
	case t.kind != ruleName:
		u.reject(t, "expected a rule's name in angle brackets here", remedy)
	case rule == "" || strings.ContainsFunc(rule, unicode.IsSpace) || rule != t.text && !isGrammarName(grammar):
		u.reject(t, text.Quote("<"+t.text+">")+" is not a rule's name", "write it without spaces, as <city> or <places.city>")
	}
	return t
}

func (u *unit) importStatement() {
	const remedy = "write it as import <places.city>; or import <places.*>;"
	name := u.ruleName(remedy)
	if !strings.Contains(name.text, ".") {
		u.reject(name, "an import names a grammar and a rule", remedy)
	}
	u.imports = append(u.imports, name)
	u.expect(";", remedy)
}

func (u *unit) definition() {
	const remedy = "write a rule as in public <answer> = yes | no; and begin a comment with //"
	d := &definition{public: u.accept("public")}
	d.name = u.ruleName(remedy)
	u.expect("=", remedy)
	d.branches = u.alternatives()
	u.define(d)
	u.endRule()
}

func (u *unit) define(d *definition) {
	switch name := d.name.text; {
	case name == "NULL" || name == "VOID" || u.srgs && name == garbageRule:
		u.reject(d.name, "<"+name+"> is built in and cannot be defined", "choose another name")
	case strings.Contains(name, "."):
		u.reject(d.name, "a rule is defined under its simple name, without dots", "choose another name")
	case u.byName[name] != nil:
		line := 1 + strings.Count(u.source[:u.byName[name].name.offset], "\n")
		u.reject(d.name, fmt.Sprintf("<%s> is already defined on line %d", name, line), "join the alternatives of the two")
	}
	u.rules = append(u.rules, d)
	u.byName[d.name.text] = d
}

func (u *unit) endRule() {
	switch t := u.token; {
	case t.is("="):
		u.reject(t, "this = is inside a rule", "end the rule before it with ; or put it in double quotes if it is a word")
	case t.is(")") || t.is("]"):
		u.reject(t, "this "+t.text+" closes nothing", "put it in double quotes if it is a word")
	}
	u.expect(";", "every rule ends with one")
}
