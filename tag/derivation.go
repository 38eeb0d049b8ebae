package tag

import (
	"strconv"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
)

// piece is a part of an elementary tree with what was attached to it.
type piece struct {
	part int32
	tree int32 // once the root is reached
	// attached has an entry, perhaps nil, for each inner and substitution node, children first.
	attached []*piece
	// outermost is the last tree adjoined at the top node. The next adjoins at its root.
	outermost *piece
}

// DerivationTree says which elementary trees a derivation is made of. Each is
// labelled with its name and, below the root, with @ and the Gorn address at
// which it was substituted or adjoined: 0 is the root of its parent, 2.1 the
// first child of the second child. A tree without a name is called after its line.
//
// The derivation must come from Intersect or Forest of this grammar, whatever
// its start symbol. For any other the result is nil.
func (g *Grammar) DerivationTree(d *forest.Derivation) *forest.Tree {
	type task struct {
		*piece
		into *forest.Tree
	}
	if names := d.Forest.Names(); len(names) == 0 || &names[0] != &g.labels.Names[0] {
		return nil
	}
	whole := g.program().replay(d)
	if whole == nil {
		return nil
	}
	top := &forest.Tree{Label: g.name(whole.tree)}
	for open := []task{{piece: whole, into: top}}; len(open) > 0; open = open[1:] {
		t := open[0]
		for _, a := range attachments(&g.trees[t.tree].root, nil, &t.attached) {
			child := &forest.Tree{Label: g.name(a.tree) + "@" + a.address}
			t.into.Children = append(t.into.Children, child)
			open = append(open, task{piece: a.piece, into: child})
		}
	}
	return top
}

// replay evaluates a derivation bottom-up. Rules are shared among trees, so
// the parts that they made this time are looked up again from their children.
func (p *program) replay(d *forest.Derivation) *piece {
	var stack []*piece
	pop := func() *piece {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		return top
	}
	for i := len(d.Steps) - 1; i >= 0; i-- {
		tag := d.Forest.Tag(d.Steps[i].Edge)
		if tag == 0 { // an edge of the input
			continue
		}
		switch r := p.rules[tag-1]; r.op {
		case opWord, opEmpty, opFoot:
			stack = append(stack, &piece{part: r.source})
		case opSubstitute:
			tree := pop()
			stack = append(stack, &piece{part: r.source, attached: []*piece{tree}})
		case opAppend, opPrepend:
			left, right := pop(), pop()
			head := left.part
			if r.op == opPrepend {
				head = right.part
			}
			stack = append(stack, &piece{part: p.regrow(r.source, head), attached: append(left.attached, right.attached...)})
		case opPhrase:
			body := pop()
			stack = append(stack, &piece{part: p.regrow(r.source, body.part), attached: append(body.attached, nil)})
		case opRoot:
			body := pop()
			stack = append(stack, &piece{
				tree: p.treeOf.Get(table.Key(body.part, r.source)), attached: append(body.attached, nil),
			})
		case opAdjoin:
			auxiliary := pop()
			stack[len(stack)-1].adjoin(auxiliary)
		}
	}
	if len(stack) != 1 {
		return nil
	}
	return stack[0]
}

// regrow returns the part that is like the given one but for its head.
func (p *program) regrow(like, head int32) int32 {
	x := p.parts.all[like]
	x.head = head
	return p.parts.ids[x]
}

func (p *piece) adjoin(auxiliary *piece) {
	host := p
	if p.outermost != nil {
		host = p.outermost
	}
	host.attached[len(host.attached)-1] = auxiliary
	p.outermost = auxiliary
}

type attachment struct {
	*piece
	address string
}

// attachments takes from attached the entries of the subtree at path, and
// returns those that are not nil in the order of their addresses.
func attachments(n *node, path []string, attached *[]*piece) (found []attachment) {
	if n.kind != innerNode && n.kind != substitutionNode {
		return nil
	}
	for i := range n.children {
		found = append(found, attachments(&n.children[i], append(path, strconv.Itoa(i+1)), attached)...)
	}
	here := (*attached)[0]
	*attached = (*attached)[1:]
	switch {
	case here == nil:
		return found
	case len(path) == 0:
		return append([]attachment{{piece: here, address: "0"}}, found...)
	}
	return append([]attachment{{piece: here, address: strings.Join(path, ".")}}, found...)
}
