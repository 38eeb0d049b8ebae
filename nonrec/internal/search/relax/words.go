// Package relax bounds the score of a sentence under a weighted CFG from above,
// far more cheaply than parsing it. Both bounds are Lagrangian relaxations,
// tuned to the input in hand, and hold however badly the tuning goes.
//
// A [WordBound] forgets word order and gives each word a score. An [Automaton]
// tightens it by keeping the order and forgetting only the stack, as in the
// recursive transition network approximation of Nederhof (2000), "Practical
// experiments with regular approximation of context-free languages". It is
// small enough to be intersected with a whole forest, in time linear in the
// forest. That [Product] says which part of the forest to unfold, and
// [Automaton.Sift] parses that part with the automaton as its estimate.
package relax

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/semiring"
)

// WordBound says that no parse scores more than Constant plus the scores of its words.
type WordBound struct {
	Words    []float64 // by index in the input's table; minus infinity for a word that no parse has
	Constant float64

	// slack is the grammar with each rule scored by how far it falls short of the bound.
	slack *forest.Forest
}

// Fitter searches for the word bound that is tightest on a given bag of words.
//
// Give every symbol a potential, such that no rule's score plus the potentials
// of its right side is above that of its left. Along a parse they cancel, so its
// score is at most the start's potential less those of its words. The best
// potentials solve a linear programme, whose dual is the best bag of rules that
// uses each symbol as often as it makes it. Fitter gives rules the amounts
// exp(sharpness * excess) and balances one symbol at a time, as Sinkhorn's method does.
type Fitter struct {
	meter     *budget.Meter
	rules     *forest.Forest
	potential []float64 // nonterminals, then words
	uses      [][]use   // by symbol
	least     []float64 // by symbol: the lowest potential allowed
	amount    []float64 // by rule
}

// use says how many more times a symbol is on the right of a rule than on its left.
type use struct{ rule, net int32 }

// NewFitter prepares the rules of g that need only the given words. Of a word
// that is listed twice, only the first index is used.
func NewFitter(meter *budget.Meter, g *cfg.Grammar, words []string, wanted []bool) *Fitter {
	meter.Spend(2 * len(g.Rules))
	return fitterOf(meter, restrict(g, words, wanted))
}

func fitterOf(meter *budget.Meter, rules *forest.Forest) *Fitter {
	symbols := rules.NumNodes() + len(rules.Words())
	f := &Fitter{
		meter:     meter,
		rules:     rules,
		potential: make([]float64, symbols),
		uses:      make([][]use, symbols),
		least:     semiring.Zeros(symbols),
		amount:    make([]float64, rules.NumEdges()),
	}
	count := func(symbol int, rule, net int32) {
		if uses := f.uses[symbol]; len(uses) > 0 && uses[len(uses)-1].rule == rule {
			uses[len(uses)-1].net += net
		} else {
			f.uses[symbol] = append(uses, use{rule: rule, net: net})
		}
	}
	for v := range forest.Symbol(rules.NumNodes()) {
		for e, end := rules.Edges(v); e < end; e++ {
			count(int(v), e, -1)
			for _, child := range rules.Children(e) {
				count(f.index(child), e, 1)
			}
		}
	}
	return f
}

// forbidGain keeps the bound of a word from rising above 0.
func (f *Fitter) forbidGain(word int32) { f.least[f.index(forest.Word(word))] = 0 }

// restrict returns the reduced grammar over the input's table, as a forest.
func restrict(g *cfg.Grammar, words []string, wanted []bool) *forest.Forest {
	labels, own := slices.Repeat([]int32{-1}, len(g.Words)), map[string]int32{}
	for i, word := range slices.Backward(words) {
		if wanted[i] {
			own[word] = int32(i)
		}
	}
	for i, word := range g.Words {
		if label, ok := own[word]; ok {
			labels[i] = label
		}
	}
	b := forest.NewBuilder(words, nil)
	for range g.Names {
		b.Node(forest.Hidden)
	}
	var body []forest.Symbol
	for _, rule := range g.Rules {
		if slices.ContainsFunc(rule.RHS, func(s forest.Symbol) bool { return s.IsWord() && labels[s.WordIndex()] < 0 }) {
			continue
		}
		body = append(body[:0], rule.RHS...)
		for i, s := range body {
			if s.IsWord() {
				body[i] = forest.Word(labels[s.WordIndex()])
			}
		}
		b.Edge(rule.LHS, forest.Weight{Model: rule.Score}, body...)
	}
	return b.Finish(g.Start)
}

func (f *Fitter) index(s forest.Symbol) int {
	if s.IsNode() {
		return int(s)
	}
	return f.rules.NumNodes() + int(s.WordIndex())
}

// Has reports whether some parse has the word.
func (f *Fitter) Has(word int32) bool { return len(f.uses[f.index(forest.Word(word))]) > 0 }

// excess returns how far a rule is above what the potentials allow.
func (f *Fitter) excess(potential []float64, head forest.Symbol, rule int32) float64 {
	excess := f.rules.Weight(rule).Model - potential[head]
	for _, child := range f.rules.Children(rule) {
		excess += potential[f.index(child)]
	}
	return excess
}

// A rule's amount is exp(sharpness * excess). Fitting to a fraction of a sentence
// keeps amounts below 1, and so keeps excesses negative, as a bound needs.
const fittedSentences = 0.25

// Effort says how [Fitter.Fit] goes about it.
type Effort struct {
	// A higher Sharpness comes nearer, but more slowly.
	Sharpness float64
	// Sweeps need not be enough to converge, since Bound checks whatever potentials it is given.
	Sweeps int
	// Response is how fast the logarithm of a word's count is expected to grow with
	// its score. It keeps the steps short where no bag of rules has the counts.
	Response float64
}

// Fit moves the potentials towards the best for sentences that have each word
// counts times on average. It leaves in counts those that it then expects.
func (f *Fitter) Fit(counts []float64, effort Effort) {
	sharpness := effort.Sharpness
	if f.rules.Empty() {
		return
	}
	const (
		// This keeps the amounts finite and above zero.
		largestExponent = 50
	)
	for v := range forest.Symbol(f.rules.NumNodes()) {
		for e, end := f.rules.Edges(v); e < end; e++ {
			f.amount[e] = math.Exp(max(-4*largestExponent, min(largestExponent, sharpness*f.excess(f.potential, v, e))))
		}
	}
	for range effort.Sweeps {
		for word, count := range counts {
			step := f.balance(f.index(forest.Word(int32(word))), fittedSentences*count, 0, effort)
			counts[word] *= math.Exp(-step * effort.Response / sharpness)
		}
		for v := range int(f.rules.Root()) {
			f.balance(v, 0, 0, effort)
		}
		f.balance(int(f.rules.Root()), 0, fittedSentences, effort)
	}
}

// balance takes one Newton step on a symbol's potential, towards being used as
// often as it is made. It starts from what the sentence itself makes and uses.
func (f *Fitter) balance(symbol int, made, used float64, effort Effort) (step float64) {
	uses, sharpness := f.uses[symbol], effort.Sharpness
	madeSlope := made * effort.Response / sharpness
	usedSlope := 0.0
	for _, u := range uses {
		amount := f.amount[u.rule] * float64(u.net)
		if u.net > 0 {
			used, usedSlope = used+amount, usedSlope+amount*float64(u.net)
		} else {
			made, madeSlope = made-amount, madeSlope-amount
		}
	}
	f.meter.Spend(1 + len(uses)/6)
	const longestStep = 2
	step = max(-longestStep, min(longestStep, math.Log(made/used)/(madeSlope/made+usedSlope/used)))
	if math.IsNaN(step) {
		return 0
	}
	step = max(step, sharpness*(f.least[symbol]-f.potential[symbol]))
	f.potential[symbol] = max(f.least[symbol], f.potential[symbol]+step/sharpness)
	factor := math.Exp(step)
	factors := [...]float64{1 / factor, 1, factor, factor * factor}
	for _, u := range uses {
		if int(u.net+1) < len(factors) {
			f.amount[u.rule] *= factors[u.net+1]
		} else {
			f.amount[u.rule] *= math.Exp(step * float64(u.net))
		}
	}
	return step
}

// Bound returns the bound of the present word potentials, lowered as far as is
// needed for it to hold, or nil if there is none: a loop may gain without reading a word.
func (f *Fitter) Bound(ctx context.Context) *WordBound {
	if f.rules.Empty() {
		return &WordBound{Words: semiring.Zeros(len(f.rules.Words())), Constant: semiring.Zero(), slack: f.rules}
	}
	potential := slices.Clone(f.potential)
	for shift := 1.0 / 64; shift < 1<<10; shift *= 2 {
		if f.settleNonterminals(ctx, potential) {
			return f.tighten(potential)
		}
		for word := f.rules.NumNodes(); word < len(potential); word++ {
			potential[word] = max(f.least[word], potential[word]-shift)
		}
	}
	return nil
}

// settleNonterminals gives them the lowest potentials that the words allow, if there are any.
func (f *Fitter) settleNonterminals(ctx context.Context, potential []float64) bool {
	f.meter.Spend(4 * f.rules.NumEdges())
	inside, err := f.rules.Reweight(func(rule int32) forest.Weight {
		weight := f.rules.Weight(rule)
		for _, child := range f.rules.Children(rule) {
			if child.IsWord() {
				weight.Model += potential[f.index(child)]
			}
		}
		return weight
	}).Inside(ctx, semiring.Viterbi)
	if gain := new(*forest.UnboundedError); errors.As(err, gain) {
		return false
	} else if err != nil {
		budget.Stop(err)
	}
	copy(potential, inside)
	// Past this, rounding would eat the differences between sentences.
	const largest = 1e6
	return !slices.ContainsFunc(inside, func(x float64) bool { return !(math.Abs(x) < largest) })
}

// tighten raises each word's potential until one of its rules has no slack.
func (f *Fitter) tighten(potential []float64) *WordBound {
	slack := make([]float64, f.rules.NumEdges())
	for v := range forest.Symbol(f.rules.NumNodes()) {
		for e, end := f.rules.Edges(v); e < end; e++ {
			slack[e] = max(0, -f.excess(potential, v, e))
		}
	}
	b := &WordBound{Words: make([]float64, len(f.rules.Words())), Constant: potential[f.rules.Root()]}
	for word := range b.Words {
		symbol, rise := f.index(forest.Word(int32(word))), math.Inf(1)
		for _, u := range f.uses[symbol] {
			rise = min(rise, slack[u.rule]/float64(u.net))
		}
		for _, u := range f.uses[symbol] {
			slack[u.rule] = max(0, slack[u.rule]-rise*float64(u.net))
		}
		b.Words[word] = -potential[symbol] - rise
	}
	b.slack = f.rules.Reweight(func(rule int32) forest.Weight { return forest.Weight{Model: min(0, -slack[rule])} })
	return b
}
