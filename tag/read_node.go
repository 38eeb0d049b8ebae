package tag

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
)

// bracket reads a node from its opening bracket to its closing one.
func (in *reader) bracket(depth int) (node, error) {
	begin := in.at
	if depth >= maxDepth {
		return node{}, in.errorAt(begin, fmt.Sprintf("the tree is nested deeper than the limit of %d", maxDepth),
			"split it with a substitution node")
	}
	in.at++
	n, err := in.head(depth)
	if err != nil {
		return n, err
	}
	first := len(in.open)
	for !in.atEnd() && in.peek() != ')' {
		if n.kind != innerNode {
			return n, in.errorAt(in.at, "a foot or substitution node cannot have children",
				`close its bracket first, or put a label with ! or * in double quotes`)
		}
		child, err := in.child(depth + 1)
		if err != nil {
			return n, err
		}
		in.open = append(in.open, child)
	}
	n.children, in.open = slices.Clone(in.open[first:]), in.open[:first]
	switch label := in.g.labels.Names[n.label]; {
	case in.peek() == '#':
		return n, in.errorAt(begin, "this ( is not closed before the comment",
			`close it, or put a word with # in double quotes`)
	case !in.take(")"):
		return n, in.errorAt(begin, "this ( is never closed", "close it on the same line")
	case n.kind == innerNode && len(n.children) == 0:
		return n, in.errorAt(
			begin,
			"the node "+text.Quote(label)+" has no children",
			fmt.Sprintf("write (%[1]s!) for substitution, (%[1]s*) for a foot, or (%[1]s -NONE-) for the empty string", label),
		)
	case n.kind != innerNode && depth == 0:
		return n, in.errorAt(begin, "the root cannot be a foot or substitution node", "put a node above it")
	}
	return n, nil
}

// head reads a label with its mark and constraint, in either order.
func (in *reader) head(depth int) (n node, err error) {
	in.skipSpace()
	begin := in.at
	label, _, err := in.token(endsLabel)
	if err != nil {
		return n, err
	}
	if label == "" {
		return n, in.errorAt(begin, "a label must follow the bracket",
			`write one, in double quotes if it has any of ( ) ! * @ #`)
	}
	n.label = in.g.labels.Intern(label)
	if depth == 0 {
		in.rootLabel = n.label
	}
	n.kind = in.mark()
	if in.take("@") {
		n.constraint, err = in.constraint(n.label)
		if err != nil {
			return n, err
		}
		if n.kind == innerNode {
			n.kind = in.mark()
		}
		if n.kind != innerNode && n.constraint != (constraint{selection: noTree}) {
			return n, in.errorAt(begin, "nothing adjoins at a foot or substitution node",
				"put the constraint on a node above it")
		}
	}
	end := in.at
	if !in.atBoundary(endsWord) {
		return n, in.errorAt(end, text.Quote(in.bare(endsWord))+" cannot follow the label "+text.Quote(label),
			"put a space before a word, or the whole label in double quotes")
	}
	if n.kind != innerNode {
		n.constraint = constraint{}
	}
	return n, in.checkFoot(n, begin)
}

// marks end the labels of leaves.
var marks = [...]struct {
	spelling string
	kind     nodeKind
}{{spelling: "!", kind: substitutionNode}, {spelling: "↓", kind: substitutionNode}, {spelling: "*", kind: footNode}}

func (in *reader) mark() nodeKind {
	for _, m := range marks {
		if in.take(m.spelling) {
			return m.kind
		}
	}
	return innerNode
}

func (in *reader) checkFoot(n node, offset int) error {
	const ifWord = "; a word that ends in * goes in double quotes"
	switch labels := in.g.labels.Names; {
	case n.kind != footNode:
		return nil
	case in.footSeen:
		return in.errorAt(offset, "this is the tree's second foot", "keep one, and mark a substitution node with !"+ifWord)
	case n.label != in.rootLabel:
		return in.errorAt(
			offset,
			fmt.Sprintf("the foot %s is unlike the root %s", text.Quote(labels[n.label]), text.Quote(labels[in.rootLabel])),
			"give both the same label"+ifWord,
		)
	}
	in.footSeen = true
	return nil
}

func (in *reader) child(depth int) (node, error) {
	if in.peek() == '(' {
		return in.bracket(depth)
	}
	begin := in.at
	word, quoted, err := in.token(endsWord)
	switch {
	case err != nil:
		return node{}, err
	case !in.atBoundary(endsWord):
		return node{}, in.errorAt(in.at, "a space or bracket must follow the closing quote",
			`write a quote inside a word as \"`)
	case word == "" || word == emptyLeaf && !quoted:
		if in.line[begin] == '\'' {
			in.warnOnce(`'' is read as the empty string; write "''" for the closing quotation mark`)
		}
		return node{kind: emptyNode}, nil
	case quoted:
		return node{kind: wordNode, label: in.g.words.Intern(word)}, nil
	}
	if label, kind := cutMark(word); kind != innerNode {
		n := node{kind: kind, label: in.g.labels.Intern(label)}
		return n, in.checkFoot(n, begin)
	}
	return node{kind: wordNode, label: in.g.words.Intern(word)}, in.checkBareWord(word, begin)
}

// checkBareWord catches notation that would otherwise pass for a word.
func (in *reader) checkBareWord(word string, offset int) error {
	switch last := len(word) - 1; {
	case strings.HasPrefix(word, "@NA") || strings.HasPrefix(word, "@OA") || strings.HasPrefix(word, "@SA"):
		return in.errorAt(offset, "this constraint stands apart from its label",
			"remove the space, or put a word in double quotes")
	case word[0] == '[' && word[last] == ']':
		if _, ok := notation.ParseWeight(word[1:last]); ok {
			return in.errorAt(offset, "this weight is inside the tree",
				"close every bracket before it, or put a word in double quotes")
		}
	case strings.HasPrefix(word, "“") && word != "“" || strings.HasPrefix(word, "‘") && strings.HasSuffix(word, "’"):
		return in.errorAt(offset, "this is a typographic quote", "put words in straight double quotes")
	}
	return nil
}

// cutMark splits a leaf such as NP!, S* or S*@NA. Marks alone, as in !!, are words.
func cutMark(leaf string) (label string, kind nodeKind) {
	for _, m := range marks {
		label, marked := strings.CutSuffix(strings.TrimSuffix(leaf, "@NA"), m.spelling)
		if marked && strings.Trim(label, "!*↓?") != "" {
			return strings.TrimSuffix(label, "@NA"), m.kind
		}
	}
	return leaf, innerNode
}

// constraint reads what follows an @.
func (in *reader) constraint(label int32) (c constraint, err error) {
	begin := in.at - 1
	switch {
	case in.take("NA"):
		return constraint{selection: noTree}, nil
	case in.take("OA"):
		c.obligatory = true
	case !in.take("SA"):
		return c, in.errorAt(begin, text.Quote("@"+in.bare(endsWord))+" is not a constraint",
			"write @NA, @OA, @SA{name,name} or @OA{name,name}; a label with @ goes in double quotes")
	}
	in.skipSpace()
	switch after := begin + len("@OA"); {
	case in.take("{"):
		c.selection, err = in.selection(label)
	case c.obligatory:
		in.at = after
	default:
		err = in.errorAt(begin, "@SA needs a list of trees", "write it as in @SA{often,never}")
	}
	return c, err
}

// selection reads the names of trees, from after the opening brace.
func (in *reader) selection(label int32) (int32, error) {
	begin, s := in.at-1, selection{label: label}
	for in.skipSpace(); !in.take("}"); in.skipSpace() {
		m := in.mentionAt(in.at)
		var err error
		m.name, _, err = in.token(endsName)
		if err != nil {
			return 0, err
		}
		if m.name == "" {
			return 0, in.errorAt(begin, "this { does not begin a closed list of names", "write it as in @SA{often,never}")
		}
		s.names = append(s.names, m)
		in.skipSpace()
		in.take(",")
	}
	if len(s.names) == 0 {
		return noTree, nil
	}
	key := strconv.Itoa(int(label)) + in.line[begin:in.at]
	if _, seen := in.selectionIDs[key]; !seen {
		in.selectionIDs[key] = int32(len(in.g.selections) + len(in.selections))
		in.selections = append(in.selections, s)
	}
	return in.selectionIDs[key], nil
}
