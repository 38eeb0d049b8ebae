// Package metadet recognises, parses and searches for meta-deterministic
// languages: regular expressions over deterministic pushdown automata and LR(0)
// grammars, after Nederhof and Bertsch, "An innovative finite state concept for
// recognition and parsing of context free languages".
//
// On a string, all three take time linear in its length, however ambiguous the
// language. On a lattice of n states, parsing takes O(n^3) time.
//
// A derivation cuts a string into pieces and names a machine, or a word of the
// expression, for each. It counts once however many ways the expression has to
// spell that sequence of names, and a machine has one run on a piece: the one
// that stops at the first final symbol after the last word.
//
// Where to find the paper:
//
//	Section 3, pushdown automata              pda.go; from a grammar, lr0.go
//	Construction 1, prefix-free machines      prefixfree.go
//	Construction 2, loop-free machines        loopfree.go; built into chart.go
//	Algorithm 1 (Figure 5), the lower level   offline.go
//	Algorithm 2 (Figure 8), the upper level   offline.go
//	Section 7, on-line recognition            online.go, simulation.go
//	Section 8, the output grammar             intersect.go, output.go
//	Section 9, pattern matching               match.go
package metadet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation/regular"
	"github.com/espalier/espalier/lattice"
)

// Automaton is a compiled meta-deterministic automaton. It is immutable.
type Automaton struct {
	*definitions
	upper *lattice.Lattice // deterministic; label i is atoms[i]
	atoms []atom

	// Both levels are one PDA whose bottom symbol, start at first, is the state
	// of the upper level. Only there can several transitions apply.
	plain    *pda // after Construction 1
	loopFree *pda // after Construction 2
	start    int32
}

// definitions is all of a file but its expression.
type definitions struct {
	machines []*machine
	words    symbol.Table
	names    symbol.Table // of machines and phrases
	outputs  [][]string   // by tag; the first is unused
	defects  []string
}

// machine is a deterministic PDA in which every configuration that can be
// reached can also be continued to a final one.
type machine struct {
	*pda
	name     string
	line     int
	label    int32 // in trees
	initial  int32
	empty    bool // accepts nothing
	nullable bool // accepts the empty string
	written  int  // transitions or rules in the file
}

// atom is a letter of the upper automaton: a machine, or else a word.
type atom struct {
	machine *machine
	word    int32
}

// Vocabulary returns the words of the machines and the expression.
func (a *Automaton) Vocabulary() []string { return slices.Clone(a.words.Names) }

// WithStart returns the automaton whose language is that of one machine.
func (a *Automaton) WithStart(name string) (_ *Automaton, err error) {
	defer budget.Recover(&err)
	var names []string
	for _, m := range a.machines {
		if m.name == name {
			return compile(budget.NewMeter(compileContext()), a.definitions, &regular.Expr{}, []atom{{machine: m}}), nil
		}
		names = append(names, m.name)
	}
	return nil, fmt.Errorf("the automaton has no machine %s; it has: %s", text.Quote(name), strings.Join(names, ", "))
}

// Upper returns the finite automaton of the expression, deterministic and
// minimal. Its words are the names of machines, and words in quotes.
func (a *Automaton) Upper() *lattice.Lattice {
	return &lattice.Lattice{
		Words: slices.Clone(a.upper.Words), Start: a.upper.Start,
		Arcs: slices.Clone(a.upper.Arcs), Final: slices.Clone(a.upper.Final),
	}
}

// Defects returns warnings about parts that are useless or surprising.
func (a *Automaton) Defects() []string {
	defects := slices.Clone(a.defects)
	if a.upper.NumStates() == 0 {
		defects = append(defects, "the language is empty")
	}
	if m := a.repeatsUnread(); m != nil {
		defects = append(
			defects,
			fmt.Sprintf(
				"line %d: the machine %s accepts the empty string and is repeated, so some sentences have "+
					"infinitely many derivations",
				m.line,
				m.name,
			),
		)
	}
	return defects
}

// Sizes counts the parts of the file and of what it was compiled to.
func (a *Automaton) Sizes() map[string]int {
	written := 0
	for _, m := range a.machines {
		written += m.written
	}
	return map[string]int{
		"machines":      len(a.machines),
		"rules":         written,
		"words":         len(a.words.Names),
		"upper_states":  a.upper.NumStates(),
		"upper_arcs":    len(a.upper.Arcs),
		"stack_symbols": len(a.loopFree.symbols),
		"transitions":   len(a.loopFree.pushes) + len(a.loopFree.pops),
	}
}
