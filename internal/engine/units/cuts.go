package units

import "iter"

// Cut is a label that leads from one prefix of a [Spelling] to a longer one. Prefix 0 is the empty one.
type Cut struct {
	From, To, Label int32
	// Separates says that the label brings its own word boundary.
	Separates bool
}

// Cuts yields all cuts, those to later prefixes first. A prefix comes after those that it extends.
func (s *Spelling) Cuts() iter.Seq[Cut] {
	return func(yield func(Cut) bool) {
		for p := int32(len(s.prefixes)) - 1; p > root; p-- {
			for _, c := range s.cutsOf(p) {
				if !yield(Cut{From: c.from, To: p, Label: c.label, Separates: c.separates}) {
					return
				}
			}
		}
	}
}

// NumPrefixes returns the number of prefixes.
func (s *Spelling) NumPrefixes() int { return len(s.prefixes) }

// Ends returns the prefixes that spell the whole of a word.
func (s *Spelling) Ends(word int32) []int32 { return s.endsOf(word) }

// Columns returns the matrix's column for each label. Label 0 is the blank.
func (s *Spelling) Columns() []int32 { return s.columns }

// Separators returns the labels that only separate words, and whether words must be separated.
func (s *Spelling) Separators() (labels []int32, required bool) { return s.separators, s.spaced }
