// Package brackets finds the tree whose labelled brackets have the highest summed
// posterior, less a threshold each (Goodman 1996, "Parsing algorithms and metrics").
// The tree need not be one of the grammar's. Only brackets above the threshold can
// gain, so m of those over n words take O(m(m+n)) time.
package brackets

import (
	"cmp"
	"math"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/symbol"
)

// Decoder makes such trees for one grammar. It is safe for concurrent use.
type Decoder struct {
	labels  symbol.Table
	labelOf []int32 // by nonterminal; -1 if it is only part of a phrase
	isTag   []bool  // by label: each of its rules is one word
	root    int32
	// above has, for two labels, the highest weight of a unary rule from the first to the second.
	above map[[2]int32]float64
	below graph.Groups // by label: those second labels
}

// NewDecoder takes the label of each name, which is "" for a part of a phrase.
func NewDecoder(g *cfg.Grammar, labelOf func(name string) string) *Decoder {
	d := &Decoder{labelOf: slices.Repeat([]int32{-1}, len(g.Names)), above: map[[2]int32]float64{}}
	d.root = d.labels.Intern(labelOf(g.Names[g.Start]))
	for a, name := range g.Names {
		if label := labelOf(name); label != "" {
			d.labelOf[a] = d.labels.Intern(label)
		}
	}
	d.isTag = slices.Repeat([]bool{true}, len(d.labels.Names))
	d.isTag[d.root] = false
	for _, rule := range g.Rules {
		label := d.labelOf[rule.LHS]
		if label < 0 || len(rule.RHS) == 1 && rule.RHS[0].IsWord() {
			continue
		}
		d.isTag[label] = false
		if len(rule.RHS) == 1 && d.labelOf[rule.RHS[0]] >= 0 {
			pair := [2]int32{label, d.labelOf[rule.RHS[0]]}
			d.above[pair] = max(d.above[pair], math.Exp(rule.Score))
		}
	}
	d.below = graph.Collect(len(d.labels.Names), func(add func(list, item int32)) {
		for pair := range d.above {
			add(pair[0], pair[1])
		}
	})
	return d
}

// span is some words, with the brackets around them that are worth having.
type span struct {
	from, to int
	labels   []int32
	// gain is that of its brackets, and later also of the best spans inside it, which are its children.
	gain     float64
	children []*span
}

// Tree returns the best tree over words, of which there are some, from the posteriors of their phrases.
func (d *Decoder) Tree(meter *budget.Meter, words []string, phrases []cfg.Phrase, threshold float64) *forest.Tree {
	leaves := make([]*forest.Tree, len(words))
	for i, word := range words {
		leaves[i] = &forest.Tree{Label: word, IsWord: true}
	}
	var spans []*span
	d.eachSpan(len(words), phrases, func(from, to int, uses []float64) {
		whole := to-from == len(words)
		if whole {
			uses[d.root]-- // the root is there in any case
		}
		if to-from == 1 {
			leaves[from] = d.tagged(leaves[from], uses)
		}
		if s := d.bracket(from, to, uses, threshold); whole {
			s.labels = slices.Insert(s.labels, 0, d.root)
			spans = append(spans, s)
		} else if len(s.labels) > 0 {
			spans = append(spans, s)
		}
	})
	slices.SortStableFunc(spans, func(a, b *span) int { return cmp.Compare(a.to-a.from, b.to-b.from) })
	nest(meter, spans, len(words))
	return d.assemble(spans[len(spans)-1], leaves)
}

// eachSpan visits the spans that have phrases, with the uses of each label.
func (d *Decoder) eachSpan(words int, phrases []cfg.Phrase, visit func(from, to int, uses []float64)) {
	byStart := graph.Collect(words, func(add func(list, item int32)) {
		for i, p := range phrases {
			add(int32(p.From), int32(i))
		}
	})
	uses := make([]float64, len(d.labels.Names))
	for from := range words {
		row := byStart.At(int32(from))
		slices.SortStableFunc(row, func(a, b int32) int { return cmp.Compare(phrases[a].To, phrases[b].To) })
		for i, index := range row {
			p := phrases[index]
			if label := d.labelOf[p.Nonterminal]; label >= 0 {
				uses[label] += p.Uses
			}
			if i+1 == len(row) || phrases[row[i+1]].To != p.To {
				visit(from, p.To, uses)
				clear(uses)
			}
		}
	}
}

// tagged puts a word under its likeliest tag, unless it is likelier to have none.
func (d *Decoder) tagged(word *forest.Tree, uses []float64) *forest.Tree {
	best, sum := -1, 0.0
	for label, posterior := range uses {
		if d.isTag[label] {
			sum += posterior
			if best < 0 || posterior > uses[best] {
				best = label
			}
		}
	}
	if sum < 1-sum {
		return word
	}
	return &forest.Tree{Label: d.labels.Names[best], Children: []*forest.Tree{word}}
}

// bracket chooses a span's labels. Those that unary rules lead from come first, and so go outside.
func (d *Decoder) bracket(from, to int, uses []float64, threshold float64) *span {
	s := &span{from: from, to: to}
	var likely []int32
	for label, posterior := range uses {
		if posterior > threshold && !d.isTag[label] {
			likely = append(likely, int32(label))
		}
	}
	slices.SortStableFunc(likely, func(a, b int32) int { return cmp.Compare(uses[b], uses[a]) })
	for _, label := range likely {
		if !slices.ContainsFunc(s.labels, func(other int32) bool { return d.areRivals(label, other, uses) }) {
			s.labels = append(s.labels, label)
			s.gain += min(uses[label], 1) - threshold
		}
	}
	if len(s.labels) < 2 {
		return s
	}
	height := map[int32]float64{}
	for _, a := range s.labels {
		for _, b := range s.labels {
			height[a] += d.above[[2]int32{a, b}] - d.above[[2]int32{b, a}]
		}
	}
	slices.SortStableFunc(s.labels, func(a, b int32) int { return cmp.Compare(height[b], height[a]) })
	return s
}

// areRivals reports whether two labels exclude each other on one span. They do not if unary rules
// lead from one to the other, or if their uses show that some parse has both, as empty rules allow.
func (d *Decoder) areRivals(a, b int32, uses []float64) bool {
	const rounding = 1e-9
	return uses[a]+uses[b] <= 1+rounding && !d.below.Reach(a)[b] && !d.below.Reach(b)[a]
}

// nest gives each span, the shortest first, the row of disjoint spans inside it that gains most.
func nest(meter *budget.Meter, spans []*span, words int) {
	ending := make([][]*span, words+1)
	// By position: the gain of the best row up to there, and the span that it ends with, if any.
	gains := make([]float64, words+1)
	last := make([]*span, words+1)
	for _, s := range spans {
		gains[s.from] = 0
		for at := s.from + 1; at <= s.to; at++ {
			gains[at] = gains[at-1]
			last[at] = nil
			for _, inner := range ending[at] {
				if inner.from >= s.from && gains[inner.from]+inner.gain > gains[at] {
					gains[at] = gains[inner.from] + inner.gain
					last[at] = inner
				}
			}
			meter.Spend(1 + len(ending[at]))
		}
		s.gain += gains[s.to]
		for at := s.to; at > s.from; at-- {
			if inner := last[at]; inner != nil {
				s.children = append(s.children, inner)
				at = inner.from + 1
			}
		}
		slices.Reverse(s.children)
		ending[s.to] = append(ending[s.to], s)
	}
}

func (d *Decoder) assemble(root *span, leaves []*forest.Tree) *forest.Tree {
	type place struct {
		*span
		tree *forest.Tree
	}
	whole := new(forest.Tree)
	for open := []place{{span: root, tree: whole}}; len(open) > 0; open = open[1:] {
		s, t := open[0].span, open[0].tree
		t.Label = d.labels.Names[s.labels[0]]
		for _, label := range s.labels[1:] {
			t.Children = []*forest.Tree{{Label: d.labels.Names[label]}}
			t = t.Children[0]
		}
		at := s.from
		for _, child := range s.children {
			inner := new(forest.Tree)
			t.Children = append(append(t.Children, leaves[at:child.from]...), inner)
			open = append(open, place{span: child, tree: inner})
			at = child.to
		}
		t.Children = append(t.Children, leaves[at:s.to]...)
	}
	return whole
}
