package stg

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
)

// example1 is the grammar of the paper's Example 1, with its numbering of the states.
type example1 struct{ remembers bool }

func (example1) Productions(a string) []int {
	return map[string][]int{"E": {1}, "T": {3}, "F": {5}}[a]
}

func (example1) Transitions(from int, _ []Symbol) []Transition[int] {
	return map[int][]Transition[int]{
		1: {{Child: Symbol{Name: "T"}, To: 2}}, 2: {{Child: Symbol{"+", true}, To: 1}},
		3: {{Child: Symbol{Name: "F"}, To: 4}}, 4: {{Child: Symbol{"*", true}, To: 3, Score: math.Log(0.5)}},
		5: {{Child: Symbol{"a", true}, To: 6}},
	}[from]
}

func (example1) Final(state int, _ []Symbol) bool { return state%2 == 0 }
func (e example1) Remembers(int) bool             { return e.remembers }

func TestExample1HasTheItemsOfTable2(t *testing.T) {
	meter := budget.NewMeter(t.Context())
	a := newCustom[int](meter, example1{remembers: true}, "E")
	c := newChart(meter, a, sentence("a * a"), nil, a.words.Intern)
	c.earley()
	var items []string
	for _, it := range c.items {
		key, children := a.keys[it.state], ""
		for _, child := range a.children(key.children) {
			children += child.Name
		}
		items = append(items, fmt.Sprintf("[%s -> %s.q%d, %d, %d]", a.names.Names[key.lhs], children, key.state, it.from, it.to))
	}
	assert.ElementsMatch(t, []string{
		"[E -> .q1, 0, 0]", "[T -> .q3, 0, 0]", "[F -> .q5, 0, 0]", "[F -> a.q6, 0, 1]", "[T -> F.q4, 0, 1]", "[F -> a.q6, 2, 3]",
		// The table's last row has E -> T*T, which no transitions of the example allow: * belongs to T.
		"[T -> F*F.q4, 0, 3]", "[E -> T.q2, 0, 3]",
		// The valid items that the table leaves out.
		"[E -> T.q2, 0, 1]", "[T -> F*.q3, 0, 2]", "[F -> .q5, 2, 2]",
	}, items)
}

func TestRememberingChangesNoResult(t *testing.T) {
	for _, remembers := range []bool{false, true} {
		f, _, err := Parse[int](t.Context(), example1{remembers}, "E", sentence("a * a * a + a"))
		require.NoError(t, err)
		assert.Equal(t, "1", count(t, f))
		assert.Equal(t, "(E (T (F a) * (F a) * (F a)) + (T (F a)))", best(t, f).Tree().String())
		assert.InDelta(t, math.Log(0.25), best(t, f).Model, 1e-12)
	}
}

// twoWays reads each word as either of two labels, so that n words have 2^n sequences of children.
type twoWays struct{ remembers bool }

func (twoWays) Productions(a string) []string { return []string{a} }

func (twoWays) Transitions(from string, _ []Symbol) []Transition[string] {
	switch from {
	case "S":
		return []Transition[string]{{Child: Symbol{Name: "A"}, To: "S"}, {Child: Symbol{Name: "B"}, To: "S"}}
	case "A", "B":
		return []Transition[string]{{Child: Symbol{"a", true}, To: "done"}}
	}
	return nil
}

func (twoWays) Final(state string, _ []Symbol) bool { return state == "S" || state == "done" }
func (m twoWays) Remembers(string) bool             { return m.remembers }

func TestChildrenAreKeptOnlyWhereTheyMatter(t *testing.T) {
	f, items, err := Parse[string](t.Context(), twoWays{}, "S", sentence(strings.Repeat("a ", 30)))
	require.NoError(t, err)
	assert.Equal(t, "1073741824", count(t, f))
	assert.Less(t, items, 200)
}

func TestEndlessStatesAreALimit(t *testing.T) {
	_, _, err := Parse[int](t.Context(), example1{remembers: true}, "T", anyString("a", "*"))
	assert.True(t, budget.Exceeded(err, budget.Size), "%v", err)
}
