package solve

import (
	"context"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

var errNoAlignment = errors.New("no alignment of the sentence has its score")

// Align returns the best alignment of a sentence with a matrix, which is known to reach score.
func (s *Solver) Align(ctx context.Context, p Problem, words []string, score float64) (_ units.Alignment, err error) {
	defer budget.Recover(&err)
	var alignment units.Alignment
	var ok bool
	if s.engine == nil {
		alignment, ok = s.alignAlone(ctx, p, words, score)
	} else {
		spelling := s.spelling(p)
		alignment, ok = units.Align(budget.NewMeter(ctx), p.Input.Matrix, spelling, spelling.Indices(words), score)
	}
	if !ok {
		return units.Alignment{}, errNoAlignment
	}
	return alignment, nil
}

// Trace finds what a sentence was in the input of a problem below words, given its input score.
func (s *Solver) Trace(ctx context.Context, p Problem, words []string, score float64) (_ repair.Source, err error) {
	defer budget.Recover(&err)
	if m := p.Input.Matrix; m != nil {
		alignment, err := s.Align(ctx, p, words, score)
		if errors.Is(err, errNoAlignment) && s.engine == nil && !s.hasVocabulary(p) {
			return repair.Source{Words: words, Score: score}, nil // such as a word that begins with ##
		}
		budget.Check(err)
		source := repair.Source{Words: words, Score: score, Times: make([][2]float64, len(words))}
		for i, frames := range alignment.Frames {
			source.Times[i] = [2]float64{m.Time(frames[0]), m.Time(frames[1])}
		}
		return source, nil
	}
	l := favouring(p.Input.Lattice.Trim(), words)
	spelling := s.spelling(p)
	floor := score - tieBreak*float64(l.NumStates())
	heard := units.HearSounds(l, s.script(), s.settings.Fuzzy)
	match, ok := heard.Match(budget.NewMeter(ctx), spelling, spelling.Indices(words), floor)
	if !ok {
		return repair.Source{}, errNoAlignment
	}
	t := &tracer{Source: repair.Source{Score: match.Score}, lattice: l, foldCase: s.settings.FoldCase}
	for _, stretch := range match.Stretches {
		t.addStretch(stretch.Heard, words[t.position:t.position+stretch.Words])
	}
	if l.Times == nil {
		t.Times = nil
	}
	return t.Source, nil
}

// tieBreak is above the rounding of a score, and below any difference that is shown.
const tieBreak = 1e-10

// favouring lowers the other words of a new lattice, so that a homophone that merely ties is not reported as heard.
func favouring(l *lattice.Lattice, words []string) *lattice.Lattice {
	favoured := symbol.Index(words)
	for i, arc := range l.Arcs {
		if arc.Label != lattice.Empty && favoured.Lookup(l.Words[arc.Label]) < 0 {
			l.Arcs[i].Score -= tieBreak
		}
	}
	return l
}

// tracer turns the stretches of a match into edits and times.
type tracer struct {
	repair.Source
	lattice  *lattice.Lattice
	foldCase bool
	// position counts the sentence's words so far, and state is where the last word that was heard ends.
	position int
	state    int32
}

func (t *tracer) same(arc lattice.Arc, word string) bool {
	heard := t.lattice.Words[arc.Label]
	return heard == word || t.foldCase && strings.EqualFold(heard, word)
}

// addStretch sets apart the words at either end that were heard as they are.
func (t *tracer) addStretch(heard []lattice.Arc, words []string) {
	for len(heard) > 0 && len(words) > 0 && t.same(heard[0], words[0]) {
		t.add(heard[:1], words[:1])
		heard = heard[1:]
		words = words[1:]
	}
	alike := 0
	for alike < min(len(heard), len(words)) && t.same(heard[len(heard)-1-alike], words[len(words)-1-alike]) {
		alike++
	}
	t.add(heard[:len(heard)-alike], words[:len(words)-alike])
	for ; alike > 0; alike-- {
		t.add(heard[len(heard)-alike:][:1], words[len(words)-alike:][:1])
	}
}

// add records that some words were heard for others.
func (t *tracer) add(heard []lattice.Arc, words []string) {
	first := len(t.Words)
	begin := t.state
	for i, arc := range heard {
		if i == 0 {
			begin = arc.From
		}
		t.state = arc.To
		t.Words = append(t.Words, t.lattice.Words[arc.Label])
	}
	edit := repair.Edit{
		Op: repair.Replace, Position: t.position, From: strings.Join(t.Words[first:], " "), To: strings.Join(words, " "),
	}
	switch {
	case len(heard) == 0:
		edit.Op = repair.Insert
	case len(words) == 0:
		edit.Op = repair.Delete
	}
	if len(heard) != len(words) || !slices.EqualFunc(heard, words, t.same) {
		t.Edits = append(t.Edits, edit)
	}
	t.position += len(words)
	if times := t.lattice.Times; times != nil {
		t.share(times[begin], times[t.state], words)
	}
}

// share divides a span of time among words, by their lengths.
func (t *tracer) share(start, end float64, words []string) {
	letters := utf8.RuneCountInString(strings.Join(words, ""))
	for _, word := range words {
		own := utf8.RuneCountInString(word)
		stop := end
		if own < letters {
			stop = start + (end-start)*float64(own)/float64(letters)
		}
		t.Times = append(t.Times, [2]float64{start, stop})
		start = stop
		letters -= own
	}
}

// Warnings names the words of a problem below words that cannot be spelled. The
// same word always gives the same warning, so that a run can say each once.
func (s *Solver) Warnings(p Problem) []string {
	if s.engine == nil {
		return s.vocabularyWarnings(p)
	}
	var warnings []string
	if lacking := s.spelling(p).Lacking; len(lacking) > 0 {
		list := text.Abridge(lacking, text.Quote)
		switch {
		case p.Input.Matrix == nil:
			warnings = append(warnings, "the lexicon lacks the grammar's "+list+byLetters)
		case s.settings.Lexicon != nil:
			warnings = append(warnings, "the lexicon and the labels cannot spell the grammar's "+list+neverFound)
		case s.settings.FoldCase:
			warnings = append(warnings, "the labels cannot spell the grammar's "+list+neverFound)
		default:
			warnings = append(warnings, "the labels cannot spell the grammar's "+list+neverFound+
				"; if they differ in case, try Options.FoldCase, and if they are phones, Options.Lexicon")
		}
	}
	if p.Input.Matrix != nil || s.settings.Lexicon == nil {
		return warnings
	}
	checked := make([]bool, len(p.Input.Lattice.Words))
	for _, arc := range p.Input.Lattice.Arcs {
		if arc.Label == lattice.Empty || checked[arc.Label] {
			continue
		}
		checked[arc.Label] = true
		if word := p.Input.Lattice.Words[arc.Label]; s.script().Lacks(word) && !s.GrammarWords.Has(word) {
			warnings = append(warnings, "the lexicon lacks "+text.Quote(word)+byLetters)
		}
	}
	return warnings
}

const (
	byLetters  = "; letters stand in for phones there, and match only those of other words that it lacks"
	neverFound = ", which will not be found"
)
