package lexicon

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/testkit"
)

func spell(l *Lexicon, word string, foldCase bool) string {
	var spellings []string
	for spelling := range l.Spellings(word, foldCase) {
		var names []string
		for _, unit := range spelling {
			names = append(names, l.Units()[unit])
		}
		spellings = append(spellings, strings.Join(names, " "))
	}
	return strings.Join(spellings, "/")
}

func show(l *Lexicon) string {
	var entries []string
	for _, word := range l.Words() {
		entries = append(entries, word+"="+spell(l, word, false))
	}
	return strings.Join(entries, ", ")
}

var dictionaries = map[string]string{
	";;; CMU\nREAD  R IY1 D\n;SEMI  S EH1\nREAD(1)  R EH1 D\n#HASH  HH\n": "READ=R IY1 D/R EH1 D, ;SEMI=S EH1, #HASH=HH",
	"## Sphinx\n\na AH # weak\r\na(2) EY\r\na(3) AH\r\n(x) K S":           "a=AH/EY, (x)=K S",
	"a 1 AH\na\t0.25\tEY #1\nb 1e-3 B IY\n":                               "a=AH/EY, b=B IY",
	"a 1 0.2 1.1 0.9 AH\nb 1.0 B\n":                                       "a=AH, b=B",
	"1st 1 s t\nc# c #\nplaying play ##ing\nlong ▁a-long-piece\n":         "1st=1 s t, c#=c #, playing=play ##ing, long=▁a-long-piece",
}

func TestDictionaries(t *testing.T) {
	for content, want := range dictionaries {
		l, _, err := Read(strings.NewReader(content), "d")
		require.NoError(t, err)
		assert.Equal(t, want, show(l))
	}
}

func TestFoldCase(t *testing.T) {
	l, _, err := Read(strings.NewReader("US Y UW\nus AH S\nUs AH S\n"), "d")
	require.NoError(t, err)
	assert.Equal(t, "Y UW", spell(l, "US", true))
	assert.Equal(t, "AH S/Y UW", spell(l, "uS", true))
	assert.Empty(t, spell(l, "uS", false))
}

func TestFaults(t *testing.T) {
	for content, want := range map[string]string{
		";;; nothing\n":     "d: the lexicon has no entries",
		"a AH\nb\n":         `d:2:2: the word "b" has no pronunciation`,
		"a 1.0 AH\nb 0.5\n": `d:2:6: the word "b" has no pronunciation`,
		"S -> 'a'\n":        "d:1:1: this is a grammar",
	} {
		_, _, err := Read(strings.NewReader(content), "d")
		assert.ErrorContains(t, err, want)
	}
}

func TestRandomText(t *testing.T) {
	parts := []string{"a", " ", " ", "\n", "1", "0.5", "#", "(2)", "(", ")", ";;", "\t", "\xe9"}
	for seed := range 1000 {
		rng := testkit.Random(seed)
		content := ""
		for range rng.IntN(12) {
			content += parts[rng.IntN(len(parts))]
		}
		l, _, err := Read(strings.NewReader(content), "d")
		if err != nil {
			continue
		}
		for _, word := range l.Words() {
			require.NotEmpty(t, spell(l, word, false), "%q", content)
		}
	}
}

func large() string {
	var b strings.Builder
	for i := range 135_000 {
		fmt.Fprintf(&b, "word%d P%d AH P%d IY N Z\n", i, i%39, i%7)
	}
	return b.String()
}

func TestNoAllocationForAnEntry(t *testing.T) {
	content := large()
	assert.Less(t, testing.AllocsPerRun(1, func() { _, _, _ = Read(strings.NewReader(content), "d") }), 1000.0)
}

func BenchmarkRead(b *testing.B) {
	content := large()
	for b.Loop() {
		_, _, err := Read(strings.NewReader(content), "d")
		require.NoError(b, err)
	}
}
