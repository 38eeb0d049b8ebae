package units

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/flat/table"
)

// blank is the label of a matrix's blank.
const blank = 0

// SpellLabels spells words in the labels of a matrix. If spaced is set, a separator must stand between words.
func SpellLabels(words []string, alphabet *ctc.Alphabet, script Script, spaced bool) *Spelling {
	b := &labelSpeller{speller: newSpeller(words), labels: make([]int32, alphabet.Len()), pieces: make([][]piece, 1)}
	b.spaced = spaced
	b.columns = []int32{blank: int32(alphabet.Blank())}
	for column := range alphabet.Len() {
		if isSeparator(alphabet.Piece(column)) {
			b.separators = append(b.separators, b.label(int32(column)))
		}
	}
	var spell func(word string) [][]int32
	if script.Lexicon == nil {
		spell = b.useLetters(alphabet, script)
	} else {
		spell = b.useLexicon(alphabet, script)
	}
	for i, word := range words {
		b.addWord(spell(word), b.cutPieces)
		if !b.Spells(int32(i)) {
			b.Lacking = append(b.Lacking, word)
		}
	}
	return b.Spelling
}

func isSeparator(p ctc.Piece) bool { return p.Separates && p.Text == "" }

type labelSpeller struct {
	*speller
	labels []int32 // by column; 0 until it is used
	// The pieces are in a trie of their units from last to first.
	longer table.Table
	pieces [][]piece
}

// piece is a column, and where in a word it may stand.
type piece struct {
	column                  int32
	first, later, separates bool
}

func (b *labelSpeller) label(column int32) int32 {
	if b.labels[column] == 0 {
		b.labels[column] = int32(len(b.columns))
		b.columns = append(b.columns, column)
	}
	return b.labels[column]
}

func (b *labelSpeller) addPiece(units []int32, p piece) {
	var node int32
	for _, unit := range slices.Backward(units) {
		var added bool
		node, added = b.longer.Insert(table.Key(node, unit), int32(len(b.pieces)))
		if added {
			b.pieces = append(b.pieces, nil)
		}
	}
	b.pieces[node] = append(b.pieces[node], p)
}

func (b *labelSpeller) useLetters(alphabet *ctc.Alphabet, script Script) func(word string) [][]int32 {
	for column := range int32(alphabet.Len()) {
		p := alphabet.Piece(int(column))
		if p.Text != "" {
			b.addPiece(script.letters(p.Text),
				piece{column: column, first: !p.Continues, later: !p.Separates, separates: p.Separates})
		}
		if p.Separates { // a grammar's word may hold a space, or be one
			b.addPiece(script.letters(" "+p.Text), piece{column: column, first: true, later: true})
		}
	}
	return func(word string) [][]int32 { return [][]int32{script.letters(word)} }
}

func (b *labelSpeller) useLexicon(alphabet *ctc.Alphabet, script Script) func(word string) [][]int32 {
	columns := map[string][]int32{}
	for column := range alphabet.Len() {
		if name := script.fold(alphabet.Label(column)); column != alphabet.Blank() {
			columns[name] = append(columns[name], int32(column))
		}
	}
	// Each unit is renamed as its first column, so that spellings that the labels cannot tell apart are one.
	const unwritten, separator = -1, -2
	renamed := make([]int32, len(script.Lexicon.Units()))
	added := make([]bool, alphabet.Len())
	for unit, name := range script.Lexicon.Units() {
		found := columns[script.fold(name)]
		if found == nil {
			found = columns[script.fold(strings.TrimRight(name, "012"))] // few recognisers mark stress
		}
		switch {
		case found == nil && name != "|":
			renamed[unit] = unwritten
		case found == nil || isSeparator(alphabet.Piece(int(found[0]))):
			renamed[unit] = separator
		default:
			renamed[unit] = found[0]
			for _, column := range found {
				if !added[column] {
					added[column] = true
					separates := alphabet.Piece(int(column)).Separates
					b.addPiece(found[:1], piece{column: column, first: true, later: true, separates: separates})
				}
			}
		}
	}
	for _, label := range b.separators {
		b.addPiece([]int32{separator}, piece{column: b.columns[label], later: true})
	}
	return func(word string) [][]int32 {
		spellings := script.listed(word)
		for i, units := range spellings {
			for j, unit := range units {
				units[j] = renamed[unit-firstListed]
			}
			// Some lexicons put a separator around each word, which is the search's business.
			for len(units) > 0 && units[0] == separator {
				units = units[1:]
			}
			for len(units) > 0 && units[len(units)-1] == separator {
				units = units[:len(units)-1]
			}
			spellings[i] = units
		}
		return spellings
	}
}

// cutPieces finds the pieces that a prefix ends in.
func (b *labelSpeller) cutPieces(p int32) {
	for node := int32(0); p != root; {
		node = b.longer.Get(table.Key(node, b.prefixes[p].unit))
		if node < 0 {
			return
		}
		p = b.prefixes[p].parent
		for _, piece := range b.pieces[node] {
			if p == root && piece.first || p != root && piece.later && b.canWrite(p) {
				b.cuts = append(b.cuts, cut{from: p, label: b.label(piece.column), separates: piece.separates})
			}
		}
	}
}
