// Package wer defines a type of the public package of that name. It stays at
// this path because the released signature of experiments.WER names it.
package wer

// References gives the words of each id.
type References map[string][]string
