package jsgf

import (
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// The ABNF form of SRGS descends from JSGF, and shares its lexer, alternatives and
// brackets. To that lexer $city is a word, and a URI or a repeat is a rule's name.

func (u *unit) parseABNF() {
	h := findHeader(u.source, abnfMagic)
	if !h.closed {
		u.fail(h.end, "expected the header of an SRGS grammar here", "begin the file with #ABNF 1.0 UTF-8;")
		return
	}
	u.at = h.end
	u.take()
	for u.token.kind != end {
		u.abnfStatement()
	}
}

func (u *unit) abnfStatement() {
	switch t := u.token; {
	case t.is("meta"), t.is("http-equiv"):
		u.skipQuotedStatement()
	case u.accept("language"), u.accept("mode"), u.accept("tag-format"), t.kind == tag:
		u.take()
	case u.accept("root"):
		u.root = u.abnfRuleName()
	case u.accept("base"):
		u.base = u.take().text
	case u.accept("lexicon"):
		u.warnOfLexicon(t.offset)
		u.take()
		u.skipMediaType()
	default:
		d := &definition{public: u.accept("public")}
		u.accept("private")
		d.name = u.abnfRuleName()
		u.expect("=", abnfRuleRemedy)
		d.branches = u.alternatives()
		u.define(d)
		u.endRule()
		return
	}
	u.expect(";", "every declaration ends with one")
}

// skipQuotedStatement reads up to the next ; outside quotes, which may be single ones here.
func (u *unit) skipQuotedStatement() {
	for quote := byte(0); u.at < len(u.source) && (quote != 0 || u.source[u.at] != ';'); u.at++ {
		switch c := u.source[u.at]; {
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		}
	}
	u.take()
}

func (u *unit) warnOfLexicon(offset int) {
	u.warn(offset, "the grammar's pronunciations are not read", "give a dictionary as Options.Lexicon")
}

func (u *unit) skipMediaType() {
	if u.accept("~") {
		u.take()
	}
}

const abnfRuleRemedy = "write a rule as in public $answer = yes | no; and begin a comment with //"

func (u *unit) abnfRuleName() token {
	t := u.take()
	name, isRule := strings.CutPrefix(withoutLanguage(t.text), "$")
	if t.kind != bare || !isRule || name == "" {
		u.reject(t, "expected a rule's name with a dollar sign here", abnfRuleRemedy)
	}
	t.text = name
	return t
}

// withoutLanguage drops an attachment such as !fr-CA, which only says how to pronounce what it follows.
func withoutLanguage(word string) string {
	i := strings.LastIndexByte(word, '!')
	if i < 0 || i == len(word)-1 {
		return word
	}
	return word[:i]
}

func (u *unit) abnfSequence() *regular.Expr {
	s := srgsSequence{unit: u}
	for {
		t := u.token
		switch {
		case t.kind == tag:
			s.abnfTag()
		case t.kind == bare && withoutLanguage(t.text) == "":
			u.take()
		case t.kind == ruleName && len(s.parts) > 0:
			s.abnfRepeat()
		case t.kind == bare && strings.HasPrefix(t.text, "$"):
			s.add(u.abnfReference(), false)
		case t.kind == bare:
			s.add(u.words(withoutLanguage(u.take().text)), true)
		case t.kind == quoted || t.is("(") || t.is("["):
			s.add(u.primary(), t.kind == quoted)
		default:
			u.checkEndOfABNFSequence(len(s.parts))
			return s.expr()
		}
	}
}

func (s *srgsSequence) abnfTag() {
	content := s.take().text
	if s.token.kind == ruleName {
		s.add(regular.Apply(regular.Sequence), false) // the repeat is of the tag alone
	}
	s.tag(content)
}

func (s *srgsSequence) abnfRepeat() {
	t := s.take()
	counts, probability, _ := strings.Cut(t.text, "/")
	s.phrase = len(s.parts) - 1
	s.replacePhrase(s.repeated(s.parts[s.phrase], t, counts, strings.Trim(probability, "/ \t")))
}

func (u *unit) checkEndOfABNFSequence(parts int) {
	switch t := u.token; {
	case t.is("*") || t.is("+"):
		u.reject(t, t.text+" is reserved in SRGS", "write a repeat as <0-> or <1->, or put the word in double quotes")
	case t.kind == ruleName:
		u.reject(t, text.Quote("<"+t.text+">")+" follows nothing that it could repeat", "write a rule's name as $city")
	case t.kind == weight:
		u.reject(t, "a weight can only begin an alternative", "put | before it, or put a word with / in double quotes")
	case parts == 0 && !t.is(")"):
		u.reject(t, "expected a word, a rule or a bracket here",
			"an alternative cannot be empty: write $NULL, or put the others in [ ]")
	}
}

func (u *unit) abnfReference() *regular.Expr {
	if u.accept("$") {
		uri := u.take()
		if uri.kind != ruleName {
			u.reject(uri, "expected a rule's name or a <URI> after the dollar sign", "write $city or $<places.gram#city>")
		}
		u.skipMediaType()
		return u.reference(uri)
	}
	name := u.abnfRuleName()
	if !isSpecial(name.text) {
		name.text = "#" + name.text
	}
	return u.reference(name)
}

func isSpecial(rule string) bool { return rule == "NULL" || rule == "VOID" || rule == garbageRule }

// abnfTag reads {text} or {!{ text }!}, in which nothing is escaped.
func (l *lexer) abnfTag() token {
	start := l.at
	opener, closer := "{", "}"
	if strings.HasPrefix(l.source[start:], "{!{") {
		opener, closer = "{!{", "}!}"
	}
	content, _, closed := strings.Cut(l.source[start+len(opener):], closer)
	if !closed {
		return l.fail(start, "this "+opener+" is never closed", "end the tag with "+closer)
	}
	l.at += len(opener) + len(content) + len(closer)
	return token{kind: tag, text: content, offset: start}
}
