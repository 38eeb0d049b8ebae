package render

import (
	"fmt"
	"strings"
	"unicode"
)

// Printable keeps control characters in users' words from acting on the terminal.
func Printable(s string) string {
	if !strings.ContainsFunc(s, unicode.IsControl) {
		return s
	}
	var escaped strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) {
			fmt.Fprintf(&escaped, `\x%02x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
