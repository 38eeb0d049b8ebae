package tag

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/semiring"
)

// demand is a place where a tree is substituted or adjoined. The selection of
// a substitution node is none.
type demand struct{ label, selection int32 }

// dependencies says which trees go where. Demands are numbered.
type dependencies struct {
	demands   []demand
	required  graph.Groups // by tree, the demands that must be met
	permitted graph.Groups // by tree, those that may be
	suppliers graph.Groups // by demand, the trees that meet it
}

// startDemand is the number of the demand for a whole sentence.
const startDemand = 0

func (g *Grammar) dependencies() (d dependencies) {
	ids := map[demand]int32{}
	id := func(x demand) int32 {
		n := number(ids, x)
		if int(n) == len(d.demands) {
			d.demands = append(d.demands, x)
		}
		return n
	}
	id(demand{label: g.start, selection: none})
	collect := func(optionalToo bool) graph.Groups {
		return graph.Collect(len(g.trees), func(add func(list, item int32)) {
			for i := range g.trees {
				g.trees[i].root.each(func(n *node) {
					if n.kind == substitutionNode {
						add(int32(i), id(demand{label: n.label, selection: none}))
					} else if n.kind == innerNode && (n.obligatory || optionalToo) {
						add(int32(i), id(demand{label: n.label, selection: n.selection}))
					}
				})
			}
		})
	}
	d.required, d.permitted = collect(false), collect(true)
	d.suppliers = graph.Collect(len(d.demands), func(add func(list, item int32)) {
		for i := range g.trees {
			if n, ok := ids[g.trees[i].meets()]; ok {
				add(n, int32(i))
			}
		}
		for n, x := range d.demands {
			if x.selection != none {
				for _, tree := range g.selections[x.selection] {
					add(int32(n), tree)
				}
			}
		}
	})
	return d
}

// meets returns the demand without a list of trees that t can meet.
func (t *elementary) meets() demand {
	if t.auxiliary {
		return demand{label: t.root.label, selection: anyTree}
	}
	return demand{label: t.root.label, selection: none}
}

// completable marks the trees whose every demand can be met, and those demands.
func (g *Grammar) completable(d dependencies) (complete, met []bool) {
	n := int32(len(g.trees)) // the facts are the trees, then the demands
	holds := graph.Horn(len(g.trees)+len(d.demands), func(conclude, need func(fact int32)) {
		for tree := range n {
			if semiring.IsZero(g.trees[tree].score) {
				continue
			}
			conclude(tree)
			for _, x := range d.required.At(tree) {
				need(n + x)
			}
		}
		for x := range int32(len(d.demands)) {
			for _, tree := range d.suppliers.At(x) {
				conclude(n + x)
				need(tree)
			}
		}
	})
	return holds[:n], holds[n:]
}

// Defects returns warnings about the grammar: why it derives nothing, if so,
// and which trees can never be completed or reached.
func (g *Grammar) Defects() (warnings []string) {
	d := g.dependencies()
	complete, met := g.completable(d)
	if !met[startDemand] {
		warnings = append(warnings, "the grammar derives nothing: "+g.whyUnmet(d, met))
	}
	// Trees are vertices 0 and up, and demands come after them.
	n := int32(len(g.trees))
	reached := graph.Collect(len(g.trees)+len(d.demands), func(add func(list, item int32)) {
		for tree := range n {
			for _, x := range d.permitted.At(tree) {
				add(tree, n+x)
			}
		}
		for x := range int32(len(d.demands)) {
			for _, tree := range d.suppliers.At(x) {
				add(n+x, tree)
			}
		}
	}).Reach(n + startDemand)
	var stuck, unreached []string
	for tree := range n {
		if x := firstUnmet(d, met, tree); !complete[tree] && x != none {
			stuck = append(stuck, fmt.Sprintf("%s (needs %s)", g.name(tree), g.describe(d.demands[x])))
		} else if !reached[tree] {
			unreached = append(unreached, g.name(tree))
		}
	}
	if len(stuck) > 0 {
		warnings = append(warnings, "trees that can never be completed: "+abridge(stuck))
	}
	if len(unreached) > 0 && met[startDemand] {
		warnings = append(warnings,
			fmt.Sprintf("trees that are unreachable from %s: %s", g.labels.Names[g.start], abridge(unreached)))
	}
	return warnings
}

func firstUnmet(d dependencies, met []bool, tree int32) int32 {
	if i := slices.IndexFunc(d.required.At(tree), func(x int32) bool { return !met[x] }); i >= 0 {
		return d.required.At(tree)[i]
	}
	return none
}

// whyUnmet follows unmet demands from the start symbol to one without trees, or round a cycle.
func (g *Grammar) whyUnmet(d dependencies, met []bool) string {
	if len(d.suppliers.At(startDemand)) == 0 {
		return fmt.Sprintf(
			"no initial tree has the start symbol %s at its root; name another with %%start or GrammarOptions.Start",
			g.labels.Names[g.start],
		)
	}
	var chain []string
	seen := make([]bool, len(d.demands))
	for x := int32(startDemand); ; {
		switch {
		case len(d.suppliers.At(x)) == 0:
			return joinChain(chain) + ", and there is none"
		case seen[x]:
			return joinChain(chain) + ", and so on without end"
		}
		seen[x] = true
		tree := d.suppliers.At(x)[0]
		x = firstUnmet(d, met, tree)
		if x == none {
			return joinChain(append(chain, g.name(tree)+" has weight 0"))
		}
		chain = append(chain, g.name(tree)+" needs "+g.describe(d.demands[x]))
	}
}

func (g *Grammar) describe(x demand) string {
	switch label := g.labels.Names[x.label]; x.selection {
	case none:
		return "an initial tree for " + label + "!"
	case anyTree:
		return "an auxiliary tree for " + label + "@OA"
	default:
		return "a listed auxiliary tree for " + label + "@OA"
	}
}

func abridge(items []string) string {
	return text.Abridge(items, func(item string) string { return item })
}

// joinChain leaves out the middle of a long chain of causes, since the last one matters most.
func joinChain(chain []string) string {
	const most = 6 // about two lines
	if n := len(chain); n > most {
		chain = append(chain[:most-2:most-2], fmt.Sprintf("%d more", n-most+1), chain[n-1])
	}
	return strings.Join(chain, "; ")
}
