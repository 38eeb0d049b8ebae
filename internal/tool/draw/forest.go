package draw

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/espalier/espalier/forest"
)

// Forest draws a forest without adjunction, or a grammar's own forest: an oval
// for each nonterminal, and a box for each of its rules, with arrows to the
// nonterminals that it uses. With asWeights rules show weights, as the grammar
// notation has them, and otherwise scores.
func Forest(ctx context.Context, f *forest.Forest, o Options, asWeights bool) (Picture, error) {
	s, err := choose(ctx, f, o, "derivation", func(int32) int { return 1 })
	if err != nil {
		return Picture{}, err
	}
	d, hasGrammatical := newDOT("LR"), o.Grammatical != nil
	nodeMarks := make([]mark, f.NumNodes())
	inPicture := make([]bool, f.NumNodes())
	rules := 0
	for node := forest.Symbol(f.NumNodes() - 1); node >= 0; node-- {
		for edge, end := f.Edges(node); edge < end; edge++ {
			if !s.shown[edge] {
				continue
			}
			style := s.marks[edge].style(hasGrammatical)
			rules++
			inPicture[node] = true
			nodeMarks[node] |= s.marks[edge]
			d.line(`  r%d [shape=box height=0.25 label=%s%s]`, edge, quoted(ruleLabel(f, edge, asWeights)), style)
			d.line(`  n%d -> r%d [arrowhead=none weight=3%s]`, node, edge, style)
			linked := map[forest.Symbol]bool{}
			for _, child := range f.Children(edge)[:min(len(f.Children(edge)), maxChildren)] {
				if child.IsNode() && !linked[child] {
					linked[child], inPicture[child] = true, true
					d.line(`  r%d -> n%d [%s]`, edge, child, strings.TrimSpace(style))
				}
			}
		}
	}
	for node := range forest.Symbol(f.NumNodes()) {
		if inPicture[node] {
			d.line(`  n%d [label=%s%s]`, node, quoted(nodeName(f, node)), nodeMarks[node].style(hasGrammatical))
		}
	}
	if rules > 0 {
		d.initial("n", "n"+strconv.Itoa(int(f.Root())))
	}
	return d.finish(o.prunedNote(rules, f.NumEdges(), "rules"), s.caption...), nil
}

// maxChildren is the most symbols shown of one rule.
const maxChildren = 20

func nodeName(f *forest.Forest, node forest.Symbol) string {
	return cmp.Or(visible(f.Name(node)), "["+strconv.Itoa(int(node))+"]")
}

func ruleLabel(f *forest.Forest, edge int32, asWeights bool) string {
	var symbols []string
	for i, child := range f.Children(edge) {
		if i == maxChildren {
			symbols = append(symbols, "…")
			break
		} else if child.IsNode() {
			symbols = append(symbols, nodeName(f, child))
		} else {
			symbols = append(symbols, "“"+visible(f.Words()[child.WordIndex()])+"”")
		}
	}
	label, score := cmp.Or(strings.Join(symbols, " "), "ε"), f.Weight(edge).Score()
	if !asWeights {
		return withScore(label, score)
	}
	return withWeight(label, score)
}

// maxExponent is about the largest score whose weight a float64 holds.
const maxExponent = 700

func withWeight(label string, score float64) string {
	switch {
	case score == 0:
		return label
	case math.Abs(score) > maxExponent:
		return withScore(label, score)
	}
	return label + " [" + strconv.FormatFloat(math.Exp(score), 'g', 3, 64) + "]"
}
