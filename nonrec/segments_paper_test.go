package nonrec

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/nonrec/internal/fixture"
)

// paperPDA is section 3 word for word. A stack is a string, a byte a symbol.
type paperPDA struct {
	push       map[[2]string]bool   // X ↦ X Y
	pop        map[[2]string]string // X Y ↦ Z
	scans      []paperFact
	begin, end map[string]bool
}

// paperFact is a segment of a word, or an item of a nonterminal.
type paperFact struct{ label, from, to string }

func (f paperFact) fromTop() string { return f.from[len(f.from)-1:] }
func (f paperFact) toTop() string   { return f.to[len(f.to)-1:] }

func newPaperPDA(f *forest.Forest) paperPDA {
	dotted := func(edge int32, dot int) string { return string([]byte{byte(int(edge)*6 + dot)}) }
	start, _ := f.Edges(f.Root())
	p := paperPDA{
		push: map[[2]string]bool{}, pop: map[[2]string]string{},
		begin: map[string]bool{dotted(start, 0): true},
		end:   map[string]bool{dotted(start, len(f.Children(start))): true},
	}
	for e := range int32(f.NumEdges()) {
		for dot, child := range f.Children(e) {
			x, z := dotted(e, dot), dotted(e, dot+1)
			p.end[x], p.begin[z] = true, true
			if child.IsWord() {
				p.scans = append(p.scans, paperFact{f.Words()[child.WordIndex()], x, z})
				continue
			}
			for rule, end := f.Edges(child); rule < end; rule++ {
				p.push[[2]string{x, dotted(rule, 0)}] = true
				p.pop[[2]string{x, dotted(rule, len(f.Children(rule)))}] = z
			}
		}
	}
	return p
}

// paperClosure returns the axioms and all that follows from them, each once.
func paperClosure(axioms []paperFact, infer func(latest paperFact, known []paperFact, add func(paperFact))) (facts []paperFact) {
	seen := map[paperFact]bool{}
	add := func(f paperFact) {
		if !seen[f] {
			seen[f], facts = true, append(facts, f)
		}
	}
	for _, f := range axioms {
		add(f)
	}
	for i := 0; i < len(facts); i++ {
		infer(facts[i], facts[:i+1], add)
	}
	return facts
}

// segments is Figure 1.
func (p paperPDA) segments() []paperFact {
	return paperClosure(p.scans, func(s paperFact, _ []paperFact, add func(paperFact)) {
		for q := range p.end {
			z, pops := p.pop[[2]string{q, s.to}]
			pushes := p.push[[2]string{q, s.from}]
			if pops && pushes {
				add(paperFact{s.label, q, z})
			}
			if pops && p.begin[s.fromTop()] {
				add(paperFact{s.label, q + s.from, z})
			}
			if pushes && p.end[s.toTop()] {
				add(paperFact{s.label, q, q + s.to})
			}
		}
	})
}

// items is Figure 5, for a grammar in Chomsky normal form.
func (p paperPDA) items(g *cfg.Grammar) []paperFact {
	var axioms []paperFact
	for _, s := range p.segments() {
		for _, rule := range g.Rules {
			if len(rule.RHS) == 1 && g.Words[rule.RHS[0].WordIndex()] == s.label && p.begin[s.fromTop()] && p.end[s.toTop()] {
				axioms = append(axioms, paperFact{g.Names[rule.LHS], s.from, s.to})
			}
		}
	}
	return paperClosure(axioms, func(latest paperFact, known []paperFact, add func(paperFact)) {
		join := func(b, c paperFact) {
			for _, rule := range g.Rules {
				if len(rule.RHS) == 1 || g.Names[rule.RHS[0]] != b.label || g.Names[rule.RHS[1]] != c.label {
					continue
				}
				if gamma, ok := strings.CutSuffix(b.to, c.from); ok {
					add(paperFact{g.Names[rule.LHS], b.from, gamma + c.to})
				}
				if gamma, ok := strings.CutSuffix(c.from, b.to); ok {
					add(paperFact{g.Names[rule.LHS], gamma + b.from, c.to})
				}
			}
		}
		for _, other := range known {
			join(latest, other)
			join(other, latest)
		}
	})
}

func TestStatsAreThoseOfThePapersFigures(t *testing.T) {
	g := fixture.Grammar(t, "S -> A B | S S | 'b'; A -> 'a' | B A; B -> 'b' | 'a' | A S")
	compiled, checked := Compile(g), 0
	for seed := 0; checked < 200; seed++ {
		rules := randomSegmentRules(testkit.Random(seed), []string{"a", "b", "a"}, 2+seed%4, false)
		rules.Rules = slices.DeleteFunc(rules.Rules, func(rule cfg.Rule) bool { return len(rule.RHS) == 0 })
		f := rules.Forest()
		if f.Empty() || !isSmallToEnumerate(f) {
			continue
		}
		if from, to := f.Edges(f.Root()); to-from > 1 {
			continue
		}
		checked++
		paper := newPaperPDA(f)
		_, stats, err := CKY(t.Context(), f, compiled)
		require.NoError(t, err)
		require.Equal(t, Stats{len(paper.segments()), len(paper.items(g))}, stats, "seed %d", seed)
		require.Equal(t, float64(stats.Segments), CountSegments(f), "seed %d", seed)
	}
}

// pdaMoment is the word that a computation has just read, and its whole stack after the pops.
type pdaMoment struct {
	terminal int32
	stack    []int32
}

// eachPDAPrefix runs the automaton in every way, and visits each prefix of a
// computation. It returns the depth of the deepest stack.
func eachPDAPrefix(t *segmentTable, visit func([]pdaMoment)) (deepest int) {
	var run func(history []pdaMoment, stack []int32)
	run = func(history []pdaMoment, stack []int32) {
		deepest = max(deepest, len(stack))
		switch next := t.symbols[stack[len(stack)-1]].next; {
		case next.IsNode():
			for x, s := range t.symbols {
				if s.head == next && s.offset == 0 {
					run(history, append(slices.Clone(stack), int32(x)))
				}
			}
		case next.IsWord():
			stack = slices.Clone(stack)
			for stack[len(stack)-1]++; len(stack) > 1 && t.symbols[stack[len(stack)-1]].next == noNode; stack[len(stack)-1]++ {
				stack = stack[:len(stack)-1]
			}
			history = append(slices.Clone(history), pdaMoment{t.words.of(next)[0], stack})
			visit(history)
			run(history, stack)
		}
	}
	start := []pdaMoment{{stack: []int32{t.initial}}}
	visit(start)
	run(start, start[0].stack)
	return deepest
}

// textbookItem is an item of Earley's algorithm on a sentence.
type textbookItem struct {
	head     forest.Symbol
	state    int32
	from, to int
}

// textbookEarley returns the items of a sentence, which have the correct-prefix property.
func textbookEarley(g *dottedGrammar, sentence []pdaMoment) []textbookItem {
	items := []textbookItem{{g.Root(), int32(g.Root()), 0, 0}}
	add := func(item textbookItem) {
		if item.state != noIndex && !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	complete := func(caller, callee textbookItem) {
		if caller.to == callee.from && len(g.states[callee.state].complete) > 0 {
			add(textbookItem{caller.head, g.move(caller.state, callee.head), caller.from, callee.to})
		}
	}
	for i := 0; i < len(items); i++ {
		item := items[i]
		if item.to < len(sentence) {
			add(textbookItem{item.head, g.move(item.state, forest.Word(sentence[item.to].terminal)), item.from, item.to + 1})
		}
		for _, b := range g.states[item.state].expects {
			add(textbookItem{b, int32(b), item.to, item.to})
		}
		for _, other := range items[:i+1] {
			complete(item, other)
			complete(other, item)
		}
	}
	return items
}

// Every item must be the top of the stacks of a real computation, over a prefix
// for which Earley's algorithm on sentences has the same dotted rule.
func TestEarleyItemsHaveTheCorrectPrefixProperty(t *testing.T) {
	withContext := 0
	for seed := range 400 {
		f, rules := randomSegmentCase(seed)
		g := Compile(rules)
		segments := g.segmentsOf(t.Context(), f)
		if len(segments.symbols) == 0 {
			continue
		}
		justified := map[string]bool{}
		deepest := eachPDAPrefix(segments, func(history []pdaMoment) {
			for _, item := range textbookEarley(g.dotted, history[1:]) {
				from, to := history[item.from].stack, history[item.to].stack
				for cut := 0; item.to == len(history)-1 && cut < min(len(from), len(to)); cut++ {
					justified[fmt.Sprint(item.state, from[cut:], to[cut:])] = true
				}
			}
		})
		require.Equal(t, deepest, segments.bound, "seed %d: the stack bound", seed)
		c := newEarleyChart(segments, g, new(Stats), false).(*earleyChart)
		c.fill()
		for id, item := range c.items {
			name := fmt.Sprint(item.state, c.stacks.Symbols(c.predictions[item.origin].stack), c.stacks.Symbols(item.to))
			require.True(t, justified[name], "seed %d: no common prefix leads to item %s", seed, name)
			if c.hasContext(int32(id)) {
				withContext++
			}
		}
	}
	require.Greater(t, withContext, 1000, "the cases must need backward queries")
}
