package format

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// Symbols is a word table of Kaldi or OpenFst. It is immutable and safe to share.
type Symbols struct {
	file  string
	words map[int64]string
}

// ReadSymbols reads lines of a word and its number. The name is used in messages.
func ReadSymbols(r io.Reader, name string) (*Symbols, error) {
	const remedy = "write a word and its number on each line"
	s := &Symbols{file: name, words: map[int64]string{}}
	err := eachLine(r, name, func(c *cursor) {
		row := c.row()
		number, ok := parseWhole(c.column(&row, 1))
		if row.n != 2 || !ok {
			if row.fields[0][0] != '#' { // no comment if it has a number: #0 is a symbol in Kaldi
				c.expected("a line of a symbol table", c.line, remedy)
			}
			return
		}
		if word, taken := s.words[number]; taken && word != row.fields[0] {
			c.fail(fmt.Sprintf("number %d already stands for %s", number, text.Quote(word)), "give each word its own")
		}
		s.words[number] = row.fields[0]
	})
	if err != nil {
		return nil, err
	}
	if len(s.words) == 0 {
		return nil, &text.Error{File: name, Cause: "the symbol table is empty", Remedy: remedy}
	}
	return s, nil
}

// ReadWeights reads lines of a feature and its weight, as cdec has them, or the
// [weight] section of a moses.ini. The name is used in messages.
func ReadWeights(r io.Reader, name string) (map[string]float64, error) {
	weights, inWeights := map[string]float64{}, true
	err := eachLine(r, name, func(c *cursor) {
		switch first := c.field(); {
		case first[0] == '#':
		case first[0] == '[' && strings.HasSuffix(first, "]") && !c.more():
			inWeights = first == "[weight]"
		case inWeights:
			readWeight(c, first, weights)
		}
	})
	if err != nil {
		return nil, err
	}
	if len(weights) == 0 {
		return nil, &text.Error{
			File:   name,
			Cause:  "there are no weights in the file",
			Remedy: "write a feature and its weight on each line",
		}
	}
	return weights, nil
}

// readWeight reads Name 1.5, Name=1.5, or Moses's Name= 1.5 2.5 for Name_1 and Name_2.
func readWeight(c *cursor, first string, weights map[string]float64) {
	more := func() bool { return c.more() && c.line[c.at] != '#' }
	name, dense := strings.CutSuffix(first, "=")
	if equals := strings.LastIndexByte(first, '='); equals > 0 && !dense && !more() {
		name, c.at = first[:equals], strings.Index(c.line, first)+equals+1
	}
	values := []float64{c.finite(c.field(), "the weight of "+text.Quote(name))}
	for c.err == nil && more() {
		if !dense {
			c.expected("the end of the line", c.field(), "write one feature and its weight on each line")
		}
		values = append(values, c.finite(c.field(), "a weight"))
	}
	for i, value := range values {
		feature := name
		if len(values) > 1 {
			feature += "_" + strconv.Itoa(i+1)
		}
		if earlier, seen := weights[feature]; seen && earlier != value {
			c.failAt(c.number, fmt.Sprintf("%s already has the weight %g", text.Quote(feature), earlier), "keep one")
		}
		weights[feature] = value
	}
}

// eachLine visits the lines that are not blank, up to the first fault.
func eachLine(r io.Reader, name string, visit func(*cursor)) error {
	lines := text.NewLines(r, name)
	lines.FoldSpaces = true
	c := &cursor{block: block{file: name}}
	for lines.Next() {
		c.line = lines.Text()
		c.number = lines.Number
		c.at = 0
		if c.more() {
			visit(c)
		}
		if c.err != nil {
			return c.err
		}
	}
	return lines.Err()
}
