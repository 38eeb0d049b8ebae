package train

import (
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text/wordclass"
)

const (
	unknownWord = "<unk>"
	// A class with fewer members than leastClass tells too little of its tags, and joins a wider one.
	leastClass = 5
	// anyWordShare of each rare word also counts for the widest class, so that every word has a reading.
	anyWordShare = 0.01
)

// wordCounts holds the words of the trees, until it is known which are rare.
type wordCounts struct {
	lowercase, classes bool
	rare               int
	lower              cases.Caser

	words  symbol.Table
	counts []int
	// Rules have tokens in place of words.
	tokens  []token
	tokenOf map[token]forest.Symbol
	seen    []int // by token
}

// token is a word, and as long as that may be rare, what its class depends on.
type token struct {
	word     int32
	spelling string
	first    bool
}

func newWordCounts(o TreeOptions) *wordCounts {
	w := &wordCounts{
		lowercase: o.Lowercase,
		classes:   o.WordClasses,
		rare:      o.Rare,
		lower:     cases.Lower(language.Und),
		tokenOf:   map[token]forest.Symbol{},
	}
	if w.classes {
		w.rare = max(w.rare, 1) // classes are learnt from rare words
	}
	return w
}

func (w *wordCounts) add(spelling string, first bool) forest.Symbol {
	word := spelling
	if w.lowercase {
		word = w.lower.String(word)
	}
	t := token{word: intern(&w.words, word)}
	if int(t.word) == len(w.counts) {
		w.counts = append(w.counts, 0)
	}
	w.counts[t.word]++
	if w.classes && w.isRare(t) {
		t.spelling = strings.Clone(spelling)
		t.first = first
	}
	s, known := w.tokenOf[t]
	if !known {
		s = forest.Word(int32(len(w.tokens)))
		w.tokenOf[t] = s
		w.tokens = append(w.tokens, t)
		w.seen = append(w.seen, 0)
	}
	w.seen[s.WordIndex()]++
	return s
}

func (w *wordCounts) isRare(t token) bool { return w.counts[t.word] <= w.rare }

func (w *wordCounts) isCommon(word string) bool {
	index := w.words.Lookup(word)
	return index >= 0 && !w.isRare(token{word: index})
}

// readings returns the grammar's word for each token, and the same with the widest class for every class.
func (w *wordCounts) readings() (narrow, widest []string) {
	members := map[string]int{}
	for i, t := range w.tokens {
		switch word := w.words.Names[t.word]; {
		case !w.isRare(t):
			narrow = append(narrow, word)
		case !w.classes:
			narrow = append(narrow, unknownWord)
		default:
			narrow = append(narrow, wordclass.Of(t.spelling, t.first, w.isCommon))
			members[narrow[i]] += w.seen[i]
		}
	}
	widest = slices.Clone(narrow)
	for i, t := range w.tokens {
		if w.classes && w.isRare(t) {
			narrow[i] = wordclass.Widen(narrow[i], func(class string) bool { return members[class] >= leastClass })
			widest[i] = wordclass.Any
		}
	}
	return narrow, widest
}
