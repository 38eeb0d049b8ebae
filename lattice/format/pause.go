package format

import (
	"bufio"
	"bytes"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// A program that writes to our standard input may wait for each answer before it
// goes on. So when the stream pauses, what is complete is taken as it is.

// peekHead returns as much as tells the format. An error comes again when the rest is read.
func peekHead(in *bufio.Reader, stream *text.Stream) []byte {
	if stream == nil {
		head, _ := in.Peek(headSize)
		return head
	}
	for {
		head := text.Available(in)
		if len(head) >= headSize || stream.Paused() && showsFormat(head) {
			return head[:min(len(head), headSize)]
		}
		if head, err := in.Peek(len(head) + 1); err != nil {
			return head
		}
	}
}

// showsFormat reports whether a head is more than what several formats begin with.
func showsFormat(head []byte) bool {
	if binaryFormat(head) != "" {
		return true
	}
	_, s := sampleOf(head)
	onlyKaldiKey := len(s.lines) == 1 && s.spacedKey && s.rows[0].n == 1
	return bytes.HasSuffix(head, []byte("\n")) && len(s.lines) > 0 && !onlyKaldiKey
}

// whenPaused has emit called while the writer pauses, if an entry has been begun.
func (s *source) whenPaused(emit func()) {
	if s.stream == nil {
		return
	}
	s.stream.OnPause = func() {
		if s.size > 0 && !s.stopped {
			emit()
		}
	}
}

// slfIsWhole reports whether a lattice has as many nodes and links as it declares.
func slfIsWhole(b block) bool {
	declared := map[string]int{}
	found := map[string]int{}
	for c := b.cursor(); c.nextLine(); {
		for !strings.HasPrefix(c.line, "#") && c.moreSLF() {
			switch name, value := c.slfField(); name {
			case "N", "NODES", "L", "LINKS":
				declared[name[:1]], _ = strconv.Atoi(value) // the parser reports a fault
			case "I", "J":
				found[name]++
			}
		}
	}
	return len(declared) == 2 && declared["N"] == found["I"] && declared["L"] == found["J"]
}
