package lexicon

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/internal/text"
)

const (
	// maxSize keeps offsets within 32 bits. It is some thirty million entries.
	maxSize = 1 << 30
	// maxSpellings bounds those of one word, which are compared with each other. Real words have a few dozen at most.
	maxSpellings = 1000
	// maxNumbers is how many probabilities Kaldi's lexiconp_silprob.txt puts before the phones.
	maxNumbers = 4

	lineShape = "a line is a word and then its phones or pieces, with spaces between them"
)

// reader gathers the entries of a file.
type reader struct {
	*text.Lines
	lexicon *Lexicon
	fields  [][]byte
	// letters has the words of all entries, one after another.
	letters []byte
	ends    []int32 // of each entry's word, in letters
	// shortUnits numbers the units of up to seven bytes, which are nearly all, and longUnits the others.
	shortUnits table.Table
	longUnits  map[string]int32
	// weighted counts the entries that may begin with a probability, and hadOne lists those where it is a bare 1.
	weighted int
	hadOne   []int32
}

// Read reads a CMU or Kaldi dictionary. It drops comments, the (2) of a second pronunciation,
// Kaldi's disambiguation symbols, and the probabilities of lexiconp.txt.
func Read(r io.Reader, name string) (l *Lexicon, warnings []string, err error) {
	in := &reader{Lines: text.NewLines(r, name), lexicon: newLexicon(), longUnits: map[string]int32{}}
	in.FoldSpaces = true
	size := 0
	for in.Next() {
		size += len(in.Bytes())
		if size > maxSize {
			cause := fmt.Sprintf("the lexicon is larger than the limit of %d GiB", maxSize>>30)
			return nil, nil, in.ErrorAt(0, cause, "keep only the words of the model")
		}
		if err := in.readLine(); err != nil {
			return nil, nil, err
		}
	}
	if in.Err() != nil {
		return nil, nil, in.Err()
	}
	if len(in.ends) == 0 {
		return nil, nil, &text.Error{File: name, Cause: "the lexicon has no entries", Remedy: lineShape}
	}
	in.dropOnes()
	if err := in.index(); err != nil {
		return nil, nil, err
	}
	return in.lexicon, in.Warnings, nil
}

func (r *reader) readLine() error {
	r.split()
	if len(r.fields) == 0 || isComment(r.fields[0]) {
		return nil
	}
	word := withoutVariant(r.fields[0])
	units := r.withoutNumbers(withoutTail(word, r.fields[1:]))
	if len(units) == 0 {
		return r.ErrorAt(len(r.Bytes()), "the word "+text.Quote(string(word))+" has no pronunciation", lineShape)
	}
	if string(units[0]) == "->" || string(word) == "#JSGF" {
		return r.ErrorAt(0, "this is a grammar, not a lexicon", lineShape)
	}
	l := r.lexicon
	from := len(l.spelt)
	for _, unit := range units {
		l.spelt = append(l.spelt, r.number(unit))
	}
	l.entries = append(l.entries, entry{from: int32(from), to: int32(len(l.spelt)), next: none})
	r.letters = append(r.letters, word...)
	r.ends = append(r.ends, int32(len(r.letters)))
	return nil
}

// split cuts the line at spaces and tabs.
func (r *reader) split() {
	r.fields = r.fields[:0]
	line := r.Bytes()
	start := 0
	for i, c := range line {
		if c > ' ' {
			continue
		}
		if i > start {
			r.fields = append(r.fields, line[start:i])
		}
		start = i + 1
	}
	if start < len(line) {
		r.fields = append(r.fields, line[start:])
	}
}

// isComment leaves CMU's words ;SEMI-COLON and #HASH-MARK alone.
func isComment(first []byte) bool {
	return string(first) == "#" || bytes.HasPrefix(first, []byte(";;")) || bytes.HasPrefix(first, []byte("##"))
}

// withoutVariant makes "read" of "read(2)".
func withoutVariant(word []byte) []byte {
	if word[len(word)-1] != ')' {
		return word
	}
	open := bytes.LastIndexByte(word, '(')
	if open > 0 && isDigits(word[open+1:len(word)-1]) {
		return word[:open]
	}
	return word
}

// withoutTail drops "# a comment" and Kaldi's "#1", unless the word itself needs a # to spell it.
func withoutTail(word []byte, units [][]byte) [][]byte {
	for i, unit := range units {
		if unit[0] == '#' && (len(unit) == 1 || isDigits(unit[1:])) && !bytes.Contains(word, unit) {
			return units[:i]
		}
	}
	return units
}

func isDigits(field []byte) bool {
	return len(field) > 0 && len(bytes.TrimLeft(field, "0123456789")) == 0
}

// withoutNumbers drops the probabilities before the units. A bare 1 may be a probability or a
// unit, as in "1st 1 s t". Only the whole file tells, so it stays until dropOnes.
func (r *reader) withoutNumbers(fields [][]byte) [][]byte {
	numbers, decimals := 0, 0
	for _, field := range fields[:min(len(fields), maxNumbers)] {
		if field[0] > '9' {
			break
		}
		if _, err := strconv.ParseFloat(string(field), 64); err != nil {
			break
		}
		numbers++
		if !isDigits(field) {
			decimals = numbers
		}
	}
	switch {
	case decimals > 0 && (decimals < len(fields) || !bytes.Equal(fields[0], r.fields[0])):
		r.weighted++
		return fields[decimals:]
	case len(fields) > 1 && string(fields[0]) == "1":
		r.weighted++
		r.hadOne = append(r.hadOne, int32(len(r.ends)))
	}
	return fields
}

// dropOnes takes each leading 1 for a probability if all entries have one.
func (r *reader) dropOnes() {
	if r.weighted < len(r.ends) {
		return
	}
	for _, e := range r.hadOne {
		r.lexicon.entries[e].from++
	}
}

// number returns the number of a unit, adding it if it is new.
func (r *reader) number(unit []byte) int32 {
	l := r.lexicon
	fresh := int32(len(l.units))
	number := fresh
	if len(unit) < 8 {
		key := uint64(0)
		for _, c := range unit {
			key = key<<8 | uint64(c)
		}
		number, _ = r.shortUnits.Insert(key, fresh)
	} else if known, ok := r.longUnits[string(unit)]; ok {
		number = known
	} else {
		r.longUnits[string(unit)] = fresh
	}
	if number == fresh {
		l.units = append(l.units, string(unit))
	}
	return number
}

// index links the entries of each word, and leaves out those that repeat a spelling.
func (r *reader) index() error {
	l := r.lexicon
	l.first = make(map[string]int32, len(r.ends))
	l.words = make([]string, 0, len(r.ends))
	letters := string(r.letters)
	start := int32(0)
	for e, end := range r.ends {
		word := letters[start:end]
		start = end
		first, listed := l.first[word]
		if !listed {
			l.first[word] = int32(e)
			l.words = append(l.words, word)
		} else if !l.link(first, int32(e)) {
			cause := fmt.Sprintf("the word %s has more pronunciations than the limit of %d", text.Quote(word), maxSpellings)
			return &text.Error{File: r.Name, Cause: cause, Remedy: lineShape}
		}
	}
	return nil
}

// link puts an entry at the end of a list, unless that has its spelling. It reports whether there was room.
func (l *Lexicon) link(first, added int32) bool {
	e := first
	for range maxSpellings - 1 {
		if slices.Equal(l.spelling(e), l.spelling(added)) {
			return true
		}
		if l.entries[e].next == none {
			l.entries[e].next = added
			return true
		}
		e = l.entries[e].next
	}
	return false
}
