package tag

import (
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
)

// nameAdjunction names the trees without words that an edge adjoins, if any. Such a
// tree can adjoin again and again, which makes a cycle that derived trees do not show.
func (g *Grammar) nameAdjunction(f *forest.Forest, edge int32) string {
	children := f.Children(edge)
	if len(children) == 0 || children[0] != forest.Adjoin {
		return ""
	}
	var trees []int32
	seen := map[forest.Symbol]bool{children[1]: true}
	for queue := []forest.Symbol{children[1]}; len(queue) > 0; queue = queue[1:] {
		for e, end := f.Edges(queue[0]); e < end; e++ {
			if tree, isRoot := g.program().treeOfRule[f.Tag(e)-1]; isRoot {
				if !g.trees[tree].hasWords() {
					trees = append(trees, tree)
				}
				continue
			}
			for _, child := range f.Children(e) {
				if child.IsNode() && !seen[child] {
					seen[child] = true
					queue = append(queue, child)
				}
			}
		}
	}
	if len(trees) == 0 {
		return ""
	}
	return "adjoining " + text.Abridge(trees, g.spellTree)
}

func (t *elementary) hasWords() (found bool) {
	t.root.each(func(n *node) { found = found || n.kind == wordNode })
	return found
}

func (g *Grammar) spellTree(tree int32) string {
	var spelt strings.Builder
	out := g.newWriter(&spelt)
	out.tree(&g.trees[tree])
	_ = out.Flush() // a strings.Builder cannot fail
	return spelt.String()
}
