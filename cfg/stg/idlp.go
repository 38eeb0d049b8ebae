package stg

import (
	"math"

	"github.com/espalier/espalier/forest"
)

// idRule allows its children in every order that respects before.
type idRule struct {
	lhs      forest.Symbol
	children []forest.Symbol
	before   []uint64 // for each child, the set of children that must precede it; transitive
	head     int
	score    float64
}

func (rule *idRule) all() uint64 { return math.MaxUint64 >> (64 - len(rule.children)) }

// idState is Table 1's state for ID/LP: the children that are still to come.
// They settle the order as well as those seen so far would, and a child is
// refused as soon as it would shut out another.
type idState struct {
	rule    int32
	missing uint64
}

func (r *ruleAutomaton) makeIDState(key idState) *state {
	rule := &r.network.unordered[key.rule]
	s := &state{lhs: rule.lhs}
	if key.missing == 0 {
		s.finals = []float64{rule.score}
	}
	for i, child := range rule.children {
		if bit := uint64(1) << i; key.missing&bit != 0 && key.missing&rule.before[i] == 0 {
			s.arcs = append(s.arcs, arc{
				child: child,
				to:    r.idStates.id(idState{rule: key.rule, missing: key.missing &^ bit}),
				head:  i == rule.head,
			})
		}
	}
	return s
}

// leftward returns the missing children that can stand just before the others,
// and whether all the missing ones can come after them instead.
func (rule *idRule) leftward(missing uint64) (next uint64, canTurn bool) {
	var due, blocked uint64
	for i, before := range rule.before {
		if missing&(1<<i) == 0 {
			due |= before & missing
		}
	}
	for i, before := range rule.before {
		if due&(1<<i) != 0 {
			blocked |= before // they would leave child i no room
		}
		if before&^missing != 0 {
			blocked |= 1 << i
		}
	}
	return missing &^ blocked, due == 0
}
