package units

import (
	"slices"
	"sync"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/flat/table"
)

// Spelling is a list of words as a trie of units, with every way to cut them into labels. It is safe to share.
type Spelling struct {
	words    []string
	index    func() *symbol.Table
	prefixes []prefix
	cuts     []cut
	ends     []int32 // the prefixes that are whole words, grouped by word
	firstEnd []int32

	// columns has the matrix's column for each label. Only those that spell something get a label.
	columns    []int32
	separators []int32
	// spaced says that words must be separated.
	spaced bool
	// scratch serves all its graphs, so that one made for a single sentence costs little.
	scratch, guides, frames, trellises sync.Pool

	// Lacking lists the words that the lexicon or the labels cannot spell.
	Lacking []string
}

// prefix is a node of the trie.
type prefix struct {
	parent, unit, length int32
	// cuts[firstCut:endCut] are the labels that can end it. There is none if it cannot be written.
	firstCut, endCut int32
}

const root = 0

// cut is a label that leads from a shorter prefix.
type cut struct {
	from, label int32
	// separates says that the label brings its own word boundary.
	separates bool
}

// SpellSounds spells words for an input whose units may be edited.
func SpellSounds(words []string, script Script) *Spelling {
	b := newSpeller(words)
	for _, word := range words {
		if script.Lacks(word) {
			b.Lacking = append(b.Lacking, word)
		}
		b.addWord(script.sounds(word), b.cutUnit)
	}
	return b.Spelling
}

// SpellWhole makes each word one unit: its index.
func SpellWhole(words []string) *Spelling {
	b := newSpeller(words)
	for i := range words {
		b.addWord([][]int32{{int32(i)}}, b.cutUnit)
	}
	return b.Spelling
}

func (s *Spelling) endsOf(word int32) []int32 { return s.ends[s.firstEnd[word]:s.firstEnd[word+1]] }

func (s *Spelling) cutsOf(p int32) []cut { return s.cuts[s.prefixes[p].firstCut:s.prefixes[p].endCut] }

func (s *Spelling) canWrite(p int32) bool { return p == root || len(s.cutsOf(p)) > 0 }

// Spells reports whether a word, given by its index, can be written.
func (s *Spelling) Spells(word int32) bool { return len(s.endsOf(word)) > 0 }

// Indices returns the index of each word, or -1 for one that is not in the list.
func (s *Spelling) Indices(words []string) []int32 {
	indices := make([]int32, len(words))
	for i, word := range words {
		indices[i] = s.index().Lookup(word)
	}
	return indices
}

type speller struct {
	*Spelling
	children table.Table // (prefix, unit) to prefix
}

func newSpeller(words []string) *speller {
	s := &Spelling{words: words, prefixes: make([]prefix, 1), firstEnd: []int32{0}}
	s.index = sync.OnceValue(func() *symbol.Table { return symbol.Index(words) })
	return &speller{Spelling: s}
}

// addWord adds the next word. addCuts appends the cuts of a new prefix.
func (b *speller) addWord(spellings [][]int32, addCuts func(p int32)) {
	first := len(b.ends)
	for _, units := range spellings {
		p := int32(root)
		for i, unit := range units {
			child, added := b.children.Insert(table.Key(p, unit), int32(len(b.prefixes)))
			if added {
				b.prefixes = append(b.prefixes, prefix{parent: p, unit: unit, length: int32(i + 1)})
				b.prefixes[child].firstCut = int32(len(b.cuts))
				addCuts(child)
				b.prefixes[child].endCut = int32(len(b.cuts))
			}
			p = child
		}
		if p != root && b.canWrite(p) && !slices.Contains(b.ends[first:], p) {
			b.ends = append(b.ends, p)
		}
	}
	b.firstEnd = append(b.firstEnd, int32(len(b.ends)))
}

// cutUnit makes each unit a label.
func (b *speller) cutUnit(p int32) {
	b.cuts = append(b.cuts, cut{from: b.prefixes[p].parent, label: b.prefixes[p].unit})
}
