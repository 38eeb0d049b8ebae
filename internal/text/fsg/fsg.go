// Package fsg reads Sphinx's finite-state grammars, as right-linear rules with a nonterminal for each state.
package fsg

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

// transition has no word if it is empty.
type transition struct {
	from, to forest.Symbol
	word     string
}

type reader struct {
	lines *text.Lines
	// fields is the current line, and empty at the end of the file.
	fields []string
	// size only bounds the numbers of states; memory goes by those that are used.
	size          int
	states, words symbol.Table
	rules         []cfg.Rule
	ruleOf        map[transition]int
}

// Read reads a grammar. The name is used in messages.
func Read(in io.Reader, name string) (g *cfg.Grammar, warnings []string, err error) {
	r := &reader{lines: text.NewLines(in, name), ruleOf: map[transition]int{}}
	r.next()
	if !r.is("FSG_BEGIN") {
		return nil, nil, r.fault("expected FSG_BEGIN here", "begin comments with #")
	}
	r.next()
	start, err := r.header()
	if err != nil {
		return nil, nil, err
	}
	for ; !r.is("FSG_END"); r.next() {
		if err := r.transition(); err != nil {
			return nil, nil, err
		}
	}
	r.next()
	if len(r.fields) > 0 {
		warnings = append(warnings, r.fault("what follows FSG_END is not read", "keep one grammar a file").Error())
	}
	g = &cfg.Grammar{Names: r.states.Names, Words: r.words.Names, Start: start, Rules: r.rules}
	return g, append(warnings, r.lines.Warnings...), r.lines.Err()
}

func (r *reader) next() {
	for r.lines.Next() {
		r.fields = strings.Fields(r.lines.Text())
		if len(r.fields) > 0 && !strings.HasPrefix(r.fields[0], "#") {
			return
		}
	}
	r.fields = nil
}

func (r *reader) is(keywords ...string) bool {
	return len(r.fields) > 0 && slices.Contains(keywords, r.fields[0])
}

func (r *reader) fault(cause, remedy string) error {
	switch {
	case r.lines.Err() != nil:
		return r.lines.Err()
	case len(r.fields) == 0:
		return r.lines.ErrorAt(0, "the file ends before FSG_END", "copy or make it again")
	}
	return r.lines.ErrorAt(0, cause, remedy)
}

// header reads the three declarations, which Sphinx wants in this order.
func (r *reader) header() (start forest.Symbol, err error) {
	if r.is("NUM_STATES", "N") && len(r.fields) == 2 {
		r.size, _ = strconv.Atoi(r.fields[1]) // a fault leaves 0
	}
	if r.size <= 0 {
		return 0, r.fault("expected the number of states here", "write it as in NUM_STATES 4")
	}
	r.next()
	start, err = r.declaration("START_STATE", "S")
	if err != nil {
		return 0, err
	}
	final, err := r.declaration("FINAL_STATE", "F")
	r.rules = append(r.rules, cfg.Rule{LHS: final})
	return start, err
}

func (r *reader) declaration(long, short string) (forest.Symbol, error) {
	if !r.is(long, short) || len(r.fields) != 2 {
		return 0, r.fault("expected "+long+" and one state here", "write it as in "+long+" 0")
	}
	state, err := r.state(r.fields[1])
	if err == nil {
		r.next()
	}
	return state, err
}

func (r *reader) state(field string) (forest.Symbol, error) {
	number, err := strconv.Atoi(field)
	if err != nil || number < 0 || number >= r.size {
		return 0, r.fault(text.Quote(field)+" is not a state", fmt.Sprintf("number the states from 0 to %d", r.size-1))
	}
	return forest.Symbol(r.states.Intern("State" + strconv.Itoa(number))), nil
}

func (r *reader) transition() (err error) {
	if !r.is("TRANSITION", "T") || len(r.fields) != 4 && len(r.fields) != 5 {
		return r.fault("expected a transition with at most one word here, or FSG_END", "write it as in TRANSITION 0 1 0.5 go")
	}
	var t transition
	t.from, err = r.state(r.fields[1])
	if err != nil {
		return err
	}
	t.to, err = r.state(r.fields[2])
	if err != nil {
		return err
	}
	score, ok := notation.ParseWeight(r.fields[3])
	if !ok || semiring.IsZero(score) {
		return r.fault(text.Quote(r.fields[3])+" is not a probability", "write a number above 0, not its logarithm")
	}
	// Lattices lose their silences when they are read, so the grammar must not ask for them.
	if len(r.fields) == 5 && !slices.Contains([]string{"<sil>", "<s>", "</s>"}, r.fields[4]) {
		t.word = r.fields[4]
	}
	r.add(t, score)
	return nil
}

// add drops an empty loop and keeps the better of two like transitions, as Sphinx does.
func (r *reader) add(t transition, score float64) {
	if t.word == "" && t.from == t.to {
		return
	}
	if i, seen := r.ruleOf[t]; seen {
		r.rules[i].Score = max(r.rules[i].Score, score)
		return
	}
	rule := cfg.Rule{LHS: t.from, RHS: []forest.Symbol{t.to}, Score: score}
	if t.word != "" {
		rule.RHS = []forest.Symbol{forest.Word(r.words.Intern(t.word)), t.to}
	}
	r.ruleOf[t] = len(r.rules)
	r.rules = append(r.rules, rule)
}
