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

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text/notation"
)

const (
	emptyElement = "-NONE-"
	unknownWord  = "<unk>"
	// rootLabel names an unlabelled outer bracket, and stands above roots that differ.
	rootLabel = "ROOT"
)

// TreeOptions says how trees are changed before their rules are counted.
type TreeOptions struct {
	StripFunctions bool // NP-SBJ-1 becomes NP
	Lowercase      bool
	Rare           int  // words seen at most this often become <unk>
	Parent         bool // phrases carry their parent's label, as in NP^S
}

// WorkPerTree is about what counting a tree of ordinary size costs of a work budget.
const WorkPerTree = 100

// Counts holds the rules of the trees seen so far, but not the trees.
type Counts struct {
	options       TreeOptions
	lower         cases.Caser
	labels, words symbol.Table
	wordCounts    []int
	categories    []category
	categoryOf    map[category]forest.Symbol
	rules, roots  tally
}

// category is a nonterminal: a label, and the label of its parent or one of the two below.
type category struct{ label, parent int32 }

const (
	unannotated int32 = -1
	// atTop is the parent of a root, until it is known whether roots differ.
	atTop int32 = -2
)

// NewCounts starts counting.
func NewCounts(o TreeOptions) *Counts {
	return &Counts{options: o, lower: cases.Lower(language.Und), categoryOf: map[category]forest.Symbol{}}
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
	c.roots.add(c.count(t, atTop), nil, 1)
	return true
}

// withoutEmptyElements returns t without them and the phrases that had nothing
// else, or nil if nothing stays. It shares the subtrees that lose nothing.
func withoutEmptyElements(t *forest.Tree) *forest.Tree {
	if !t.IsWord && t.Label == emptyElement {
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
		return c.countWord(t.Label)
	}
	name := cmp.Or(t.Label, rootLabel)
	if c.options.StripFunctions {
		name = withoutFunctions(name)
	}
	label := intern(&c.labels, name)
	if isTag := len(t.Children) == 1 && t.Children[0].IsWord; isTag || !c.options.Parent {
		parent = unannotated
	}
	key := category{label: label, parent: parent}
	lhs, known := c.categoryOf[key]
	if !known {
		lhs = forest.Symbol(len(c.categories))
		c.categoryOf[key] = lhs
		c.categories = append(c.categories, key)
	}
	rhs := make([]forest.Symbol, len(t.Children))
	for i, child := range t.Children {
		rhs[i] = c.count(child, label)
	}
	c.rules.add(lhs, rhs, 1)
	return lhs
}

func (c *Counts) countWord(word string) forest.Symbol {
	if c.options.Lowercase {
		word = c.lower.String(word)
	}
	index := intern(&c.words, word)
	if int(index) == len(c.wordCounts) {
		c.wordCounts = append(c.wordCounts, 0)
	}
	c.wordCounts[index]++
	return forest.Word(index)
}

// intern copies a new name, which would otherwise keep its whole line in memory.
func intern(table *symbol.Table, name string) int32 {
	if index := table.Lookup(name); index >= 0 {
		return index
	}
	return table.Intern(strings.Clone(name))
}

// withoutFunctions cuts function tags and indices off a label, but leaves those like -LRB- whole.
func withoutFunctions(label string) string {
	if end := strings.IndexAny(label, "-="); end > 0 {
		return label[:end]
	}
	return label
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
	names, nonterminals := c.nonterminals(top)
	var words symbol.Table
	var merged tally
	for _, root := range c.roots.rules {
		if nonterminals[root.LHS] != 0 {
			merged.add(0, []forest.Symbol{nonterminals[root.LHS]}, root.Score)
		}
	}
	for _, rule := range c.rules.rules {
		rhs := slices.Clone(rule.RHS)
		for i, s := range rhs {
			switch {
			case s.IsNode():
				rhs[i] = nonterminals[s]
			case c.wordCounts[s.WordIndex()] <= c.options.Rare:
				rhs[i] = forest.Word(words.Intern(unknownWord))
			default:
				rhs[i] = forest.Word(words.Intern(c.words.Names[s.WordIndex()]))
			}
		}
		merged.add(nonterminals[rule.LHS], rhs, rule.Score)
	}
	slices.SortStableFunc(merged.rules, func(a, b cfg.Rule) int {
		return cmp.Or(cmp.Compare(a.LHS, b.LHS), cmp.Compare(b.Score, a.Score))
	})
	return relativeFrequencies(&cfg.Grammar{Names: names, Words: words.Names, Rules: merged.rules})
}

// nonterminals names the categories. The start symbol, whose label is top, comes first.
func (c *Counts) nonterminals(top int32) (names []string, ofCategory []forest.Symbol) {
	labels := notation.NLTKNames(c.labels.Names)
	numbers := map[category]forest.Symbol{{label: top, parent: unannotated}: 0}
	names = []string{labels[top]}
	for _, k := range c.categories {
		if k.parent == atTop {
			k.parent = top
			if k.label == top {
				k.parent = unannotated
			}
		}
		if _, known := numbers[k]; !known {
			name := labels[k.label]
			if k.parent != unannotated {
				name += "^" + labels[k.parent]
			}
			numbers[k] = forest.Symbol(len(names))
			names = append(names, name)
		}
		ofCategory = append(ofCategory, numbers[k])
	}
	return notation.NLTKNames(names), ofCategory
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
