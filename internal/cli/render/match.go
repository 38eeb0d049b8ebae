package render

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/espalier/espalier/internal/cli/record"
)

// Matches writes the matches of one line for people.
func Matches(r record.Matches) []byte {
	var out bytes.Buffer
	for _, m := range r.Matches {
		fmt.Fprintf(&out, "%s %d-%d: %s\n", Printable(r.ID), m.Start, m.End, Printable(strings.Join(m.Words, " ")))
	}
	if r.Message != "" {
		status := record.Record{Status: r.Status, Message: r.Message}
		fmt.Fprintf(&out, "%s: %s\n", Printable(r.ID), status.DescribeStatus())
	}
	if r.Count != "" {
		fmt.Fprintf(&out, "%s: count %s\n", Printable(r.ID), r.Count)
	}
	return out.Bytes()
}
