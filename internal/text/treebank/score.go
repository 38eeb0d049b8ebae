package treebank

import (
	"slices"

	"github.com/espalier/espalier/forest"
)

// Score compares a parse with a reference tree by evalb's usual rules, those of Collins: a bracket
// is a label without function tags and a span without punctuation or empty elements. The root
// and the tags are no brackets, and PRT counts as ADVP.
type Score struct {
	// Reference and Parsed count the brackets of each tree, and Matched those of both.
	Reference, Parsed, Matched int
	// Words leaves out punctuation. Tagged counts those that have the reference's tag.
	Words, Tagged int
}

// Plus returns the score of two sets of sentences together.
func (s Score) Plus(other Score) Score {
	return Score{
		Reference: s.Reference + other.Reference,
		Parsed:    s.Parsed + other.Parsed,
		Matched:   s.Matched + other.Matched,
		Words:     s.Words + other.Words,
		Tagged:    s.Tagged + other.Tagged,
	}
}

type bracket struct {
	label    string
	from, to int
}

// flattened is a tree as its brackets, and the tag of each word, which is "" if it has none.
type flattened struct {
	brackets []bracket
	tags     []string
}

func (f *flattened) add(t *forest.Tree) {
	switch {
	case t == nil || !t.IsWord && t.Label == EmptyElement:
	case t.IsWord:
		f.tags = append(f.tags, "")
	case IsTag(t):
		f.tags = append(f.tags, WithoutFunctions(t.Label))
	default:
		from := len(f.tags)
		for _, child := range t.Children {
			f.add(child)
		}
		f.brackets = append(f.brackets, bracket{label: WithoutFunctions(t.Label), from: from, to: len(f.tags)})
	}
}

// counted returns the brackets that count, given how many words that count stand before each position.
func (f *flattened) counted(before []int) (brackets []bracket) {
	for _, b := range f.brackets {
		if b.label == "PRT" {
			b.label = "ADVP"
		}
		if before[b.from] < before[b.to] && !slices.Contains([]string{"", "ROOT", "TOP", "S1"}, b.label) {
			brackets = append(brackets, bracket{label: b.label, from: before[b.from], to: before[b.to]})
		}
	}
	return brackets
}

// Compare scores a parse, which is nil if there is none. What is punctuation goes by the
// reference's tags. It reports false if the trees have different numbers of words.
func Compare(reference, parse *forest.Tree) (s Score, ok bool) {
	var want, got flattened
	want.add(reference)
	got.add(parse)
	if parse != nil && len(want.tags) != len(got.tags) {
		return Score{}, false
	}
	before := make([]int, len(want.tags)+1)
	for i, tag := range want.tags {
		if !slices.Contains([]string{",", ":", ".", "``", "''"}, tag) {
			s.Words++
			if parse != nil && got.tags[i] == tag {
				s.Tagged++
			}
		}
		before[i+1] = s.Words
	}
	unmatched := map[bracket]int{}
	for _, b := range want.counted(before) {
		unmatched[b]++
		s.Reference++
	}
	for _, b := range got.counted(before) {
		s.Parsed++
		if unmatched[b] > 0 {
			unmatched[b]--
			s.Matched++
		}
	}
	return s, true
}
