package metadet

import (
	"fmt"
	"slices"

	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

const transitionForms = "write a push as X 'word' -> X Y or X -> X Y, and a pop as X Y -> Z"

// pdaReader reads the lines of a %pda.
type pdaReader struct {
	*reader
	written pda
	stack   symbol.Table
	initial *notation.Token
	finals  []notation.Token
	// The first transition for each symbol on top, and for each whole left side.
	byTop  map[int32]transition
	byLeft map[transitionKey]transition
}

// transitionKey says when a transition applies. A push has under none, and a pop is noWord.
type transitionKey struct{ under, top, word int32 }

type transition struct {
	transitionKey
	result int32
	line   int
}

func newPDAReader(in *reader) *pdaReader {
	return &pdaReader{reader: in, byTop: map[int32]transition{}, byLeft: map[transitionKey]transition{}}
}

func (in *pdaReader) statement(t []notation.Token) error {
	if t[0].Kind != notation.Directive {
		return in.transition(t)
	}
	switch t[0].Text {
	case "initial":
		return in.setOnce(&in.initial, t)
	case "final":
		names := slices.DeleteFunc(slices.Clone(t[1:]), func(t notation.Token) bool {
			return t.Kind == notation.Operator && t.Text == ","
		})
		if len(names) == 0 || !allNames(names) {
			return in.ErrorAt(t[0], "%final takes names of stack symbols", "write it as in %final P Q")
		}
		in.finals = append(in.finals, names...)
		return nil
	}
	return in.ErrorAt(t[0], "%start belongs in a %grammar", "a %pda has %initial, and the whole file has %language")
}

func allNames(tokens []notation.Token) bool {
	return !slices.ContainsFunc(tokens, func(t notation.Token) bool { return t.Kind != notation.Name })
}

func (in *pdaReader) transition(t []notation.Token) error {
	arrow := slices.IndexFunc(t, func(t notation.Token) bool { return t.Kind == notation.Arrow })
	if arrow < 1 || arrow > 2 || t[0].Kind != notation.Name ||
		t[arrow-1].Kind != notation.Name && t[arrow-1].Kind != notation.Word {
		return in.ErrorAt(t[0], "this is not a transition", transitionForms)
	}
	right, act, err := in.rightSide(t[arrow], t[arrow+1:])
	if err != nil {
		return err
	}
	isPop := arrow == 2 && t[1].Kind == notation.Name
	switch {
	case isPop && (len(right) != 1 || !allNames(right)):
		return in.ErrorAt(t[arrow], "a pop must leave one stack symbol in place of two", transitionForms)
	case !isPop && (len(right) != 2 || !allNames(right) || right[0].Text != t[0].Text):
		return in.ErrorAt(t[arrow], "a push must keep "+text.Quote(t[0].Text)+" and put one stack symbol on it",
			transitionForms)
	}
	move := transition{
		transitionKey: transitionKey{under: none, top: in.stack.Intern(t[0].Text), word: noWord},
		result:        in.stack.Intern(right[len(right)-1].Text),
		line:          t[0].Line,
	}
	if isPop {
		move.under, move.top = move.top, in.stack.Intern(t[1].Text)
	} else if arrow == 2 && t[1].Text != "" {
		move.word = in.words.Intern(t[1].Text)
	}
	if semiring.IsZero(act.score) {
		return nil
	}
	if isPop {
		in.written.pops = append(in.written.pops, pop{under: move.under, top: move.top, result: move.result, action: act})
	} else {
		in.written.pushes = append(in.written.pushes, push{top: move.top, word: move.word, pushed: move.result, action: act})
	}
	return in.checkDeterminism(t[0], move)
}

// checkDeterminism allows a symbol on top one of three things: pushes that
// read different words, one push that reads nothing, or pops from different symbols.
func (in *pdaReader) checkDeterminism(at notation.Token, t transition) error {
	other, clash := in.byLeft[t.transitionKey]
	if first, seen := in.byTop[t.top]; !seen {
		in.byTop[t.top] = t
	} else if !clash {
		other, clash = first, (first.under == none) != (t.under == none) || (first.word == noWord) != (t.word == noWord)
	}
	if !clash {
		in.byLeft[t.transitionKey] = t
		return nil
	}
	return in.ErrorAt(at, fmt.Sprintf("the machine %s is not deterministic: with %s on top, %s (line %d) clashes "+
		"with %s (line %d)",
		in.machines[len(in.machines)-1].name, in.stack.Names[t.top], in.spell(t), t.line, in.spell(other), other.line),
		"keep one, or make two machines and join them with | in %language")
}

func (in *pdaReader) spell(t transition) string {
	top, result := in.stack.Names[t.top], in.stack.Names[t.result]
	switch {
	case t.under != none:
		return fmt.Sprintf("%s %s -> %s", in.stack.Names[t.under], top, result)
	case t.word != noWord:
		return fmt.Sprintf("%s %s -> %s %s", top, notation.QuoteWord(in.words.Names[t.word]), top, result)
	}
	return fmt.Sprintf("%s -> %s %s", top, top, result)
}

func (in *pdaReader) finish(name notation.Token, m *machine) error {
	switch {
	case in.initial == nil:
		return in.ErrorAt(name, "the machine "+text.Quote(m.name)+" has no initial symbol", "add a line such as %initial X")
	case in.finals == nil:
		return in.ErrorAt(name, "the machine "+text.Quote(m.name)+" has no final symbol", "add a line such as %final P")
	}
	initial, p := in.stack.Intern(in.initial.Text), &in.written
	p.symbols = slices.Repeat([]stackSymbol{plainSymbol()}, len(in.stack.Names))
	for _, final := range in.finals {
		if x := in.stack.Lookup(final.Text); x != none {
			p.symbols[x].final = true
		} else {
			in.addDefect([]int32{int32(final.Line)}, "no transition of %s mentions one of these final symbols", m)
		}
	}
	p.index()
	var accepts bool
	m.pda, accepts = p.acceptingOnce().reduced(in.meter, 2*initial)
	m.empty, m.written = !accepts, len(p.pushes)+len(p.pops)
	in.addDefect(p.endlessRun(in.meter, initial),
		"the machine %s can go on for ever here without reading; such a run is given up", m)
	if accepts {
		in.addDefect(p.unusedLines(m.pda), "no accepting run of the machine %s uses this", m)
	}
	return nil
}
