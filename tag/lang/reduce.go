package lang

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
)

// place says where a variable stands: rules without a foot apply only at a
// leaf, and a constant foot only at an inner node.
type place int32

const (
	atLeaf place = iota
	atInnerNode
)

// Forest returns the grammar's derivations, in linear time. They are those of
// a context-free grammar over pairs of a variable and a place, so the language
// is empty just if the forest is.
func (b *Binary) Forest(ctx context.Context) (*forest.Forest, error) { return b.forest(ctx, false) }

// forest is Forest, with the tag i+1 on the edges of rule i if tagged is set.
func (b *Binary) forest(ctx context.Context, tagged bool) (f *forest.Forest, err error) {
	defer budget.Recover(&err)
	meter, out := budget.NewMeter(ctx), forest.NewBuilder(b.words, b.constants)
	meter.Reserve(4 * (int64(b.numVariables) + int64(len(b.rules))))
	rulesOf := graph.Collect(int(b.numVariables), func(add func(list, item int32)) {
		for i := range b.rules {
			add(b.rules[i].x, int32(i))
		}
	})
	type task struct {
		variable int32
		place    place
		node     forest.Symbol
	}
	var open []task
	var nodes table.Table
	nodeOf := func(variable int32, p place) forest.Symbol {
		if node := nodes.Get(table.Key(variable, int32(p))); node >= 0 {
			return forest.Symbol(node)
		}
		node := out.Node(forest.Hidden)
		nodes.Insert(table.Key(variable, int32(p)), int32(node))
		open = append(open, task{variable: variable, place: p, node: node})
		return node
	}
	root := nodeOf(b.start, atLeaf)
	for len(open) > 0 {
		t := open[len(open)-1]
		open = open[:len(open)-1]
		for _, i := range rulesOf.At(t.variable) {
			meter.Spend(1)
			r := &b.rules[i]
			children, n, applies := r.children(t.place, nodeOf)
			if !applies {
				continue
			}
			if r.showsConstant() {
				phrase := out.Node(r.w)
				out.Edge(phrase, forest.Weight{}, children[:n]...)
				children[0], n = phrase, 1
			}
			var tag int32
			if tagged {
				tag = i + 1
			}
			out.TaggedEdge(t.node, forest.Weight{Input: r.input, Model: r.model}, tag, children[:n]...)
		}
	}
	return out.Finish(root), nil
}

func (r *rule) showsConstant() bool {
	return (r.form == aConstant || r.form == cFootLeft || r.form == dFootRight) && r.w != hidden
}

// children returns the first n children of the rule's edge at a place. The foot inherits the place.
func (r *rule) children(
	p place, nodeOf func(int32, place) forest.Symbol,
) (children [3]forest.Symbol, n int, applies bool) {
	switch r.form {
	case aConstant:
		return [3]forest.Symbol{forest.Foot}, 1, p == atInnerNode
	case aVariable:
		return [3]forest.Symbol{nodeOf(r.y, p)}, 1, true
	case bStack:
		return [3]forest.Symbol{forest.Adjoin, nodeOf(r.y, atInnerNode), nodeOf(r.z, p)}, 3, true
	case cFootLeft:
		return [3]forest.Symbol{nodeOf(r.y, p), nodeOf(r.z, atLeaf)}, 2, true
	case dFootRight:
		return [3]forest.Symbol{nodeOf(r.y, atLeaf), nodeOf(r.z, p)}, 2, true
	case eTerminal:
		return [3]forest.Symbol{forest.Word(r.w)}, 1, p == atLeaf
	}
	return children, 0, p == atLeaf
}

// Empty reports whether the grammar has no sentence, in linear time.
func (b *Binary) Empty(ctx context.Context) (bool, error) {
	f, err := b.Forest(ctx)
	return err == nil && f.Empty(), err
}

// Reduce returns the grammar with only the rules and variables that some
// derivation of a sentence uses, in linear time.
func (b *Binary) Reduce(ctx context.Context) (*Binary, error) {
	f, err := b.forest(ctx, true)
	if err != nil {
		return nil, err
	}
	used := make([]bool, len(b.rules)+1) // by edge tag
	for edge := range int32(f.NumEdges()) {
		used[f.Tag(edge)] = true
	}
	var numbers table.Table
	renumber := func(variable int32) int32 {
		number, _ := numbers.Insert(uint64(variable), int32(numbers.Len()))
		return number
	}
	out := &Binary{constants: b.constants, words: b.words, start: renumber(b.start)}
	for i, r := range b.rules {
		if !used[i+1] {
			continue
		}
		r.x = renumber(r.x)
		switch r.form {
		case aVariable:
			r.y = renumber(r.y)
		case bStack, cFootLeft, dFootRight:
			r.y, r.z = renumber(r.y), renumber(r.z)
		}
		out.rules = append(out.rules, r)
	}
	out.numVariables = int32(numbers.Len())
	return out, nil
}
