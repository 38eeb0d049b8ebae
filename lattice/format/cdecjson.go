package format

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
)

// maxSymbols bounds the right sides of a forest, which shared rules can make far
// longer than its file. It is a hundred times what we have met.
const maxSymbols = 1 << 27

// cdecEdge is an edge that waits for its node.
type cdecEdge struct {
	children []forest.Symbol
	score    float64
	used     bool
}

type cdecReader struct {
	*forestReader
	json    jsonScanner
	targets map[int64][]string // by rule
	weights []float64          // by feature
	edges   []cdecEdge
	unused  int // edges that no node has yet
	symbols int // in all edges
	tails   []forest.Symbol
}

// parseCdecJSON reads one object, whose keys "edges" and "node" repeat.
func parseCdecJSON(c *cursor, o *Options) Input {
	r := &cdecReader{forestReader: newForestReader(c, o), json: jsonScanner{cursor: c}, targets: map[int64][]string{}}
	r.json.object(func(key string) {
		switch key {
		case "rules":
			r.json.array(r.rule)
		case "features":
			r.json.array(func() { r.weights = append(r.weights, r.weight(r.json.string())) })
		case "edges":
			r.json.array(r.edge)
		case "node":
			r.node()
		default:
			r.json.skip(1)
		}
	})
	switch {
	case len(r.names) == 0:
		c.failEntry(`this JSON is not a cdec forest: it has no "node"`, "")
	case r.json.peek() != 0:
		c.fail("more follows the forest, and a file holds only one", "split the file")
	case r.unused > 0:
		c.failAt(c.number, fmt.Sprintf("%d edges belong to no node", r.unused), "check whether the file was edited")
	}
	return r.finish()
}

// rule reads an id and then "[X] ||| source ||| target".
func (r *cdecReader) rule() {
	id := r.whole(r.json.atom(), "a rule's id")
	r.json.expect(',')
	rule := r.json.string()
	if sides := strings.SplitN(rule, separator, 4); len(sides) >= 3 {
		r.targets[id] = strings.FieldsFunc(sides[2], text.IsSpace)
	} else {
		r.expected("a rule, as in [X] ||| source ||| target", rule, "")
	}
}

// index reads a number that must be below count, or returns -1.
func (r *cdecReader) index(count int, of string) int {
	field := r.json.atom()
	index, ok := parseWhole(field)
	if !ok || index >= int64(count) {
		r.fail("no "+of+" numbered "+text.Quote(field)+" comes before this", "number from 0, and list children first")
		return -1
	}
	return int(index)
}

func (r *cdecReader) edge() {
	rule, score := int64(unstated), 0.0
	r.tails = r.tails[:0]
	r.json.object(func(key string) {
		switch key {
		case "tail":
			r.json.array(func() { r.tails = append(r.tails, forest.Symbol(r.index(len(r.names), "node"))) })
		case "feats":
			r.json.array(func() {
				if feature := r.index(len(r.weights), "feature"); feature >= 0 {
					r.json.expect(',')
					score += scaled(r.weights[feature], r.real(r.json.atom(), "the feature's value"))
				}
			})
		case "rule":
			rule = r.whole(r.json.atom(), "a rule's id")
		default:
			r.json.skip(3)
		}
	})
	if target, ok := r.targets[rule]; ok {
		r.edges = append(r.edges, cdecEdge{children: r.instantiate(target), score: r.score(score)})
		r.unused++
	} else {
		r.fail(fmt.Sprintf(`edge %d has no rule that is in "rules"`, len(r.edges)), "")
	}
}

// instantiate puts the current tails into a rule's target side.
func (r *cdecReader) instantiate(target []string) []forest.Symbol {
	r.symbols += len(target)
	if r.symbols > maxSymbols {
		r.fail(fmt.Sprintf("the edges have more than the limit of %d words and children", maxSymbols), "prune the forest")
		return nil
	}
	// Right sides are cut from shared blocks.
	r.children = r.children[len(r.children):]
	if cap(r.children) < len(target) {
		r.children = make([]forest.Symbol, 0, max(len(target), 4096))
	}
	used := 0
	for _, token := range target {
		switch k, isTail := parseTail(token); {
		case !isTail:
			r.addWord(token)
		case k < 1 || k > int64(len(r.tails)):
			r.fail(fmt.Sprintf("edge %d has no tail for the %s of its rule", len(r.edges), text.Quote(token)), "")
		default:
			r.children = append(r.children, r.tails[k-1])
			used++
		}
	}
	if used != len(r.tails) {
		r.fail(fmt.Sprintf("edge %d has %d tails, but its rule uses %d", len(r.edges), len(r.tails), used), "")
	}
	return r.children
}

func (r *cdecReader) node() {
	head, category := r.addNode(""), "N"
	r.json.object(func(key string) {
		switch key {
		case "in_edges":
			r.json.array(func() { r.attach(head) })
		case "cat":
			category = r.json.string()
		default:
			r.json.skip(2)
		}
	})
	r.names[head] = category + "_" + strconv.Itoa(int(head))
}

func (r *cdecReader) attach(head forest.Symbol) {
	index := r.index(len(r.edges), "edge")
	if index < 0 {
		return
	}
	edge := &r.edges[index]
	if edge.used {
		r.fail(fmt.Sprintf("edge %d is listed twice", index), "")
	}
	r.forest.Edge(head, forest.Weight{Input: edge.score}, edge.children...)
	edge.used = true
	r.unused--
}

// parseTail reads the 1 of [1] or [X,1].
func parseTail(token string) (k int64, ok bool) {
	if comma := strings.LastIndexByte(token, ','); comma > 0 && token[0] == '[' {
		return parseChild("[" + token[comma+1:])
	}
	return parseChild(token)
}
