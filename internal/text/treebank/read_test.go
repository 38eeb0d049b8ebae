package treebank_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/treebank"
)

func readAll(file string) (trees []string, err error) {
	r := treebank.NewReader(strings.NewReader(file), "t.ptb")
	for r.Next() {
		trees = append(trees, r.Tree().String())
	}
	return trees, r.Err()
}

func TestLayoutsOfTreebanks(t *testing.T) {
	for file, want := range map[string][]string{
		"(S (NP i)\r\n\t(VP sleep))\r\n\r\n(S a)(S b)":     {"(S (NP i) (VP sleep))", "(S a)", "(S b)"},
		"*x* Copyright (C) 1995 *x*\n( (S\n(# #) (% %)) )": {"( (S (# #) (% %)))"},
		"<S ID=1>\n( (IP (NN 中国)) )\n</S>":                 {"( (IP (NN 中国)))"},
		"\ufeff(S a) # (not a tree\n\ufeff( S\u00a0b )":    {"(S a)", "(S b)"},
		"(())\n(S a (B))": {"()", "(S a (B))"},
		"":                nil,
	} {
		trees, err := readAll(file)
		require.NoError(t, err, file)
		require.Equal(t, want, trees, file)
	}
}

func TestFaultsHaveLineAndColumn(t *testing.T) {
	for _, c := range []struct {
		file, cause  string
		line, column int
	}{
		{"(S a)\n  (S (NP é)\n(S b)", "never closed", 2, 3},
		{"(S é))", "closes no bracket", 1, 6},
		{"(S a)\nS b)", "outside any tree", 2, 1},
		{"( (S a)\n( (S b))", "no label", 2, 1},
		{"(S (-LRB- ())", "no label", 1, 11},
		{strings.Repeat("(S ", treebank.MaxDepth+1), "deeper than the limit", 1, 1},
	} {
		_, err := readAll(c.file)
		var fault *text.Error
		require.ErrorAs(t, err, &fault)
		require.Contains(t, fault.Cause, c.cause)
		require.Equal(t, []int{c.line, c.column}, []int{fault.Line, fault.Column}, c.cause)
	}
}

func TestBegins(t *testing.T) {
	for head, want := range map[string]bool{"# c\n( (S (NP": true, "(S a)": true, "((('a',0,1),),)": false, "((),)": false, "a (b)": false, "": false} {
		require.Equal(t, want, treebank.Begins([]byte(head)), head)
	}
}

// FuzzRead requires that what is read prints as trees that read back the same.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{"( (S (NP i) (VP sleep)) )", "(())", "(S a (B)) # c\n(", "<S>\n(A\n b))"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		treebank.Begins([]byte(file))
		trees, err := readAll(file)
		if err != nil {
			require.ErrorAs(t, err, new(*text.Error))
		}
		again, err := readAll(strings.Join(trees, "\n"))
		require.NoError(t, err)
		require.Len(t, again, len(trees))
		if !strings.ContainsFunc(file, func(r rune) bool { return r > '~' || r == '\x1b' }) { // others may compose, or be colours
			require.Equal(t, trees, again)
		}
	})
}
