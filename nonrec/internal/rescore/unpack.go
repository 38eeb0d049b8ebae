package rescore

import (
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/semiring"
)

// unpacker turns the items of a search into a forest, parents first, by
// following the edges of the rows in use once more and recording the links.
//
// The allowance of an item or cell is how far a derivation of it may fall
// below its best and still be part of one within the beam.
type unpacker struct {
	*search
	out        *forest.Builder
	allowances []float64       // by item; negative unless it is in use
	nodes      []forest.Symbol // by item in use
	rowsInUse  [][]int32       // by node of the input, with repeats
	itemAt     []int32         // by state: its item in the current row, plus one
	joints     []joint         // by cell of the current edge
	children   []forest.Symbol
	selective  bool
}

// joint is a cell as the result sees it. One that several links enter becomes a hidden node.
type joint struct {
	allowance float64
	links     int           // the number of links in use that enter it
	link      int           // one of them
	node      forest.Symbol // or -1
}

// unpack returns a forest that holds the derivations found within beam of
// the best. With a beam no wider than the slack, none is missing.
func (s *search) unpack(beam float64) *forest.Forest {
	start := s.view(s.ahead(s.Root()), s.model.Start.To)
	top := s.row(s.Root(), start)
	u := &unpacker{
		search: s, selective: !math.IsInf(beam, 1), out: forest.NewBuilder(s.Words(), s.Names()),
		allowances: semiring.Zeros(len(s.items)), nodes: make([]forest.Symbol, len(s.items)),
		rowsInUse: make([][]int32, s.NumNodes()), itemAt: make([]int32, s.model.NumStates()),
	}
	root := u.addRoot(top, s.model.Start.Score+s.views[start].short.Score, beam)
	s.tracing = true
	for v := s.Root(); v >= 0; v-- {
		slices.Sort(u.rowsInUse[v])
		for _, r := range slices.Compact(u.rowsInUse[v]) {
			u.addRow(v, r)
		}
	}
	return u.out.Finish(root)
}

// addRoot adds a hidden node that scores the two ends of the sentence.
func (u *unpacker) addRoot(top int32, initial, beam float64) forest.Symbol {
	ends := func(it item) float64 { return initial + u.model.Step(it.state, u.alphabet.End).Score }
	root, best := u.out.Node(forest.Hidden), semiring.Zero()
	for _, it := range u.itemsOf(top) {
		best = max(best, it.score+ends(it))
	}
	for i := u.rows[top].from; i < u.rows[top].to; i++ {
		it := u.items[i]
		if allowance := beam - (best - (it.score + ends(it))); allowance >= 0 {
			u.use(u.Root(), top, i, allowance)
			u.out.Edge(root, forest.Weight{Model: ends(it)}, u.nodes[i])
		}
	}
	return root
}

func (u *unpacker) use(node forest.Symbol, row, item int32, allowance float64) {
	if u.allowances[item] < 0 {
		u.nodes[item] = u.out.Node(u.Label(node))
		u.rowsInUse[node] = append(u.rowsInUse[node], row)
	}
	u.allowances[item] = max(u.allowances[item], allowance)
}

func (u *unpacker) addRow(node forest.Symbol, r int32) {
	for i := u.rows[r].from; i < u.rows[r].to; i++ {
		u.itemAt[u.items[i].state] = i + 1
	}
	u.followEdges(node, u.rows[r].state, func(edge int32, last int) {
		if u.startJoints(last) {
			u.shortlisted[edge] = u.shortlisted[edge] || u.selective
			u.keepLinks()
			u.addEdges(edge, last)
		}
	})
	for _, it := range u.itemsOf(r) {
		u.itemAt[it.state] = 0
	}
}

// startJoints ties the last layer to the row's items, and reports whether any of it is in use.
func (u *unpacker) startJoints(last int) (used bool) {
	u.joints = u.joints[:0]
	for i, c := range u.cells {
		j := joint{allowance: -1, node: -1}
		if it := u.itemAt[c.state] - 1; i >= last && it >= 0 {
			j.allowance, j.node = u.allowances[it]-(u.items[it].score-c.score), u.nodes[it]
		}
		u.joints = append(u.joints, j)
		used = used || j.allowance >= 0
	}
	return used
}

// keepLinks passes the allowances from right to left. A link out of use gets to = -1.
func (u *unpacker) keepLinks() {
	for i := len(u.trace) - 1; i >= 0; i-- {
		l := &u.trace[i]
		from := u.cells[l.from]
		to := &u.joints[l.to]
		score := l.model
		if l.item >= 0 {
			score = u.items[l.item].score
		}
		// The sum is the one that follow made, so the best link loses exactly nothing.
		allowance := to.allowance - (u.cells[l.to].score - (from.score + score))
		if allowance < 0 {
			l.to = -1
			continue
		}
		to.links, to.link = to.links+1, i
		u.joints[l.from].allowance = max(u.joints[l.from].allowance, allowance)
		if l.item >= 0 {
			u.use(l.children[0], from.row, l.item, allowance)
		}
	}
}

// addEdges adds an edge for each link that enters a node. Those that end the
// input's edge carry its weight and tag.
func (u *unpacker) addEdges(edge int32, last int) {
	for i, l := range u.trace {
		switch {
		case int(l.to) >= last:
			weight := u.Weight(edge).Times(forest.Weight{Model: u.gather(i)})
			u.out.TaggedEdge(u.joints[l.to].node, weight, u.Tag(edge), u.children...)
		case l.to >= 0 && u.joints[l.to].links > 1:
			to := &u.joints[l.to]
			if to.node < 0 {
				to.node = u.out.Node(forest.Hidden)
			}
			weight := forest.Weight{Model: u.gather(i)}
			u.out.Edge(to.node, weight, u.children...)
		}
	}
}

// gather sets u.children to what lies between the previous node and the end of
// a link, and returns the model's score for it.
func (u *unpacker) gather(link int) (model float64) {
	u.children = u.children[:0]
	for {
		l := u.trace[link]
		model += l.model
		if l.item >= 0 {
			u.children = append(u.children, u.nodes[l.item])
		} else {
			for _, word := range slices.Backward(l.children) {
				u.children = append(u.children, word)
			}
		}
		from := u.joints[l.from]
		if from.links > 1 {
			u.children = append(u.children, from.node)
		}
		link = from.link
		if from.links != 1 {
			slices.Reverse(u.children)
			u.meter.Spend(edgeCost + len(u.children))
			return model
		}
	}
}
