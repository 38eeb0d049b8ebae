package ctc

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/espalier/espalier/internal/text"
)

// Labels names the columns of a recogniser's matrices. It is safe to share.
type Labels struct {
	names []string
	// blanks lists the columns whose labels say that they are the blank.
	blanks []int
	// endsEmpty says that empty lines closed the file. The first is a label only if a matrix has a column for it.
	endsEmpty bool

	mutex     sync.Mutex
	alphabets map[layout]*Alphabet
}

// layout is what an alphabet needs beside the labels.
type layout struct{ columns, blank int }

// NewLabels returns the labels of the columns from 0. Accents are composed, as they are in every file that is read.
func NewLabels(names []string) *Labels {
	l := &Labels{names: make([]string, len(names)), alphabets: map[layout]*Alphabet{}}
	for column, name := range names {
		l.names[column] = norm.NFC.String(name)
		if name == "" || strings.EqualFold(name, "<blank>") || strings.EqualFold(name, "<blk>") {
			l.blanks = append(l.blanks, column)
		}
	}
	return l
}

// Len returns the number of labels.
func (l *Labels) Len() int { return len(l.names) }

// fits reports whether there is a label for each column, or for each but the last.
func (l *Labels) fits(columns int) bool { return columns == l.Len() || columns == l.Len()+1 }

// fit explains why the labels are not those of a matrix, if they are not.
func (l *Labels) fit(frames, columns int) error {
	if l.fits(columns) {
		return nil
	}
	remedy := "give Options.Labels the labels of the model that made it, with its special tokens"
	switch {
	case l.fits(frames):
		remedy = "it seems to have a row for each label, so transpose it"
	case columns == l.Len()+2 && len(l.blanks) == 0:
		remedy = "if the labels are a PaddleOCR dictionary, add <blank> before them and <space> after them"
	}
	return fmt.Errorf("the matrix has %d rows and %d columns, but there are %d labels; %s",
		frames, columns, l.Len(), remedy)
}

func (l *Labels) alphabet(columns, blank int) *Alphabet {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	key := layout{columns: columns, blank: blank}
	if l.alphabets[key] == nil {
		names := l.names
		if columns > len(names) {
			names = append(slices.Clip(names), "")
		}
		l.alphabets[key] = newAlphabet(names, blank)
	}
	return l.alphabets[key]
}

// findBlank returns the blank's column. The labels must fit.
func (m *Matrix) findBlank(o Options) (int, error) {
	labels, last := o.Labels, m.columns-1
	unlabelled := labels.Len() < m.columns
	var cause string
	switch {
	case o.Blank != nil && (*o.Blank == -1 || *o.Blank == last):
		return last, nil
	case o.Blank != nil && (*o.Blank < 0 || *o.Blank > last):
		cause = fmt.Sprintf("the blank cannot be column %d, as the columns go from 0 to %d", *o.Blank, last)
	case unlabelled && (o.Blank != nil || len(labels.blanks) > 0):
		return 0, fmt.Errorf("the matrix has %d columns, but there are %d labels, and only a blank in the last column "+
			"may lack one; add the missing label to Options.Labels, as <blank> if it is the blank's", m.columns, labels.Len())
	case o.Blank != nil:
		return *o.Blank, nil
	case len(labels.blanks) == 1:
		return labels.blanks[0], nil
	case unlabelled && labels.endsEmpty:
		return last, nil
	case unlabelled:
		cause = fmt.Sprintf("the matrix has %d columns, but there are %d labels, and none is the blank's",
			m.columns, labels.Len())
	case len(labels.blanks) > 1:
		cause = fmt.Sprintf("the labels of columns %d and %d both stand for the blank", labels.blanks[0], labels.blanks[1])
	default:
		cause = "the blank is not known, as no label is empty, <blank> or <blk>"
	}
	return 0, fmt.Errorf("%s; %s", cause, m.suggestBlank(labels))
}

// suggestBlank names the column that wins most frames, as the blank nearly always does.
func (m *Matrix) suggestBlank(labels *Labels) string {
	wins := make([]int, m.columns)
	for _, column := range m.best {
		wins[column]++
	}
	most := slices.Max(wins)
	column := slices.Index(wins, most)
	evidence := fmt.Sprintf("wins most frames (%d of %d)", most, m.Frames())
	switch {
	case column == labels.Len():
		return fmt.Sprintf("the last column, %d, %s, so try Options.Blank=-1", column, evidence)
	case labels.Len() < m.columns:
		return fmt.Sprintf("column %d %s, so try <blank> in that place among the labels, "+
			"or Options.Blank=-1 if the blank is last", column, evidence)
	}
	return fmt.Sprintf("column %d, %s, %s, so try Options.Blank=%d",
		column, text.Quote(labels.names[column]), evidence, column)
}
