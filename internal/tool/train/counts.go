// Package train estimates PCFGs: by relative frequency from trees, in linear
// time, and by inside-outside EM from inputs without trees, where an iteration
// costs one whole parse forest an input.
package train

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text/treebank"
)

// rootLabel names an unlabelled outer bracket, and stands above roots that differ.
const rootLabel = "ROOT"

// TreeOptions says how trees are changed before their rules are counted.
type TreeOptions struct {
	StripFunctions bool // NP-SBJ-1 becomes NP
	Lowercase      bool
	Rare           int  // words seen at most this often become <unk>
	Parent         bool // phrases carry their parent's label, as in NP^S
	WordClasses    bool
	Markov         *int
}

// WorkPerTree is about what counting a tree of ordinary size costs of a work budget.
const WorkPerTree = 100

// Counts holds the rules of the trees seen so far, but not the trees.
type Counts struct {
	options      TreeOptions
	labels       symbol.Table
	words        *wordCounts
	categories   []category
	categoryOf   map[category]forest.Symbol
	rules, roots tally
	// begun says that the current tree has had a word.
	begun bool
}

// category is a nonterminal: a label, and the label of its parent or one of the two below.
type category struct {
	label, parent int32
	// A part is the rest of a phrase, after children whose last labels are siblings.
	isPart   bool
	siblings string
}

const (
	unannotated int32 = -1
	// atTop is the parent of a root, until it is known whether roots differ.
	atTop int32 = -2
)

// NewCounts starts counting.
func NewCounts(o TreeOptions) *Counts {
	return &Counts{options: o, words: newWordCounts(o), categoryOf: map[category]forest.Symbol{}}
}

// Add counts the rules of a tree, leaving out its empty elements. It reports
// false if the tree has nothing else.
func (c *Counts) Add(t *forest.Tree) bool {
	t = withoutEmptyElements(t)
	if t == nil || len(t.Children) == 0 {
		return false
	}
	if t.Label == "" && len(t.Children) == 1 && t.Children[0].Label == rootLabel && !t.Children[0].IsWord {
		t = t.Children[0]
	}
	c.begun = false
	c.roots.add(c.count(t, atTop), nil, 1)
	return true
}

// withoutEmptyElements returns t without them and the phrases that had nothing
// else, or nil if nothing stays. It shares the subtrees that lose nothing.
func withoutEmptyElements(t *forest.Tree) *forest.Tree {
	if !t.IsWord && t.Label == treebank.EmptyElement {
		return nil
	}
	if t.IsWord || len(t.Children) == 0 {
		return t
	}
	kept := make([]*forest.Tree, 0, len(t.Children))
	for _, child := range t.Children {
		if rest := withoutEmptyElements(child); rest != nil {
			kept = append(kept, rest)
		}
	}
	switch {
	case len(kept) == 0:
		return nil
	case slices.Equal(kept, t.Children):
		return t
	}
	return &forest.Tree{Label: t.Label, Children: kept}
}

func (c *Counts) count(t *forest.Tree, parent int32) forest.Symbol {
	if t.IsWord {
		first := !c.begun
		c.begun = true
		return c.words.add(t.Label, first)
	}
	name := cmp.Or(t.Label, rootLabel)
	if c.options.StripFunctions {
		name = treebank.WithoutFunctions(name)
	}
	if treebank.IsTag(t) || !c.options.Parent {
		parent = unannotated
	}
	whole := category{label: intern(&c.labels, name), parent: parent}
	lhs := c.symbolOf(whole)
	children := make([]forest.Symbol, len(t.Children))
	for i, child := range t.Children {
		children[i] = c.count(child, whole.label)
	}
	// Markovised, a phrase is its first child and a part, which is the next child and a part, and so on.
	above, done := lhs, 0
	for ; c.options.Markov != nil && len(children)-done > 2; done++ {
		remembered := children[max(0, done+1-*c.options.Markov) : done+1]
		part := c.symbolOf(c.partAfter(whole, remembered))
		c.rules.add(above, []forest.Symbol{children[done], part}, 1)
		above = part
	}
	c.rules.add(above, children[done:], 1)
	return lhs
}

func (c *Counts) symbolOf(k category) forest.Symbol {
	s, known := c.categoryOf[k]
	if !known {
		s = forest.Symbol(len(c.categories))
		c.categoryOf[k] = s
		c.categories = append(c.categories, k)
	}
	return s
}

// partAfter returns the category of the rest of a phrase, after the given children.
func (c *Counts) partAfter(whole category, children []forest.Symbol) category {
	const anyWord = "()" // which no label can be
	labels := make([]string, len(children))
	for i, child := range children {
		labels[i] = anyWord
		if child.IsNode() {
			labels[i] = c.labels.Names[c.categories[child].label]
		}
	}
	return category{label: whole.label, parent: whole.parent, isPart: true, siblings: strings.Join(labels, " ")}
}

// intern copies a new name, which would otherwise keep its whole line in memory.
func intern(table *symbol.Table, name string) int32 {
	if index := table.Lookup(name); index >= 0 {
		return index
	}
	return table.Intern(strings.Clone(name))
}

// Grammar returns the relative frequencies of the rules under names that NLTK
// reads, or nil if there was no tree. A nonterminal's rules stand together, the likeliest first.
func (c *Counts) Grammar() *cfg.Grammar {
	if len(c.roots.rules) == 0 {
		return nil
	}
	top := c.categories[c.roots.rules[0].LHS].label
	if slices.ContainsFunc(c.roots.rules, func(root cfg.Rule) bool { return c.categories[root.LHS].label != top }) {
		top = c.labels.Intern(rootLabel)
	}
	named := c.name(top)
	nonterminals := named.ofCategory
	var words symbol.Table
	var merged tally
	for _, root := range c.roots.rules {
		if nonterminals[root.LHS] != 0 {
			merged.add(0, []forest.Symbol{nonterminals[root.LHS]}, root.Score)
		}
	}
	rewrite := func(rhs []forest.Symbol, readings []string) []forest.Symbol {
		rhs = slices.Clone(rhs)
		for i, s := range rhs {
			if s.IsNode() {
				rhs[i] = nonterminals[s]
			} else {
				rhs[i] = forest.Word(words.Intern(readings[s.WordIndex()]))
			}
		}
		return rhs
	}
	narrow, widest := c.words.readings()
	for _, rule := range c.rules.rules {
		rhs := rewrite(rule.RHS, narrow)
		merged.add(nonterminals[rule.LHS], rhs, rule.Score)
		if wider := rewrite(rule.RHS, widest); !slices.Equal(wider, rhs) {
			merged.add(nonterminals[rule.LHS], wider, anyWordShare*rule.Score)
		}
	}
	slices.SortStableFunc(merged.rules, func(a, b cfg.Rule) int {
		return cmp.Or(cmp.Compare(a.LHS, b.LHS), cmp.Compare(b.Score, a.Score))
	})
	return relativeFrequencies(&cfg.Grammar{
		Names:    named.names,
		Words:    words.Names,
		Rules:    merged.rules,
		Treebank: cfg.Treebank{Lowercase: c.options.Lowercase, WordClasses: c.options.WordClasses, Labels: named.labels},
	})
}

// relativeFrequencies turns the counts that stand in g's scores into log probabilities, in place.
func relativeFrequencies(g *cfg.Grammar) *cfg.Grammar {
	totals := make([]float64, len(g.Names))
	for _, rule := range g.Rules {
		totals[rule.LHS] += rule.Score
	}
	for i, rule := range g.Rules {
		g.Rules[i].Score = math.Log(rule.Score / totals[rule.LHS])
	}
	return g
}

// tally holds distinct rules in the order first seen, each with its count as its score.
type tally struct {
	rules []cfg.Rule
	index symbol.Table
	key   []byte
}

func (t *tally) add(lhs forest.Symbol, rhs []forest.Symbol, count float64) {
	t.key = binary.AppendVarint(t.key[:0], int64(lhs))
	for _, s := range rhs {
		t.key = binary.AppendVarint(t.key, int64(s))
	}
	i := t.index.Intern(string(t.key))
	if int(i) == len(t.rules) {
		t.rules = append(t.rules, cfg.Rule{LHS: lhs, RHS: rhs})
	}
	t.rules[i].Score += count
}
