package ngram

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/text"
)

const (
	// maxOrder is far above the 20 or so of character models, and bounds recursion over contexts.
	maxOrder = 255
	// maxGrams leaves room for missing contexts in the 31 bits that number n-grams.
	maxGrams = 1_500_000_000

	copyAgain = "copy or make the model again"
)

// Read reads a model in the ARPA format or Sphinx's .lm.bin, plain or gzipped;
// docs/ngram.md has the details. The name is used in messages.
func Read(r io.Reader, name string) (m *Model, warnings []string, err error) {
	decoded, err := text.Decode(r)
	if err != nil {
		return nil, nil, text.InFile(name, err)
	}
	head, _ := decoded.Peek(64) // a short file is for the reader proper to report
	if bytes.HasPrefix(head, []byte(sphinxMagic)) {
		return readSphinx(decoded, name)
	}
	if err := refuseOtherFormats(head, name); err != nil {
		return nil, nil, err
	}
	in := &reader{Lines: text.NewLines(decoded, name), assembly: assembly{name: name}}
	in.KeepMarks = true // models estimated from joined files list the mark as a word
	m, err = in.model()
	if err != nil {
		return nil, nil, in.cause(err)
	}
	return m, append(in.Warnings, in.warnings...), nil
}

// refuseOtherFormats names the files that people give in place of an ARPA model.
func refuseOtherFormats(head []byte, name string) error {
	const irstlm = "write it as ARPA with IRSTLM's compile-lm --text=yes"
	const dmp, dmpRemedy = "a binary Sphinx model of the older DMP kind",
		"convert it with sphinx_lm_convert -i FILE -o FILE.lm.bin, and give that"
	head = bytes.TrimLeft(head, "\r\n")
	for _, format := range []struct{ magic, what, remedy string }{
		{magic: "mmap lm ", what: "a binary KenLM model", remedy: "give the ARPA file that build_binary made it from"},
		{magic: "blmt", what: "a binary IRSTLM model", remedy: irstlm},
		{magic: "Qblmt", what: "a binary IRSTLM model", remedy: irstlm},
		{magic: "iARPA", what: "an intermediate IRSTLM model (iARPA)", remedy: irstlm},
		{magic: "qARPA", what: "a quantised IRSTLM model (qARPA)", remedy: "give the model that quantize-lm made it from"},
		{magic: "SRILM_BINARY_NGRAM", what: "a binary SRILM model", remedy: "write it as ARPA with ngram -lm FILE -write-lm"},
		{magic: "\x11\x00\x00\x00Darpa Trigram LM", what: dmp, remedy: dmpRemedy},
		{magic: "\x00\x00\x00\x11Darpa Trigram LM", what: dmp, remedy: dmpRemedy},
		{magic: "\xd6\xfd\xb2\x7e", what: "a binary OpenFst file", remedy: "give the ARPA file it was made from"},
	} {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return &text.Error{File: name, Cause: "this file is " + format.what + ", not ARPA text", Remedy: format.remedy}
		}
	}
	return nil
}

type reader struct {
	*text.Lines
	assembly
	line   []byte // the current line without blanks around it; nil after the last
	counts []int
	fields [][]byte
	// The previous n-gram's words and their contexts, which sorted files mostly repeat.
	words, contexts []int32
}

// advance moves to the next line that is not blank.
func (in *reader) advance() bool {
	for in.Next() {
		line := in.Bytes()
		for len(line) > 0 && isBlank(line[0]) {
			line = line[1:]
		}
		for len(line) > 0 && isBlank(line[len(line)-1]) {
			line = line[:len(line)-1]
		}
		in.line = line
		if len(line) > 0 {
			return true
		}
	}
	in.line = nil
	return false
}

func (in *reader) fault(cause, remedy string) error {
	return &text.Error{File: in.Name, Line: in.Number, Cause: cause, Remedy: remedy}
}

// cause looks behind a fault: a file that breaks off in mid-line also has a faulty last line.
func (in *reader) cause(fault error) error {
	if in.line != nil && string(in.line) != `\end\` && !in.advance() {
		fault = in.fault("the model is truncated: it ends in the middle of this line", copyAgain)
	}
	if in.Err() != nil {
		return in.Err()
	}
	return fault
}

func (in *reader) model() (*Model, error) {
	if err := in.header(); err != nil {
		return nil, err
	}
	for order := 1; order <= len(in.counts); order++ {
		if err := in.section(order); err != nil {
			return nil, err
		}
		if order == 1 {
			in.endUnigrams()
		} else {
			in.builder.EndOrder()
		}
	}
	if err := in.expect(`\end\`); err != nil {
		return nil, err
	}
	// Reading to the end also checks the sum of a compressed file.
	if in.advance() {
		in.warn(`the text after \end\, from line %d, is ignored`, in.Number)
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	return in.finish(in.counts), nil
}

// header reads up to the first section. Any text may come before \data\.
func (in *reader) header() error {
	for string(in.line) != `\data\` {
		if !in.advance() {
			return &text.Error{
				File:   in.Name,
				Cause:  `this is not an ARPA model: it has no \data\ line`,
				Remedy: "give the text model that SRILM, KenLM's lmplz or IRSTLM writes",
			}
		}
	}
	total := 0
	for in.advance() && in.line[0] != '\\' {
		order := len(in.counts) + 1
		digits, ok := strings.CutPrefix(strings.Join(strings.Fields(string(in.line)), ""), fmt.Sprintf("ngram%d=", order))
		count, err := strconv.ParseUint(digits, 10, 63)
		switch {
		case !ok || err != nil:
			return in.fault(fmt.Sprintf("expected ngram %d=COUNT, not %s", order, text.Quote(string(in.line))),
				"the header counts the n-grams of each order, from 1 up")
		case order > maxOrder:
			return in.fault(fmt.Sprintf("the order is above the limit of %d", maxOrder), "estimate a model of lower order")
		case count > uint64(maxGrams-total):
			return in.fault(fmt.Sprintf("the header counts more than the limit of %d n-grams", maxGrams),
				"correct the count, or prune the model")
		}
		in.counts = append(in.counts, int(count))
		total += int(count)
	}
	if in.line != nil && (len(in.counts) == 0 || in.counts[0] == 0) {
		return in.fault("the header counts no words", `\data\ must be followed by ngram 1=COUNT`)
	}
	in.builder = backoff.NewBuilder(total)
	return nil
}

func (in *reader) expect(heading string) error {
	switch {
	case in.line == nil:
		return in.fault("the model is truncated: it ends before "+heading, copyAgain)
	case string(in.line) != heading:
		return in.fault(fmt.Sprintf("expected %s, not %s", heading, text.Quote(string(in.line))),
			"the sections must be those that the header counts, in order")
	}
	return nil
}

func (in *reader) section(order int) error {
	declared, found := in.counts[order-1], 0
	if err := in.expect(fmt.Sprintf(`\%d-grams:`, order)); err != nil {
		if declared == 0 {
			return nil
		}
		return err
	}
	in.words = in.words[:0]
	in.contexts = append(in.contexts[:0], backoff.Root)
	for ; in.advance() && in.line[0] != '\\'; found++ {
		if found >= declared {
			continue // only counted, for the message
		}
		if err := in.entry(order); err != nil {
			return err
		}
	}
	switch {
	case in.line == nil && found < declared:
		return in.fault(fmt.Sprintf("the model is truncated: it ends after %d of its %d %d-grams",
			found, declared, order), copyAgain)
	case found != declared:
		return in.fault(fmt.Sprintf("wrong count: the header says ngram %d=%d, "+
			"but the section that ends here has %d", order, declared, found),
			fmt.Sprintf("if the model was edited, write ngram %d=%d; otherwise %s", order, found, copyAgain))
	}
	return nil
}
