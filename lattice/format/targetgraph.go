package format

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/espalier/espalier/forest"
)

type targetGraphReader struct {
	*forestReader
	// Edges mostly list the same features in the same order, which saves looking them up.
	recent [64]struct {
		name   string
		weight float64
	}
}

func parseTargetGraph(c *cursor, o *Options) Input {
	const remedy = "check whether the file is truncated or was edited"
	r := &targetGraphReader{forestReader: newForestReader(c, o)}
	if !c.nextRecord() {
		c.failEntry("the target graph has no line with its numbers of nodes and edges", remedy)
	}
	nodes, edges := c.whole(c.field(), "the number of nodes"), c.whole(c.field(), "the number of edges")
	found := int64(0)
	for c.nextRecord() {
		count := c.whole(c.field(), "a node's number of edges")
		if c.more() {
			c.expected("only a node's number of edges", c.line, remedy)
		}
		head := r.addNode("N" + strconv.Itoa(len(r.names)))
		for i := range count {
			if !r.nextEdge() {
				c.failAt(c.number, fmt.Sprintf("node %d declares %d edges, but the file ends after %d", head, count, i), remedy)
				break
			}
			r.edge(head)
		}
		found += count
	}
	if nodes != int64(len(r.names)) || edges != found {
		c.failAt(c.number, fmt.Sprintf("the header declares %d nodes and %d edges, but there are %d and %d", nodes,
			edges, len(r.names), found), remedy)
	}
	return r.finish()
}

// nextEdge skips comments, but not an edge whose first word is #.
func (r *targetGraphReader) nextEdge() bool {
	for r.nextLine() {
		if r.line[r.at] != '#' || strings.Contains(r.line, separator) {
			return true
		}
	}
	return false
}

// edge reads words and [nodes] ||| features, and ignores any further field.
func (r *targetGraphReader) edge(head forest.Symbol) {
	for token := r.field(); token != separator; token = r.field() {
		child, isChild := parseChild(token)
		switch {
		case token == "":
			r.failAt(r.number, "expected an edge, as in the [3] ||| Name=1.5",
				"check the node's number of edges, and the spaces around |||")
			return
		case !isChild:
			r.addWord(token)
		case child >= int64(head):
			r.fail(fmt.Sprintf("node %d uses node %d, which does not come before it", head, child),
				"number nodes from 0, children first")
			return
		default:
			r.children = append(r.children, forest.Symbol(child))
		}
	}
	score := r.score(r.features())
	r.forest.Edge(head, forest.Weight{Input: score}, r.children...)
	r.children = r.children[:0]
}

func (r *targetGraphReader) features() (score float64) {
	for i := 0; r.more(); i++ {
		feature := r.restOfField()
		if feature == separator {
			break
		}
		equals := strings.LastIndexByte(feature, '=')
		if equals <= 0 {
			r.expected("a feature, as in Name=1.5", feature, "")
			break
		}
		known := &r.recent[i%len(r.recent)]
		if name := feature[:equals]; name != known.name {
			known.name, known.weight = name, r.weight(name)
		}
		score += scaled(known.weight, r.real(feature[equals+1:], "the feature's value"))
	}
	return score
}
