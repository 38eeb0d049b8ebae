package format

import "fmt"

// checkCounts compares the lattice with what its header declares.
func (r *slfReader) checkCounts() {
	const remedy = "check whether the file is truncated or was edited"
	nodes, links := r.defined, int64(r.links.count)
	if nodes == 0 {
		nodes = int64(len(r.nodes)) // with words on links, node lines have nothing to say
	}
	switch {
	case r.declaredNodes != unstated && r.declaredNodes != nodes:
		r.failAt(r.number, fmt.Sprintf("the header declares %d nodes, but there are %d", r.declaredNodes, nodes), remedy)
	case r.declaredLinks != unstated && r.declaredLinks != links:
		r.failAt(r.number, fmt.Sprintf("the header declares %d links, but there are %d", r.declaredLinks, links), remedy)
	case links == 0 && r.declaredLinks == unstated:
		r.failAt(r.number, "the lattice has no links, and its header no L=", remedy)
	case r.declaredLinks == unstated:
		r.warn("the header has no L=, so a truncated file would go unnoticed", "")
	case r.unended && links > 1 && r.lastFields < r.fewestFields:
		r.warn("the last link has fewer fields than the others, and no line ending", remedy)
	}
	for _, node := range r.nodes {
		if r.defined > 0 && !node.defined {
			r.failAt(node.line, fmt.Sprintf("this link uses node %d, which no I= line defines", node.number), remedy)
			return
		}
	}
}

// markEnds sets the start and the final state.
func (r *slfReader) markEnds(wordsLeaveNodes bool) {
	if len(r.nodes) == 0 {
		return
	}
	r.Start = r.terminal("start", r.start, func(n slfNode) bool { return n.left && !n.entered })
	end := r.terminal("end", r.end, func(n slfNode) bool { return n.entered && !n.left })
	// With words on nodes, one end has a word that no link has taken.
	switch first, last := r.nodes[r.Start], r.nodes[end]; {
	case wordsLeaveNodes && last.label >= 0 && !last.enteredWithOwnWords:
		after := addStateAt(&r.Lattice, end)
		r.arc(end, after, last.label, 0)
		end = after
	case !wordsLeaveNodes && first.label >= 0 && !first.leftWithOwnWords:
		before := addStateAt(&r.Lattice, r.Start)
		if r.Times != nil {
			r.Times[before] = min(0, first.time) // the node's time is when its word ends
		}
		r.arc(before, r.Start, first.label, 0)
		r.Start = before
	}
	r.Final[end] = 0
}

// terminal returns the node that the header names, or else the only one that fits.
func (r *slfReader) terminal(field string, number int64, fits func(slfNode) bool) int32 {
	remedy := "name the node with " + field + "= in the header"
	if number != unstated {
		state, missing := r.states.add(number)
		if missing {
			r.failEntry(fmt.Sprintf("the header has %s=%d, but there is no such node", field, number), remedy)
			return 0
		}
		return state
	}
	found := -1
	for state, node := range r.nodes {
		if !fits(node) {
			continue
		}
		if found >= 0 {
			r.failAt(node.line, fmt.Sprintf("both node %d and node %d could be the %s", r.nodes[found].number,
				node.number, field), remedy)
			break
		}
		found = state
	}
	if found < 0 && len(r.nodes) > 1 {
		r.failEntry("the links do not show which node is the "+field, remedy)
	}
	return int32(max(found, 0))
}
