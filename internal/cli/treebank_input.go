package cli

import (
	"bytes"
	"io"
	"iter"
	"regexp"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/lattice/format"
)

// kindOfAny is the kind of a file that may hold inputs or a model. A treebank is inputs, although it reads as a TAG.
func kindOfAny(head []byte, name string) filekind.Kind {
	kind := filekind.Of(head, name)
	if kind == filekind.TAG && holdsPlainTrees(head, name) {
		return filekind.Input
	}
	return kind
}

// holdsPlainTrees reports whether a file is a treebank with none of a TAG's feet, substitution nodes or constraints.
func holdsPlainTrees(head []byte, name string) bool {
	if found, _ := format.Detect(head, name); found != format.Treebank || !isTreebank(head, name) {
		return false
	}
	// Words such as ! and traces such as *T* stand alone under their tags.
	taggedWord := regexp.MustCompile(`\([^\s()@]+\s+[^\s()↓]+\s*\)`)
	rest := taggedWord.ReplaceAll(head[:bytes.LastIndexByte(head, ')')+1], nil)
	return !bytes.ContainsAny(rest, "!*↓@")
}

// readInPlaceOfModel yields the inputs of a file that might have held a model.
// Of a treebank it says how it was read, since three readings are of use.
func (f *inputFlags) readInPlaceOfModel(in io.Reader, head []byte, name string) iter.Seq[format.Entry] {
	entries := espalier.ReadInputs(in, name, f.Options)
	if f.Format != "" || !holdsPlainTrees(head, name) {
		return entries
	}
	warning := name + ": this looks like a treebank, so its sentences are read; train makes a grammar of it, " +
		"a name that ends in .tag makes it a TAG, and --from treebank leaves out this warning"
	return mapped(entries, func(entry format.Entry) format.Entry { return withWarning(entry, warning) })
}
