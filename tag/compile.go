package tag

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/semiring"
)

// program is a grammar as rules with at most two children, which have the same
// derivations. A state stands for a class of parts, a class of whole trees, or
// a stage in adjoining at a node.
type program struct {
	rules    []rule
	states   []state
	initial  []int32 // by label, the state of its initial trees
	wordRule []int32 // by word, or none
	shaped

	// What it takes to find an elementary tree again from the rules it used.
	parts  parts
	treeOf table.Table // (the part under the root, the index of the root) to the tree
	// treeOfRule gives, for each opRoot rule, the first tree that it makes.
	treeOfRule map[int32]int32
}

type state struct {
	label   int32 // what derived trees show, or forest.Hidden
	hasFoot bool
}

type rule struct {
	op                    operation
	parent, head, sibling int32 // states, or none; for opAdjoin the sibling is the auxiliary tree
	source                int32 // a part that the rule makes, or for opRoot the index of the root
	score                 float64
}

// root is all about an elementary tree that is not below its root.
type root struct {
	site
	score float64
	twin  int32 // how many trees before this one are just like it
}

// site is a node with a label and a constraint, which leads to the state done
// once nothing more adjoins there.
type site struct {
	done, label int32
	constraint
}

// adjuncts names the state of the auxiliary trees that a selection allows.
//
// A tree is open if anything may adjoin at its root. That adjunction is put
// off until the tree itself has been adjoined, which gives the same derived
// tree, but keeps a left and a right modifier from pairing up in a four-index item.
type adjuncts struct {
	label, selection int32
	open             bool
}

type compiler struct {
	*program
	set      *treeSet
	adjuncts map[adjuncts]int32
	phrases  map[site]int32
	added    map[rule]bool
}

func compile(set *treeSet) *program {
	c := &compiler{
		program:  &program{parts: parts{ids: map[part]int32{}}},
		set:      set,
		adjuncts: map[adjuncts]int32{},
		phrases:  map[site]int32{},
		added:    map[rule]bool{},
	}
	for range set.labels.Names {
		c.initial = append(c.initial, c.newState(forest.Hidden, false))
	}
	bodies, rootOf, roots := c.findRoots(c.treeStates())
	stateOf := c.compileParts(c.parts.classes(graph.Collect(len(c.parts.all), func(add func(list, item int32)) {
		for i, body := range bodies {
			add(body, rootOf[i])
		}
	})))
	c.treeOfRule = map[int32]int32{}
	for i, body := range bodies {
		r := roots[rootOf[i]]
		parent := c.phrase(r.site)
		id := int32(len(c.rules))
		c.addOnce(rule{op: opRoot, parent: parent, head: stateOf[body], sibling: none, source: rootOf[i], score: r.score})
		if int(id) < len(c.rules) {
			c.treeOfRule[id] = c.treeOf.Get(table.Key(body, rootOf[i]))
		}
	}
	c.shaped = shapeRules(c.rules, c.states)
	return c.program
}

func (c *compiler) newState(label int32, hasFoot bool) int32 {
	c.states = append(c.states, state{label: label, hasFoot: hasFoot})
	return int32(len(c.states) - 1)
}

func (c *compiler) pass(parent, head int32) {
	c.rules = append(c.rules, rule{op: opPass, parent: parent, head: head, sibling: none})
}

// addOnce adds a rule unless another member of the same class of parts has.
func (c *compiler) addOnce(r rule) {
	key := r
	if r.op == opAppend || r.op == opPrepend || r.op == opPhrase {
		key.source = 0
	}
	if !c.added[key] {
		c.added[key] = true
		c.rules = append(c.rules, r)
	}
}

func (t *elementary) isOpen() bool { return t.auxiliary && t.root.constraint == constraint{} }

// treeStates returns the state that each whole tree leads to. Only a tree
// that some constraint lists needs one of its own.
func (c *compiler) treeStates() []int32 {
	allowedBy := func(t *elementary, selection int32) int32 {
		key := adjuncts{label: t.root.label, selection: selection, open: t.isOpen()}
		if _, ok := c.adjuncts[key]; !ok {
			c.adjuncts[key] = c.newState(forest.Hidden, true)
		}
		return c.adjuncts[key]
	}
	states, listed := make([]int32, len(c.set.trees)), make([]bool, len(c.set.trees))
	for i := range states {
		if t := &c.set.trees[i]; t.auxiliary {
			states[i] = allowedBy(t, anyTree)
		} else {
			states[i] = c.initial[t.root.label]
		}
	}
	for selection, trees := range c.set.selections {
		for _, i := range trees {
			if !listed[i] {
				own := c.newState(forest.Hidden, true)
				c.pass(states[i], own)
				states[i], listed[i] = own, true
			}
			c.pass(allowedBy(&c.set.trees[i], int32(selection)), states[i])
		}
	}
	return states
}

// findRoots splits each tree of some weight into a part and an index into roots.
func (c *compiler) findRoots(treeStates []int32) (bodies, rootOf []int32, roots []root) {
	ids, twins := map[root]int32{}, map[uint64]int32{}
	for i := range c.set.trees {
		t := &c.set.trees[i]
		if semiring.IsZero(t.score) {
			continue
		}
		body := c.parts.ofChildren(&t.root)
		r := root{site: site{done: treeStates[i], label: t.root.label, constraint: t.root.constraint}, score: t.score}
		if t.isOpen() {
			r.selection = noTree
		}
		first := table.Key(body, number(ids, r))
		r.twin = twins[first]
		twins[first]++
		id := number(ids, r)
		if int(id) == len(roots) {
			roots = append(roots, r)
		}
		c.treeOf.Insert(table.Key(body, id), int32(i))
		bodies = append(bodies, body)
		rootOf = append(rootOf, id)
	}
	return bodies, rootOf, roots
}

// compileParts adds a state for each class and the rules of its members, and
// returns the state of each part.
func (c *compiler) compileParts(class []int32) []int32 {
	stateOf := make([]int32, len(class))
	for id := len(class) - 1; id >= 0; id-- {
		stateOf[id] = stateOf[class[id]]
		if class[id] == int32(id) {
			stateOf[id] = c.newState(forest.Hidden, false)
		}
	}
	c.wordRule = make([]int32, len(c.set.words.Names))
	for word := range c.wordRule {
		c.wordRule[word] = none
	}
	for id, x := range c.parts.all {
		r := rule{op: x.op, parent: stateOf[id], head: none, sibling: none, source: int32(id)}
		hasFoot := x.op == opFoot
		if x.head != none {
			r.head = stateOf[x.head]
			hasFoot = c.states[r.head].hasFoot
		}
		if x.sibling != none {
			r.sibling = stateOf[x.sibling]
			hasFoot = hasFoot || c.states[r.sibling].hasFoot
		}
		c.states[r.parent].hasFoot = hasFoot
		switch x.op {
		case opWord:
			c.wordRule[x.label] = int32(len(c.rules))
		case opSubstitute:
			r.head = c.initial[x.label]
		case opPhrase:
			r.parent = c.phrase(site{done: r.parent, label: x.label, constraint: x.constraint})
		}
		c.addOnce(r)
	}
	return stateOf
}

// phrase returns the state of a site before any adjunction. The first call
// adds the rules that lead from there to s.done.
func (c *compiler) phrase(s site) int32 {
	if phrase, ok := c.phrases[s]; ok {
		return phrase
	}
	hasFoot := c.states[s.done].hasFoot
	phrase := c.newState(s.label, hasFoot)
	c.phrases[s] = phrase
	adjoin := func(parent, head, selection int32, open bool) {
		if trees, ok := c.adjuncts[adjuncts{label: s.label, selection: selection, open: open}]; ok {
			c.rules = append(c.rules, rule{op: opAdjoin, parent: parent, head: head, sibling: trees})
		}
	}
	if _, ok := c.adjuncts[adjuncts{label: s.label, selection: s.selection, open: true}]; ok {
		free := c.newState(forest.Hidden, hasFoot) // anything may adjoin next, or nothing
		adjoin(free, free, anyTree, true)
		adjoin(s.done, free, anyTree, false)
		c.pass(s.done, free)
		if s.constraint == (constraint{}) {
			c.pass(free, phrase)
			return phrase
		}
		adjoin(free, phrase, s.selection, true)
	}
	adjoin(s.done, phrase, s.selection, false)
	if !s.obligatory {
		c.pass(s.done, phrase)
	}
	return phrase
}
