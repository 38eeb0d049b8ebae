package ngram

import (
	"bufio"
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

// Read reads a model in the ARPA format, plain or gzipped; docs/ngram.md has
// the details. The name is used in messages.
func Read(r io.Reader, name string) (m *Model, warnings []string, err error) {
	decoded, err := text.Decode(r)
	if err != nil {
		return nil, nil, text.InFile(name, err)
	}
	if err := refuseOtherFormats(decoded, name); err != nil {
		return nil, nil, err
	}
	in := &reader{Lines: text.NewLines(decoded, name)}
	in.KeepMarks = true // models estimated from joined files list the mark as a word
	m, err = in.model()
	if err != nil {
		return nil, nil, in.cause(err)
	}
	return m, in.Warnings, nil
}

// refuseOtherFormats names the files that people give in place of an ARPA model.
func refuseOtherFormats(r *bufio.Reader, name string) error {
	const irstlm = "write it as ARPA with IRSTLM's compile-lm --text=yes"
	head, _ := r.Peek(64) // a short file is for the reader proper to report
	head = bytes.TrimLeft(head, "\r\n")
	for _, format := range []struct{ magic, what, remedy string }{
		{magic: "mmap lm ", what: "a binary KenLM model", remedy: "give the ARPA file that build_binary made it from"},
		{magic: "blmt", what: "a binary IRSTLM model", remedy: irstlm},
		{magic: "Qblmt", what: "a binary IRSTLM model", remedy: irstlm},
		{magic: "iARPA", what: "an intermediate IRSTLM model (iARPA)", remedy: irstlm},
		{magic: "qARPA", what: "a quantised IRSTLM model (qARPA)", remedy: "give the model that quantize-lm made it from"},
		{magic: "SRILM_BINARY_NGRAM", what: "a binary SRILM model", remedy: "write it as ARPA with ngram -lm FILE -write-lm"},
		{
			magic:  "Trie Language Model",
			what:   "a binary Sphinx model",
			remedy: "write it as ARPA with sphinx_lm_convert -ofmt arpa",
		},
	} {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return &text.Error{File: name, Cause: "this file is " + format.what + ", not ARPA text", Remedy: format.remedy}
		}
	}
	return nil
}

type reader struct {
	*text.Lines
	line    []byte // the current line without blanks around it; nil after the last
	counts  []int
	builder *backoff.Builder
	fields  [][]byte
	// The previous n-gram's words and their contexts, which sorted files mostly repeat.
	words, contexts []int32
	positive        int // n-grams whose probability is above 1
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

func (in *reader) warn(format string, count int) {
	if count > 0 {
		in.Warnings = append(in.Warnings, in.Name+": "+fmt.Sprintf(format, count))
	}
}

func (in *reader) model() (*Model, error) {
	if err := in.header(); err != nil {
		return nil, err
	}
	m := &Model{counts: in.counts}
	for order := 1; order <= len(in.counts); order++ {
		if err := in.section(order); err != nil {
			return nil, err
		}
		if order == 1 {
			m.listed = len(in.builder.Words.Names)
			in.addSpecialWords()
		}
		in.builder.EndOrder()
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
	in.warn("n-grams listed more than once: %d; the likeliest entry of each is used", in.builder.Repeats)
	in.warn("contexts of longer n-grams that are not listed themselves: %d; they are scored by backing off, "+
		"and have back-off weight 1", in.builder.Gaps())
	in.warn("n-grams with a probability above 1: %d; they are used as written", in.positive)
	m.owner = backoff.Own(in.builder.Finish())
	return m, nil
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

// addSpecialWords finds <s>, </s> and <unk>, and supplies those that the file lacks.
func (in *reader) addSpecialWords() {
	b := in.builder
	find := func(word string, log10 int32, consequence string) int32 {
		for _, spelling := range []string{word, strings.ToUpper(word)} {
			if id := b.Words.Lookup(spelling); id >= 0 {
				return id
			}
		}
		in.Warnings = append(in.Warnings, fmt.Sprintf("%s: the model has no %s, so %s", in.Name, word, consequence))
		return b.AddWord(word, backoff.Decimal(log10, 0), 0)
	}
	b.Begin = find("<s>", impossible, "the first word of a sentence is scored without context")
	b.End = find("</s>", 0, "the end of a sentence is scored as a word whose unigram probability is 1")
	b.Unknown = find("<unk>", missingUnknown,
		fmt.Sprintf("a word that it lacks gets the log10 probability %d", missingUnknown))
}
