package ctc

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// Alphabet says what each column of a matrix spells. It is immutable. Matrices with
// the same [Labels], width and blank have the same one, so a pointer to it can key a cache.
type Alphabet struct {
	labels    []string
	pieces    []Piece
	blank     int
	separates bool
}

// Piece is what a label adds to the text. The blank's is the zero value.
type Piece struct {
	// Text is the label without its mark. It is empty for a mere separator.
	Text string
	// Separates says that a word boundary comes before Text: the label is a space, or | if no label is
	// a space, or begins with ▁ or Ġ, or has no ## where that is the only mark in use.
	Separates bool
	// Continues says that the label begins with ##, and so cannot begin a word.
	Continues bool
}

// Len returns the number of columns.
func (a *Alphabet) Len() int { return len(a.labels) }

// Blank returns the blank's column.
func (a *Alphabet) Blank() int { return a.blank }

// Label returns a column's label as it was given, which is how a lexicon names it.
func (a *Alphabet) Label(column int) string { return a.labels[column] }

// Piece returns what a column spells.
func (a *Alphabet) Piece(column int) Piece { return a.pieces[column] }

// Separates reports whether any label does.
func (a *Alphabet) Separates() bool { return a.separates }

func newAlphabet(labels []string, blank int) *Alphabet {
	a := &Alphabet{labels: labels, pieces: make([]Piece, len(labels)), blank: blank}
	barSeparates := !slices.ContainsFunc(labels, func(label string) bool { return label == " " || label == spaceName })
	separated, continued := false, false
	for column, label := range labels {
		if column == blank {
			continue
		}
		piece := pieceOf(label, barSeparates)
		a.pieces[column] = piece
		continued = continued || piece.Continues
		separated = separated || piece.Separates && label != "|" // a word piece like any other, beside ##
	}
	if continued && !separated {
		for column, piece := range a.pieces {
			a.pieces[column].Separates = piece.Separates || piece.Text != "" && !piece.Continues
		}
	}
	a.separates = slices.ContainsFunc(a.pieces, func(p Piece) bool { return p.Separates })
	return a
}

// spaceName is how ESPnet and others write a space in a file with a label a line.
const spaceName = "<space>"

func pieceOf(label string, barSeparates bool) Piece {
	if label == spaceName || label == "|" && barSeparates {
		return Piece{Separates: true}
	}
	rest := strings.TrimLeftFunc(label, func(r rune) bool { return r == '▁' || r == 'Ġ' || text.IsSpace(r) })
	if rest != label {
		return Piece{Text: rest, Separates: true}
	}
	if rest, marked := strings.CutPrefix(label, "##"); marked && rest != "" {
		return Piece{Text: rest, Continues: true}
	}
	return Piece{Text: label}
}
