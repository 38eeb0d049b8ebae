package draw

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/emirpasic/gods/v2/maps/treemap"

	"github.com/espalier/espalier/cfg/metadet"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text/notation"
)

// machine is a section of an automaton's file. Machines are drawn from the
// text, since compiling renumbers and splits their symbols.
type machine struct {
	name, initial string
	isGrammar     bool
	finals        []string
	statements    [][]notation.Token
}

// Automaton draws the upper automaton of a and each machine of source, the text
// that a was read from, with at most size arcs or rules in each.
func Automaton(a *metadet.Automaton, source []byte, size int) Picture {
	d, upper := newDOT("LR"), a.Upper()
	arcs := treemap.New[int, mark]()
	for arc := range min(len(upper.Arcs), size) {
		arcs.Put(arc, 0)
	}
	shown, all := arcs.Size(), len(upper.Arcs)
	d.line(`  subgraph cluster_upper {`)
	d.line(`  graph [label="%%language" color=%q]`, plainColour)
	d.automaton("u", upper, arcs, false)
	d.line(`  }`)
	var caption []string
	for i, m := range readMachines(source) {
		all += len(m.statements)
		if i >= size {
			continue
		}
		m.statements = m.statements[:min(len(m.statements), size)]
		shown += len(m.statements)
		d.line(`  subgraph cluster_%d {`, i)
		d.line(`  graph [label=%s color=%q]`, quoted(visible(m.name)), plainColour)
		prefix := fmt.Sprintf("m%d_", i)
		if m.isGrammar {
			d.rules(prefix, m)
		} else {
			d.transitions(prefix, m)
			caption = []string{"solid: push the symbol pointed to; dashed: pop two symbols, of which the lower is named"}
		}
		d.line(`  }`)
	}
	return d.finish(Options{Size: size}.prunedNote(shown, all, "arcs and rules"), caption...)
}

// readMachines takes a file that is known to be sound.
func readMachines(source []byte) (machines []*machine) {
	m := new(machine)
	for in := notation.NewScanner(bytes.NewReader(source), ""); in.Next(); {
		switch t := slices.Clone(in.Tokens); {
		case t[0].Kind != notation.Directive:
			m.statements = append(m.statements, t)
		case t[0].Text == "pda" || t[0].Text == "grammar":
			m = &machine{name: t[1].Text, isGrammar: t[0].Text == "grammar"}
			machines = append(machines, m)
		case t[0].Text == "initial":
			m.initial = t[1].Text
		case t[0].Text == "final":
			for _, final := range t[1:] {
				m.finals = append(m.finals, final.Text)
			}
		}
	}
	return machines
}

func (d *dotWriter) rules(prefix string, m *machine) {
	lines := make([]string, len(m.statements))
	for i, tokens := range m.statements {
		lines[i] = spell(tokens)
	}
	d.line(`  %s [shape=plaintext label=%s]`, prefix, leftAligned(lines))
}

// transitions draws stack symbols, and an arrow from the one on top before a transition to the one after.
func (d *dotWriter) transitions(prefix string, m *machine) {
	var stack symbol.Table
	stack.Intern(m.initial)
	d.initial(prefix, prefix+"0")
	for _, t := range m.statements {
		arrow := slices.IndexFunc(t, func(t notation.Token) bool { return t.Kind == notation.Arrow })
		var right, rest []notation.Token // the stack symbols, and the weight and outputs
		for i, token := range t[arrow+1:] {
			if token.Kind == notation.Name && token.Text == "=>" {
				rest = append(rest, t[arrow+1+i:]...)
				break
			} else if token.Kind == notation.Name {
				right = append(right, token)
			} else {
				rest = append(rest, token)
			}
		}
		top := t[0]
		label := cmp.Or(spell(t[1:arrow]), "ε")
		style := ""
		if len(right) == 1 {
			top = t[1]
			label = "on " + visible(t[0].Text)
			style = " style=dashed"
		}
		d.line(`  %s%d -> %[1]s%[3]d [label=%s%s]`, prefix, stack.Intern(top.Text), stack.Intern(right[len(right)-1].Text),
			quoted(strings.TrimSpace(label+" "+spell(rest))), style)
	}
	for i, name := range stack.Names {
		outlines := 1
		if slices.Contains(m.finals, name) {
			outlines = 2
		}
		d.line(`  %s%d [label=%s peripheries=%d]`, prefix, i, quoted(visible(name)), outlines)
	}
}

// maxTokens is the most shown of one statement, which may hold several alternatives.
const maxTokens = 2 * maxChildren

func spell(tokens []notation.Token) string {
	var spelt []string
	for i, t := range tokens {
		if i == maxTokens {
			return strings.Join(spelt, " ") + " …"
		} else if t.Kind == notation.Word {
			t.Text = notation.QuoteWord(t.Text)
		}
		spelt = append(spelt, visible(t.Text))
	}
	return strings.Join(spelt, " ")
}
