package jsgf

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// xmlReader reads the XML form of SRGS. The decoder knows only XML's five
// entities, and neither defines nor fetches others.
type xmlReader struct {
	*unit
	decoder *xml.Decoder
}

// element is a start tag, and where it stands.
type element struct {
	xml.StartElement
	offset int
}

func (e element) attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func (e element) token(attribute string) token {
	return token{text: e.attribute(attribute), offset: e.offset}
}

func (u *unit) parseXML() {
	x := xmlReader{unit: u, decoder: xml.NewDecoder(strings.NewReader(u.source))}
	x.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	x.children(nil, func(e element) {
		if e.Name.Local != "grammar" {
			x.unexpected(e, "<grammar>")
		}
		x.root = e.token("root")
		x.base = e.attribute("base")
		x.children(nil, x.declaration)
	})
}

// children visits what an element holds, up to its end. Without a visitor for it, text is a fault.
func (x xmlReader) children(visitText func(string), visit func(element)) {
	x.depth++
	x.token = token{offset: int(x.decoder.InputOffset())}
	x.checkDepth(x.depth)
	defer func() { x.depth-- }()
	for x.err == nil {
		offset := int(x.decoder.InputOffset())
		next, err := x.decoder.Token()
		x.check(err)
		switch next := next.(type) {
		case nil, xml.EndElement:
			return
		case xml.StartElement:
			visit(element{StartElement: next, offset: offset})
		case xml.CharData:
			if visitText != nil {
				visitText(string(next))
			} else if words := strings.TrimSpace(string(next)); words != "" {
				x.fail(offset, "the text "+text.Quote(words)+" cannot stand here", "put it in an <item> or a <rule>")
			}
		}
	}
}

func (x xmlReader) check(err error) {
	if err == nil || errors.Is(err, io.EOF) {
		return
	}
	cause := err.Error()
	if fault, ok := errors.AsType[*xml.SyntaxError](err); ok {
		cause = fault.Msg
	}
	remedy := "close every element, and write & and < as &amp; and &lt;"
	if strings.Contains(cause, "entity") {
		remedy = "write out what it stands for, and & as &amp;: entities are not expanded"
	}
	x.fail(min(int(x.decoder.InputOffset()), len(x.source)), "this is not well-formed XML: "+cause, remedy)
}

func (x xmlReader) unexpected(e element, wanted string) {
	x.fail(e.offset, "<"+e.Name.Local+"> cannot stand here", "SRGS has "+wanted+" in this place")
}

func (x xmlReader) skip() { x.children(func(string) {}, func(element) { x.skip() }) }

func (x xmlReader) text() string {
	var content strings.Builder
	x.children(func(piece string) { content.WriteString(piece) }, func(e element) { x.unexpected(e, "only text") })
	return content.String()
}

func (x xmlReader) declaration(e element) {
	switch e.Name.Local {
	case "rule":
		d := &definition{name: e.token("id"), public: e.attribute("scope") == "public"}
		if d.name.text == "" {
			x.fail(e.offset, "this rule has no id", `name it as in <rule id="city">`)
		}
		d.branches = []branch{{expr: x.sequence()}}
		x.define(d)
	case "lexicon":
		x.warnOfLexicon(e.offset)
		x.skip()
	case "meta", "metadata", "tag":
		x.skip()
	default:
		x.unexpected(e, "<rule>, <meta>, <metadata>, <lexicon> or <tag>")
	}
}

func (x xmlReader) sequence() *regular.Expr {
	s := srgsSequence{unit: x.unit}
	addWords := func(content string) {
		if words := strings.ReplaceAll(content, `"`, " "); strings.TrimSpace(words) != "" {
			s.add(x.words(words), true)
		}
	}
	x.children(addWords, func(e element) {
		switch e.Name.Local {
		case "token":
			s.add(x.words(x.text()), true)
		case "tag":
			s.tag(x.text())
		case "ruleref":
			s.add(x.ruleref(e), false)
		case "one-of":
			s.add(x.oneOf(e), false)
		case "item":
			if e.attribute("weight") != "" {
				x.warn(e.offset, "a weight has no effect outside <one-of>", "")
			}
			s.add(x.item(e), false)
		case "example":
			x.skip()
		default:
			x.unexpected(e, "words, <item>, <one-of>, <ruleref>, <token> or <tag>")
		}
	})
	return s.expr()
}

func (x xmlReader) ruleref(e element) *regular.Expr {
	x.skip()
	uri, special := e.token("uri"), e.token("special")
	switch {
	case special.text == "" && uri.text != "":
		return x.reference(uri)
	case uri.text != "" || !isSpecial(special.text):
		x.fail(e.offset, "a <ruleref> needs either a uri or a special rule",
			`write uri="#city", or special="NULL", "VOID" or "GARBAGE"`)
	}
	return x.reference(special)
}

func (x xmlReader) item(e element) *regular.Expr {
	content := x.sequence()
	if e.attribute("repeat") == "" {
		if e.attribute("repeat-prob") != "" {
			x.warn(e.offset, "repeat-prob has no effect without repeat", "")
		}
		return content
	}
	return x.repeated(content, e.token("repeat"), e.attribute("repeat"), e.attribute("repeat-prob"))
}

func (x xmlReader) oneOf(e element) *regular.Expr {
	var branches []branch
	weighted := false
	x.children(nil, func(item element) {
		if item.Name.Local != "item" {
			x.unexpected(item, "only <item>")
		}
		b := branch{expr: x.item(item)}
		if item.attribute("weight") != "" {
			weighted = true
			b.score = x.score(item.token("weight"))
		}
		branches = append(branches, b)
	})
	if len(branches) == 0 {
		x.fail(e.offset, "this <one-of> has no <item>", `give it one, or write <ruleref special="VOID"/>`)
	}
	return x.choice(x.shares(token{offset: e.offset}, branches, weighted))
}
