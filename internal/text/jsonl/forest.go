package jsonl

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/semiring"
)

type forestObject struct {
	// Start is the first rule's left side if it is empty.
	Start string `json:"start,omitempty"`
	Rules []rule `json:"rules"`
}

type rule struct {
	LHS   string   `json:"lhs"`
	RHS   *[]child `json:"rhs"`
	Score score    `json:"score,omitempty"`
}

// child is written "word" or ["Node"].
type child struct {
	text   string
	isNode bool
}

func (c *child) UnmarshalJSON(value []byte) error {
	if value[0] == '"' {
		return json.Unmarshal(value, &c.text)
	}
	var names []string
	if json.Unmarshal(value, &names) != nil || len(names) != 1 {
		return errors.New(`a child of a rule is a "word" or a ["Node"], not ` + text.Quote(string(value)))
	}
	*c = child{text: names[0], isNode: true}
	return nil
}

func (c child) MarshalJSON() ([]byte, error) {
	if c.isNode {
		return marshal([]string{c.text})
	}
	return marshal(c.text)
}

func (o Options) forest(value json.RawMessage) (f *forest.Forest, warnings []string, err error) {
	object, err := decode[forestObject]("forest", value)
	if err != nil {
		return nil, nil, err
	}
	var names, spellings symbol.Table
	b := forest.NewBuilder(nil, nil)
	if len(object.Rules) == 0 {
		return b.Finish(b.Node(forest.Hidden)), nil, nil
	}
	for i, r := range object.Rules {
		if r.LHS == "" || r.RHS == nil {
			return nil, nil, &text.Error{Cause: fmt.Sprintf("rule %d of the forest lacks the field lhs or rhs", i+1)}
		}
		if node := names.Intern(r.LHS); node == b.NumNodes() {
			b.Node(node)
		}
	}
	var undefined []string
	nodeOf := func(name string) forest.Symbol {
		if names.Lookup(name) < 0 {
			undefined = append(undefined, name)
			b.Node(names.Intern(name))
		}
		return forest.Symbol(names.Lookup(name))
	}
	for _, r := range object.Rules {
		var children []forest.Symbol
		for _, c := range *r.RHS {
			if c.isNode {
				children = append(children, nodeOf(c.text))
			} else if word := o.word(c.text); word != "" {
				children = append(children, forest.Word(spellings.Intern(word)))
			}
		}
		if !semiring.IsZero(float64(r.Score)) {
			b.Edge(nodeOf(r.LHS), forest.Weight{Input: float64(r.Score)}, children...)
		}
	}
	root := nodeOf(cmp.Or(object.Start, object.Rules[0].LHS))
	if len(undefined) > 0 {
		return nil, nil, &text.Error{
			Cause:  "the forest has no rule for " + text.Abridge(undefined, text.Quote),
			Remedy: "check the spelling, or write a word without brackets",
		}
	}
	b.SetTables(spellings.Names, names.Names)
	f = b.Finish(root)
	if unused := len(names.Names) - f.NumNodes(); unused > 0 && object.Start == "" {
		const warning = "%d nodes of the forest are in no derivation of %s; if that is not the root, give the field start"
		warnings = []string{fmt.Sprintf(warning,
			unused, text.Quote(object.Rules[0].LHS))}
	}
	return f, warnings, nil
}

// objectOfForest numbers the nodes that share a name, or have none.
func objectOfForest(f *forest.Forest) forestObject {
	object := forestObject{Rules: []rule{}}
	names := make([]string, f.NumNodes())
	uses := map[string]int{"": 1}
	for node := range names {
		names[node] = f.Name(forest.Symbol(node))
		uses[names[node]]++
	}
	for node, name := range slices.Clone(names) {
		for uses[name] > 1 && uses[names[node]] > 0 {
			names[node] += "_" + strconv.Itoa(node)
		}
		uses[names[node]] = max(uses[names[node]], 1)
	}
	for node, name := range slices.Backward(names) {
		for edge, end := f.Edges(forest.Symbol(node)); edge < end; edge++ {
			children := []child{}
			for _, s := range f.Children(edge) {
				if s.IsNode() {
					children = append(children, child{text: names[s], isNode: true})
				} else {
					children = append(children, child{text: f.Words()[s.WordIndex()]})
				}
			}
			object.Rules = append(object.Rules, rule{LHS: name, RHS: &children, Score: score(f.Weight(edge).Score())})
		}
	}
	return object
}
