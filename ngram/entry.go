package ngram

import (
	"fmt"
	"strconv"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/text"
)

func isBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t') }

// split cuts the line at spaces and tabs, but no other white space, which words may hold.
func (in *reader) split(most int) [][]byte {
	fields, line := in.fields[:0], in.line
	for i := 0; i < len(line) && len(fields) < most; i++ {
		from := i
		for i < len(line) && !isBlank(line[i]) {
			i++
		}
		if i > from {
			fields = append(fields, line[from:i])
		}
	}
	in.fields = fields
	return fields
}

// entry reads one line: a probability, order words, and perhaps a back-off weight.
func (in *reader) entry(order int) error {
	fields := in.split(order + 3)
	prob, ok := parseLog10(fields[0])
	var weight backoff.Log10
	if ok && len(fields) == order+2 {
		weight, ok = parseLog10(fields[order+1])
	}
	if !ok || len(fields) <= order || len(fields) > order+2 {
		return in.fault(fmt.Sprintf("%s is not a %d-gram entry", text.Quote(string(in.line)), order),
			fmt.Sprintf("write a log10 probability such as -1.5, the %d-gram, and perhaps a log10 back-off weight", order))
	}
	in.notePositive(prob)
	if order == len(in.counts) {
		weight = 0 // the longest n-grams are never contexts
	}
	if order == 1 {
		in.builder.AddWord(string(fields[1]), prob, weight)
		return nil
	}
	return in.add(fields[1:order+1], prob, weight)
}

func (in *reader) add(words [][]byte, prob, weight backoff.Log10) error {
	b := in.builder
	shared := 0
	last := len(words) - 1
	for shared < len(in.words) && b.Words.Names[in.words[shared]] == string(words[shared]) {
		shared++
	}
	in.words, in.contexts = in.words[:shared], in.contexts[:shared+1]
	for i := shared; i <= last; i++ {
		switch id := b.Words.Lookup(string(words[i])); {
		case id < 0:
			return in.fault("the word "+text.Quote(string(words[i]))+" is not among the 1-grams",
				"list it there, or look for a word missing from this line")
		case i == last:
			b.Add(in.contexts[i], id, prob, weight)
		default:
			in.words = append(in.words, id)
			in.contexts = append(in.contexts, b.Extend(in.contexts[i], id, i+1))
		}
	}
	return nil
}

func parseLog10(field []byte) (backoff.Log10, bool) {
	if x, ok := parseShortDecimal(field); ok {
		return x, true
	}
	x, err := strconv.ParseFloat(string(field), 64)
	if err != nil {
		return 0, false
	}
	return roundLog10(x)
}

// parseShortDecimal is the fast path, for numbers such as -1.234567.
func parseShortDecimal(field []byte) (backoff.Log10, bool) {
	sign := int32(1)
	if field[0] == '-' {
		sign, field = -1, field[1:]
	}
	digits, places := int32(0), 0
	for i, c := range field {
		if c == '.' && places == 0 && i > 0 && i < len(field)-1 {
			places = len(field) - 1 - i
			continue
		}
		digits = 10*digits + int32(c-'0')
		if c-'0' > 9 || digits > backoff.MaxDigits {
			return 0, false
		}
	}
	return backoff.Decimal(sign*digits, places), len(field) > 0 && places <= backoff.MaxPlaces
}
