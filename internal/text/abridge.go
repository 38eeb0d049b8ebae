package text

import (
	"strconv"
	"strings"
)

// mostListed keeps a list in a message to about one line.
const mostListed = 8

// Abridge joins the first few items with commas, and counts the rest.
// Only the items that it lists are passed to show.
func Abridge[T any](items []T, show func(T) string) string {
	var shown []string
	for _, item := range items[:min(len(items), mostListed)] {
		shown = append(shown, show(item))
	}
	list := strings.Join(shown, ", ")
	if rest := len(items) - len(shown); rest > 0 {
		list += " and " + strconv.Itoa(rest) + " more"
	}
	return list
}
