package train

import (
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/internal/text/treebank"
)

// naming gives the categories names that NLTK reads.
type naming struct {
	names      []string
	ofCategory []forest.Symbol
	// labels has what would not lead back to the treebank's label otherwise.
	labels map[string]string
}

// name puts the start symbol, whose label is top, first.
func (c *Counts) name(top int32) (n naming) {
	spelt := notation.NLTKNames(c.labels.Names)
	distinct := []category{{label: top, parent: unannotated}}
	numbers := map[category]forest.Symbol{distinct[0]: 0}
	for _, k := range c.categories {
		if k.parent == atTop {
			k.parent = top
			if k.label == top {
				k.parent = unannotated
			}
		}
		if _, known := numbers[k]; !known {
			numbers[k] = forest.Symbol(len(distinct))
			distinct = append(distinct, k)
		}
		n.ofCategory = append(n.ofCategory, numbers[k])
	}
	for _, k := range distinct {
		n.names = append(n.names, c.spell(k, spelt))
	}
	n.names = notation.NLTKNames(n.names)

	// A label is noted once for all its parents, and a whole name only if that does not do.
	back := treebank.NewLabels(n.names, nil)
	for label, name := range spelt {
		n.note(back, name, c.labels.Names[label])
	}
	back = treebank.NewLabels(n.names, n.labels)
	for i, k := range distinct {
		if !k.isPart {
			n.note(back, n.names[i], c.labels.Names[k.label])
		}
	}
	return n
}

func (n *naming) note(back *treebank.Labels, name, label string) {
	if back.Of(name) == label {
		return
	}
	if n.labels == nil {
		n.labels = map[string]string{}
	}
	n.labels[name] = label
}

// spell writes a category as NP, NP^S or NP^S<DT/JJ>.
func (c *Counts) spell(k category, spelt []string) string {
	name := spelt[k.label]
	if k.parent != unannotated {
		name += "^" + spelt[k.parent]
	}
	if !k.isPart {
		return name
	}
	siblings := strings.Fields(k.siblings)
	for i, sibling := range siblings {
		if label := c.labels.Lookup(sibling); label >= 0 {
			siblings[i] = strings.TrimRight(spelt[label], "-") // which would make an arrow
		} else {
			siblings[i] = "_"
		}
	}
	return name + "<" + strings.Join(siblings, "/") + ">"
}
