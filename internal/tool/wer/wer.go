// Package wer forwards to the public package of that name.
package wer

import "github.com/espalier/espalier/wer"

// The types of the public package.
type (
	Errors     = wer.Errors
	References = wer.References
)

// The functions of the public package.
var (
	Count          = wer.Count
	Closest        = wer.Closest
	ReadReferences = wer.ReadReferences
)
