// Package draw makes pictures: lattices, forests and automata as DOT, and trees
// as DOT, SVG or text. What is too large to read is pruned, and the picture says so.
package draw

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// maxLabel is the most characters shown of a word or name. Graphviz refuses very long strings.
const maxLabel = 80

// visible shortens a user's text, and spells out what would act on a terminal
// or reorder a line, or what XML forbids.
func visible(s string) string {
	var b strings.Builder
	length := 0
	for _, r := range s {
		length++
		if length > maxLabel {
			return b.String() + "…"
		}
		switch {
		case unicode.IsControl(r):
			fmt.Fprintf(&b, `\x%02x`, r)
		case r == 0xfffe || r == 0xffff || unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// columns returns how wide a terminal shows visible text.
func columns(s string) (n int) {
	const joiner, asEmoji = '\u200d', '\ufe0f'
	previous, last := rune(0), 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case r == asEmoji && last == 1:
			n, last = n+1, 2
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) && r != '\u00ad',
			r >= 0x1160 && r <= 0x11ff,                // the vowel and end of a Hangul syllable
			r >= 0x1f3fb && r <= 0x1f3ff && last == 2, // a skin tone
			previous == joiner && unicode.Is(unicode.So, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n, last = n+2, 2
		default:
			n, last = n+1, 1
		}
		previous = r
	}
	return n
}

// number rounds a score to two decimals.
func number(score float64) string {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(score, 'f', 2, 64), 64)
	return strconv.FormatFloat(short+0, 'g', 8, 64)
}
