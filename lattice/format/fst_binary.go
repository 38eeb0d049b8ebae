package format

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/espalier/espalier/internal/text"
)

// kaldiBinaryMark comes before most of Kaldi's binary objects, though not before lattices.
const kaldiBinaryMark = "\x00B"

// binaryFst is an automaton as a binary file numbers its states and labels.
type binaryFst struct {
	file          string
	at            int64 // its offset
	options       *Options
	start, states int32
	layout        weightLayout
	steps         []fstStep
	symbols       *Symbols // its own
	fault         error
}

// fstStep is what a line is in text: an arc, or with noState for a target, a final state.
type fstStep struct {
	from, to, label, frames int32
	score                   float64
}

// binaryFormat tells a binary automaton or archive by its beginning, and returns "" for anything else.
func binaryFormat(head []byte) Format {
	if bytes.HasPrefix(head, []byte(fstMagic)) {
		return OpenFst
	}
	key, value, _ := bytes.Cut(bytes.TrimLeft(head, " \r\n"), []byte(" "))
	value = bytes.TrimPrefix(value, []byte(kaldiBinaryMark))
	// Half of the magic is enough, so that a file cut short there is not taken for text.
	magic := string(value[:min(len(value), len(fstMagic))])
	if len(magic) >= len(fstMagic)/2 && magic == fstMagic[:len(magic)] && !bytes.ContainsAny(key, "\n\x00") {
		return Kaldi
	}
	return ""
}

// cutBinaryFst makes an entry of a file that is one automaton.
func (s *source) cutBinaryFst() {
	r := &binaryReader{in: s.in, name: s.Name}
	f := r.fst(s.options, 0)
	if !r.atEnd() {
		r.fail(r.offset, "the automaton ends, but the file goes on", "keep one automaton in a file")
	}
	s.sendBinary(text.Stem(s.Name), r, f)
}

// cutBinaryArchive makes an entry of each key and the automaton after it.
func (s *source) cutBinaryArchive() {
	r := &binaryReader{in: s.in, name: s.Name}
	// Neighbours are of like size, so the last one's saves growing. The cap keeps one giant from costing twice.
	const mostExpected = 1 << 16
	for expected := 0; !s.stopped; {
		key := r.key()
		if key == "" {
			break
		}
		r.accept(kaldiBinaryMark)
		f := r.fst(s.options, expected)
		expected = min(len(f.steps), mostExpected)
		s.sendBinary(key, r, f)
	}
	if r.err != nil && !s.stopped {
		s.fail(text.Stem(s.Name), r.err)
	}
}

func (s *source) sendBinary(id string, r *binaryReader, f *binaryFst) {
	if r.err != nil {
		s.fail(id, r.err)
	} else {
		s.send(Entry{ID: id, Load: f.load})
	}
}

// key reads a key and the space after it. It returns "" at the end of the file, or after a fault.
func (r *binaryReader) key() string {
	var key []byte
	for r.begin = r.offset; len(key) > 0 || !r.atEnd(); {
		next := r.take(1)
		switch {
		case next == nil:
			return ""
		case len(key) == 0 && (isBlank(next[0]) || next[0] == '\n' || next[0] == '\r'):
		case next[0] == ' ':
			return text.Normalize(key)
		case next[0] < ' ' || len(key) == maxString:
			r.damaged(r.begin, "the key of an entry is not there")
		default:
			key = append(key, next[0])
		}
	}
	return ""
}

// load makes the lattice that the automaton's text would give, with the same numbers for its states.
func (f *binaryFst) load() (Input, error) {
	if f.fault != nil {
		return Input{}, f.fault
	}
	b := &timedBuilder{builder: newBuilder(f.options, len(f.steps))}
	if f.start == noState {
		return b.input(), nil
	}
	b.state(int64(f.start))
	var numbers renumbering
	var words []int32 // by the index of a number
	for _, fromStart := range []bool{true, false} {
		for _, step := range f.steps {
			if (step.from == f.start) != fromStart {
				continue
			}
			from := b.state(int64(step.from))
			if step.to == noState {
				b.Final[from] = step.score
				continue
			}
			index, added := numbers.add(int64(step.label))
			if added {
				word, err := f.spell(int64(step.label))
				if err != nil {
					return Input{}, err
				}
				words = append(words, b.label(word))
			}
			b.timedArc(from, b.state(int64(step.to)), words[index], step.score, step.frames)
		}
	}
	input := b.timedInput()
	if f.table() == nil && len(b.words.Names) > 0 {
		input.Warnings = []string{f.file + ": " + wordsAreNumbers + "; " + giveSymbols}
	}
	if f.layout.costs == 1 && f.options.hasScales() {
		input.Warnings = append(input.Warnings, f.file+": "+oneCost)
	}
	return input, nil
}

// table returns the user's table, or else the file's, or nil.
func (f *binaryFst) table() *Symbols {
	if f.options.Symbols != nil {
		return f.options.Symbols
	}
	return f.symbols
}

func (f *binaryFst) spell(number int64) (string, error) {
	symbols := f.table()
	switch {
	case number == 0:
		return "", nil
	case symbols == nil:
		return strconv.FormatInt(number, 10), nil
	}
	word, ok := symbols.words[number]
	if !ok {
		cause := fmt.Sprintf("in the input at byte %d, word number %d is not in %s", f.at, number, symbols.file)
		return "", &text.Error{File: f.file, Cause: cause, Remedy: giveRightSymbols}
	}
	return word, nil
}
