package stg

import (
	"io"

	"github.com/espalier/espalier/cfg/stg/internal/jsgf"
	"github.com/espalier/espalier/forest"
)

// IsJSGF reports whether the first bytes of a file are JSGF. The caller must
// first undo any compression, byte-order mark or UTF-16.
func IsJSGF(head []byte) bool { return jsgf.Detect(head) }

// ReadJSGF reads a grammar in the JSpeech Grammar Format. Its public rules are
// alternative start symbols. The name is the file's path: imports are looked for
// beside it, by calling open until its error is other than [io/fs.ErrNotExist].
// If open is nil, none is found.
func ReadJSGF(
	r io.Reader, name string, open func(path string) (io.ReadCloser, error),
) (g *Grammar, warnings []string, err error) {
	return compiled(jsgf.Read(r, name, open))
}

// ReadSRGS reads a grammar in the XML or the ABNF form of SRGS. Its tags are
// outputs, as JSGF's are. Other grammars that it refers to by a relative path are
// read by calling open, which may be nil. Nothing is fetched, and no script is run.
func ReadSRGS(
	r io.Reader, name string, open func(path string) (io.ReadCloser, error),
) (g *Grammar, warnings []string, err error) {
	return compiled(jsgf.ReadSRGS(r, name, open))
}

// Outputs returns the JSGF tags of a derivation, without their braces, in the
// order in which the phrases they are attached to end. The derivation must
// come from one of g's own parsers, or from [Grammar.Restore].
func (g *Grammar) Outputs(d *forest.Derivation) []string {
	var outputs []string
	for _, step := range d.Steps {
		if tag := d.Forest.Tag(step.Edge); tag > 0 && int(tag) <= len(g.outputs) {
			outputs = append(outputs, g.outputs[tag-1])
		}
	}
	return outputs
}
