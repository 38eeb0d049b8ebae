package tag

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
)

// File is a file's content, with its name for messages.
type File struct {
	io.Reader
	Name string
}

// element is an XML element. A nil element has no children and no attributes.
type element struct {
	name         string
	attributes   []xml.Attr
	children     []*element
	text         []byte
	line, column int
}

func (e *element) attribute(name string) string {
	if e != nil {
		for _, a := range e.attributes {
			if a.Name.Local == name {
				return norm.NFC.String(a.Value) // a character reference may be a combining accent
			}
		}
	}
	return ""
}

func (e *element) content() string {
	if e == nil {
		return ""
	}
	return norm.NFC.String(strings.TrimSpace(string(e.text)))
}

func (e *element) all(name string) (found []*element) {
	if e != nil {
		for _, child := range e.children {
			if child.name == name {
				found = append(found, child)
			}
		}
	}
	return found
}

func (e *element) first(name string) *element {
	if found := e.all(name); len(found) > 0 {
		return found[0]
	}
	return nil
}

func (e *element) fault(file, cause, remedy string) error {
	return &text.Error{File: file, Line: e.line, Column: e.column, Cause: cause, Remedy: remedy}
}

// lineReader gives the XML decoder text that is already decoded.
type lineReader struct {
	lines *text.Lines
	rest  []byte
}

func (r *lineReader) Read(p []byte) (int, error) {
	if len(r.rest) == 0 {
		if !r.lines.Next() {
			return 0, io.EOF
		}
		r.rest = append(append(r.rest, r.lines.Bytes()...), '\n')
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func newXMLDecoder(r *lineReader) *xml.Decoder {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(charset string, decoded io.Reader) (io.Reader, error) {
		c := strings.ToLower(charset)
		if strings.HasPrefix(c, "utf") || slices.Contains([]string{
			"iso-8859-1", "latin1", "latin-1", "windows-1252", "us-ascii", "ascii",
		}, c) {
			return decoded, nil
		}
		return nil, errors.New("convert the file to UTF-8 with iconv")
	}
	return decoder
}

// readXML returns a file's top element, without the parts that a backbone does not need.
func readXML(file File) (top *element, warnings []string, err error) {
	lines := text.NewLines(file, file.Name)
	decoder, path := newXMLDecoder(&lineReader{lines: lines}), []*element{{}}
	for err == nil {
		line, column := decoder.InputPos()
		var token xml.Token
		token, err = decoder.Token()
		switch t := token.(type) {
		case xml.StartElement:
			if slices.Contains([]string{"trace", "frame", "semantics", "interface", "sem", "filter", "equation"}, t.Name.Local) {
				err = decoder.Skip()
				continue
			}
			e, parent := &element{name: t.Name.Local, attributes: t.Attr, line: line, column: column}, path[len(path)-1]
			if len(path) > maxDepth || decoder.InputOffset() > notation.MaxFile {
				return nil, nil, e.fault(
					file.Name,
					fmt.Sprintf("the file passes the limit of %d nested elements or %d GiB", maxDepth, notation.MaxFile>>30),
					"split it",
				)
			}
			parent.children = append(parent.children, e)
			path = append(path, e)
		case xml.EndElement:
			path = path[:len(path)-1]
		case xml.CharData:
			if e := path[len(path)-1]; e.name == "family" || e.name == "lex" {
				e.text = append(e.text, t...)
			}
		}
	}
	line, column := decoder.InputPos()
	switch syntax, isSyntax := errors.AsType[*xml.SyntaxError](err); {
	case lines.Err() != nil:
		return nil, nil, lines.Err()
	case isSyntax:
		return nil, nil, &text.Error{
			File:   file.Name,
			Line:   line,
			Column: column,
			Cause:  "malformed XML: " + syntax.Msg,
			Remedy: "compile the file with XMG again",
		}
	case !errors.Is(err, io.EOF):
		return nil, nil, &text.Error{File: file.Name, Line: line, Column: column, Cause: err.Error()}
	case len(path[0].children) != 1:
		return nil, nil, &text.Error{
			File: file.Name, Cause: "this is not one XML document", Remedy: "give a file that XMG compiled",
		}
	}
	return path[0].children[0], lines.Warnings, nil
}
