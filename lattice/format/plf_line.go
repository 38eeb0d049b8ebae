package format

import "strings"

// parsePLFOrSentence reads a line as cdec does: a lattice or a sentence, perhaps inside <seg> tags.
func parsePLFOrSentence(c *cursor, o *Options) Input {
	c.nextLine()
	return plfOrSentence(c, o)
}

func plfOrSentence(c *cursor, o *Options) Input {
	inSegment := c.enterSegment()
	content := strings.Trim(c.line[c.at:], blanks)
	// A damaged lattice must fail, not pass for words.
	if content == "" || isPLFLine(content) || strings.HasPrefix(content, "((") || hasPLFEdge(content) {
		return parsePLF(c, o)
	}
	if !inSegment {
		c.warn("lines that are no lattices are read as sentences", "")
	}
	return sentenceOf(c, o)
}

// enterSegment narrows the line to what is between <seg ...> and </seg>, and reports whether it has them.
func (c *cursor) enterSegment() bool {
	from, to, ok := segmentContent(c.line)
	if ok {
		c.line, c.at = c.line[:to], from
	}
	return ok
}

// segmentContent returns where the content of a line with a <seg> tag begins and ends.
func segmentContent(line string) (from, to int, ok bool) {
	rest := strings.TrimLeft(line, blanks)
	if !strings.HasPrefix(rest, "<seg ") && !strings.HasPrefix(rest, "<seg>") {
		return 0, 0, false
	}
	from = strings.IndexByte(line, '>') + 1
	to = len(strings.TrimSuffix(strings.TrimRight(line, blanks), "</seg>"))
	return from, to, from > 0 && from <= to
}

// hasPLFEdge reports whether some part of a line has the shape ('word',number.
func hasPLFEdge(line string) bool {
	_, rest, opened := strings.Cut(line, "('")
	_, rest, closed := strings.Cut(rest, "',")
	rest = strings.TrimLeft(rest, blanks+"-")
	return opened && closed && rest != "" && (isWhole(rest[:1]) || rest[0] == '{')
}

// isDecoderLine reports whether a line is surely for cdec or Moses, even among sentences.
func isDecoderLine(line string) bool {
	_, _, inSegment := segmentContent(line)
	return inSegment || strings.HasPrefix(line, "(") && isPLFLine(line) && hasPLFEdge(line)
}
