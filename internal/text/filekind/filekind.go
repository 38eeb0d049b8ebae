// Package filekind tells the kinds of model from each other and from inputs, by their content.
package filekind

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/espalier/espalier/cfg/stg"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/grammarkind"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/tag"
)

// Kind is what a file holds.
type Kind int

// The kinds of file.
const (
	Sentences Kind = iota
	Input          // a lattice, n-best list or decoder's forest
	Rules          // the native notation: a grammar or a forest
	JSGF
	TAG
	XMG
	Automaton
	ARPA
	SRGS
	FSG
	RuleList // a weighted rule a line, as other parsers have them
)

var foreign = map[grammarkind.Kind]Kind{grammarkind.SRGS: SRGS, grammarkind.FSG: FSG, grammarkind.RuleList: RuleList}

// HeadSize is how much of a file decides its kind.
const HeadSize = 64 << 10

// Of returns the kind of a file from its decoded beginning.
func Of(head []byte, name string) Kind {
	head = head[:min(len(head), HeadSize)]
	if kind, ok := foreign[grammarkind.Of(head, name, false)]; ok {
		return kind
	}
	switch found := tag.Detect(head); {
	case stg.IsJSGF(head):
		return JSGF
	case found == tag.Notation:
		return TAG
	case found != tag.Unknown:
		return XMG
	case hasLine(head, "%pda", "%grammar", "%language"):
		return Automaton
	case hasLine(head, `\data\`) || isBinaryModel(head):
		return ARPA
	}
	switch found, err := format.Detect(head, name); {
	case err != nil:
		return Input // whose reader says what it is
	case found == format.Forest:
		return Rules
	case found == format.Text:
		return Sentences
	}
	return Input
}

// OfGrammar is Of for a file known to be a grammar. What looks like nothing
// else goes by its extension, so that the right reader reports the fault.
func OfGrammar(head []byte, name string) Kind {
	if kind := Of(head, name); kind != Sentences {
		return kind
	}
	if grammarkind.Of(head[:min(len(head), HeadSize)], name, true) == grammarkind.RuleList {
		return RuleList
	}
	switch filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")) {
	case ".tag":
		return TAG
	case ".mda":
		return Automaton
	case ".gram", ".jsgf":
		return JSGF
	case ".grxml", ".abnf":
		return SRGS
	case ".fsg":
		return FSG
	case ".xml":
		return XMG
	}
	return Rules
}

// isBinaryModel knows KenLM's n-gram models and Sphinx's.
func isBinaryModel(head []byte) bool {
	return bytes.HasPrefix(head, []byte("mmap lm ")) || bytes.HasPrefix(head, []byte("Trie Language Model"))
}

// hasLine reports whether the first word of some line is one of words.
func hasLine(head []byte, words ...string) bool {
	for _, word := range words {
		for at := 0; ; at++ {
			found := bytes.Index(head[at:], []byte(word))
			if found < 0 {
				break
			}
			at += found
			before, after := bytes.TrimRight(head[:at], " \t"), head[at+len(word):]
			beginsLine := len(before) == 0 || before[len(before)-1] == '\n' || before[len(before)-1] == '\r'
			endsWord := len(after) == 0 || after[0] <= ' ' || after[0] > '~'
			if beginsLine && endsWord {
				return true
			}
		}
	}
	return false
}

// Open opens a file, with an error in the form of all others about files.
func Open(path string) (*os.File, error) {
	if isFolder(path) {
		return nil, &text.Error{File: path, Cause: "this is a folder", Remedy: "name a file in it"}
	}
	file, err := os.Open(path)
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, text.CannotOpen(fault)
	}
	return file, err
}

// List returns the files of a folder in the order of their names, without
// hidden ones and subfolders. Any other path is returned as it is, for [Open] to judge.
func List(path string) ([]string, error) {
	if !isFolder(path) {
		return []string{path}, nil
	}
	entries, err := os.ReadDir(path)
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, text.CannotOpen(fault)
	} else if err != nil {
		return nil, text.InFile(path, err)
	}
	var paths []string
	for _, entry := range entries {
		inner := filepath.Join(path, entry.Name())
		if !strings.HasPrefix(entry.Name(), ".") && !isFolder(inner) {
			paths = append(paths, inner)
		}
	}
	if len(paths) == 0 {
		return nil, &text.Error{
			File:   path,
			Cause:  "this folder has no files that can be read",
			Remedy: "name the folder that holds them",
		}
	}
	return paths, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Head returns the decoded beginning of a file, or nothing if it cannot be read.
func Head(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	decoded, err := text.Decode(file)
	if err != nil {
		return nil
	}
	head, _ := decoded.Peek(HeadSize) // a shorter file is no fault
	return head
}

// ReadFile is [ReadAll] by path.
func ReadFile(path string) ([]byte, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ReadAll(file, path)
}

// ReadAll returns the decoded content of a model's file.
func ReadAll(r io.Reader, name string) ([]byte, error) {
	var content bytes.Buffer
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() <= notation.MaxFile {
			content.Grow(int(info.Size()) + bytes.MinRead)
		}
	}
	decoded, err := text.Decode(r)
	if err == nil {
		_, err = content.ReadFrom(io.LimitReader(decoded, notation.MaxFile+1))
	}
	if err != nil {
		return nil, text.InFile(name, err)
	}
	if content.Len() > notation.MaxFile {
		return nil, &text.Error{
			File:   name,
			Cause:  fmt.Sprintf("the file is larger than the limit of %d MiB", notation.MaxFile>>20),
			Remedy: "prune or split it",
		}
	}
	return content.Bytes(), nil
}
