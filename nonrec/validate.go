package nonrec

import (
	"errors"
	"slices"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
)

// RecursionError reports a forest in which a nonterminal derives itself.
type RecursionError struct {
	Cycle []string // each name is used by a rule of the one before; the first is repeated last
}

func (e *RecursionError) Error() string {
	return "the forest is recursive: " + strings.Join(e.Cycle, " -> ") +
		"; a forest of candidates must be finite, so remove a rule of this cycle or give the file as the grammar"
}

// Validate returns a [*RecursionError] if g is recursive, even in rules that
// its start symbol does not use, and otherwise nil: g.Forest() is then acyclic.
func Validate(g *cfg.Grammar) error {
	uses := graph.Collect(len(g.Names), func(add func(list, item int32)) {
		for _, rule := range g.Rules {
			for _, child := range rule.RHS {
				if child.IsNode() {
					add(int32(rule.LHS), int32(child))
				}
			}
		}
	})
	components := uses.AllComponents()
	for c := range int32(components.Len()) {
		if component := components.At(c); uses.Cyclic(component) {
			var cycle []string
			for _, v := range uses.CycleThrough(slices.Min(component)) {
				cycle = append(cycle, g.Names[v])
			}
			return &RecursionError{Cycle: cycle}
		}
	}
	return nil
}

// validateCandidates refuses a forest that no bounded pushdown automaton can read.
func validateCandidates(f *forest.Forest) error {
	if f.Cyclic() {
		return &RecursionError{Cycle: f.Cycle()}
	}
	for e := range int32(f.NumEdges()) {
		if children := f.Children(e); slices.Contains(children, forest.Adjoin) || slices.Contains(children, forest.Foot) {
			return errors.New("a forest of candidates must be context-free, but this one uses adjunction")
		}
	}
	return nil
}
