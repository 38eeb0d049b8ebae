package generator

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text/notation"
)

// node is an index into a packer's definitions. Children precede their parents.
type node int

// definition is one of Langkilde's three kinds of node: a word, a sequence of
// nodes, or a choice among any number.
type definition struct {
	category string
	word     string
	isChoice bool
	children []node
}

// packer builds nodes, and builds equal ones only once: that is what shares subphrases.
type packer struct {
	definitions []definition
	known       map[string]node
}

func newPacker() *packer { return &packer{known: map[string]node{}} }

func (p *packer) intern(d definition) node {
	key := strconv.AppendBool([]byte(d.category+" "+d.word+" "), d.isChoice)
	for _, child := range d.children {
		key = strconv.AppendInt(append(key, ' '), int64(child), 10)
	}
	n, ok := p.known[string(key)]
	if !ok {
		n = node(len(p.definitions))
		p.known[string(key)] = n
		p.definitions = append(p.definitions, d)
	}
	return n
}

// words returns a choice of words.
func (p *packer) words(category string, words ...string) node {
	leaves := make([]node, len(words))
	for i, word := range words {
		leaves[i] = p.intern(definition{category: category, word: word})
	}
	return p.choice(category, leaves...)
}

func (p *packer) choice(category string, alternatives ...node) node {
	if len(alternatives) == 1 {
		return alternatives[0]
	}
	return p.intern(definition{category: category, isChoice: true, children: alternatives})
}

// sequence has two nodes at most, so that longer ones share their tails.
func (p *packer) sequence(category string, parts ...node) node {
	if len(parts) > 2 {
		parts = []node{parts[0], p.sequence("REST", parts[1:]...)}
	}
	return p.intern(definition{category: category, children: parts})
}

// reachable returns the nodes under root, parents first.
func (p *packer) reachable(root node) []node {
	var nodes []node
	reached := make([]bool, root+1)
	reached[root] = true
	for n, d := range slices.Backward(p.definitions[:root+1]) {
		if reached[n] {
			nodes = append(nodes, node(n))
			for _, child := range d.children {
				reached[child] = true
			}
		}
	}
	return nodes
}

// write gives each alternative a random weight, which stands for the
// generator's preferences and makes one string the best.
func (p *packer) write(root node, random *rand.Rand) string {
	var out strings.Builder
	for _, n := range p.reachable(root) {
		d := p.definitions[n]
		out.WriteString(p.name(n) + " ->")
		if d.word != "" {
			out.WriteString(" " + notation.QuoteWord(d.word))
		}
		for i, child := range d.children {
			if d.isChoice && i > 0 {
				out.WriteString(" |")
			}
			out.WriteString(" " + p.name(child))
			if d.isChoice {
				fmt.Fprintf(&out, " [0.%d]", 100+random.IntN(900))
			}
		}
		out.WriteString("\n")
	}
	return out.String()
}

func (p *packer) name(n node) string { return p.definitions[n].category + "_" + strconv.Itoa(int(n)) }
