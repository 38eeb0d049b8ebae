package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/lattice"
)

// maxWords bounds a sentence, at a length whose lattice takes most of a gigabyte.
const maxWords = 1 << 24

// parseSentence reads a line of words, in which nothing but space has a meaning.
func parseSentence(c *cursor, o *Options) Input {
	c.nextLine()
	// A lattice may come after more sentences than detection looks at.
	if o.Format == "" && isDecoderLine(c.line[c.at:]) {
		return plfOrSentence(c, o)
	}
	return sentenceOf(c, o)
}

// sentenceOf reads the rest of the current line.
func sentenceOf(c *cursor, o *Options) Input {
	line := c.line[c.at:]
	for n := 0; c.field() != ""; n++ {
		if n == maxWords {
			c.failEntry(fmt.Sprintf("the sentence has more than the limit of %d words", maxWords), "write one sentence a line")
			return Input{}
		}
	}
	words := slices.DeleteFunc(strings.Fields(line), func(word string) bool { return slices.Contains(o.Ignore, word) })
	return Input{Lattice: lattice.FromWords(words)}
}
