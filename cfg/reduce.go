package cfg

import (
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/text"
)

// derives marks the nonterminals that derive some string, or with onlyEmpty
// the empty string, in linear time.
func (g *Grammar) derives(onlyEmpty bool) []bool {
	if onlyEmpty && !slices.ContainsFunc(g.Rules, func(rule Rule) bool { return len(rule.RHS) == 0 }) {
		return make([]bool, len(g.Names))
	}
	return graph.Horn(len(g.Names), func(conclude, need func(fact int32)) {
		for i := range g.Rules {
			rule := &g.Rules[i]
			if onlyEmpty && slices.ContainsFunc(rule.RHS, forest.Symbol.IsWord) {
				continue
			}
			conclude(int32(rule.LHS))
			for _, s := range rule.RHS {
				if s.IsNode() {
					need(int32(s))
				}
			}
		}
	})
}

func (r *Rule) usesOnly(marked []bool) bool {
	for _, s := range r.RHS {
		if s.IsNode() && !marked[s] {
			return false
		}
	}
	return true
}

// reachable marks the nonterminals that the start reaches by rules that keep accepts.
func (g *Grammar) reachable(keep func(*Rule) bool) []bool {
	return graph.Collect(len(g.Names), func(add func(list, item int32)) {
		for i := range g.Rules {
			if rule := &g.Rules[i]; keep(rule) {
				for _, s := range rule.RHS {
					if s.IsNode() {
						add(int32(rule.LHS), int32(s))
					}
				}
			}
		}
	}).Reach(int32(g.Start))
}

// Empty reports whether the grammar derives no sentence, in linear time.
func (g *Grammar) Empty() bool { return !g.derives(false)[g.Start] }

// Reduce drops the rules that no sentence uses, in linear time. Symbols keep their numbers.
func (g *Grammar) Reduce() *Grammar { return g.withRules(pick(g.Rules, g.usefulRules())) }

// pick returns the elements at the given places.
func pick[E Rule | origin](all []E, places []int32) []E {
	picked := make([]E, len(places))
	for i, place := range places {
		picked[i] = all[place]
	}
	return picked
}

// usefulRules returns the places of the rules that some sentence uses.
func (g *Grammar) usefulRules() []int32 {
	productive := g.derives(false)
	reached := g.reachable(func(rule *Rule) bool { return rule.usesOnly(productive) })
	places := make([]int32, 0, len(g.Rules))
	for i, rule := range g.Rules {
		if reached[rule.LHS] && rule.usesOnly(productive) {
			places = append(places, int32(i))
		}
	}
	return places
}

// Defects describes what is probably a mistake in the grammar: symbols that
// have no rules, derive nothing or cannot be reached.
func (g *Grammar) Defects() []string {
	defined := make([]bool, len(g.Names))
	for _, rule := range g.Rules {
		defined[rule.LHS] = true
	}
	productive, reached := g.derives(false), g.reachable(func(*Rule) bool { return true })
	var undefined, unproductive, unreachable []string
	for i, name := range g.Names {
		switch {
		case !defined[i]:
			undefined = append(undefined, name)
		case !productive[i]:
			unproductive = append(unproductive, name)
		case !reached[i]:
			unreachable = append(unreachable, name)
		}
	}
	var defects []string
	report := func(names []string, one, many, rest string) {
		list := text.Abridge(names, func(name string) string { return name })
		if len(names) == 1 {
			defects = append(defects, list+" "+one+rest)
		} else if len(names) > 1 {
			defects = append(defects, list+" "+many+rest)
		}
	}
	start := g.Names[g.Start]
	report(undefined, "is", "are", " used but undefined; add rules, or quotes around a word")
	report(unproductive, "derives", "derive", " nothing: every rule needs a symbol that never ends in words")
	report(unreachable, "is",
		"are", " unreachable from the start symbol "+start+"; %start or GrammarOptions.Start chooses another")
	if !productive[g.Start] {
		defects = append(defects, "the grammar has no sentence at all, since its start symbol "+start+" derives nothing")
	}
	return defects
}
