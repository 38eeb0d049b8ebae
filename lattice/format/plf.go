package format

import (
	"fmt"
	"strings"

	"github.com/espalier/espalier/lattice"
)

type plfReader struct {
	*cursor
	*builder
	farthest   int64 // the highest node that an edge leads to
	farthestAt int   // where in the line that edge says so
	positive   bool  // some score is above 0
	improbable bool  // some score is outside [0, 1]
	plfFeatures
	weighedScores []float64 // by arc
}

// parsePLF reads the rest of the current line.
func parsePLF(c *cursor, o *Options) Input {
	r := &plfReader{cursor: c, builder: newBuilder(o, 0), plfFeatures: plfFeatures{weights: o.Weights}}
	node := r.AddState()
	if c.more() {
		r.list('(', ')', func() {
			r.list('(', ')', func() { r.edge(node) })
			node = r.AddState()
		})
		if c.more() {
			c.expected("the end of the line", c.line[c.at:], "write one lattice a line")
		}
	}
	if r.farthest > int64(node) {
		c.begin = r.farthestAt
		c.fail(fmt.Sprintf("this edge leads to node %d, but the lattice ends at node %d", r.farthest, node),
			"the last number of an edge is how many nodes it moves on")
	}
	if r.positive && !r.improbable && !o.Probabilities {
		c.warn("the scores all lie between 0 and 1 but are read as logarithms, as cdec has them",
			"if they are probabilities, as Moses has them, give Options.Probabilities")
	}
	r.warnOfUnused(c)
	r.settleScores()
	r.Final[node] = 0
	return r.input()
}

// settleScores takes the weighed scores if the weights name some feature, and drops impossible edges.
func (r *plfReader) settleScores() {
	edges := r.Arcs
	r.Arcs = edges[:0]
	for i, edge := range edges {
		if r.someWeight {
			edge.Score = r.score(r.weighedScores[i])
		}
		r.arc(edge.From, edge.To, edge.Label, edge.Score)
	}
}

// accept consumes a punctuation mark if it comes next.
func (r *plfReader) accept(mark byte) bool {
	if r.more() && r.line[r.at] == mark {
		r.at++
		return true
	}
	return false
}

func (r *plfReader) expect(mark byte) {
	if r.err == nil && !r.accept(mark) {
		r.expected(`"`+string(mark)+`"`, r.line[r.at:],
			"a PLF lattice is written as in ((('a',-0.5,1),),); check whether the line is truncated")
	}
}

// list reads items between brackets. The last comma is optional.
func (r *plfReader) list(opening, closing byte, item func()) {
	r.expect(opening)
	for r.err == nil && !r.accept(closing) {
		item()
		if !r.accept(',') {
			r.expect(closing)
			return
		}
	}
}

// edge reads ('word', scores..., distance).
func (r *plfReader) edge(from int32) {
	var (
		label         int32
		items, scores int
		last          string // a number that is the distance, unless more follows
		lastAt        int
	)
	r.first, r.weighed = 0, 0
	takeLastAsScore := func() {
		r.begin = lastAt
		r.addNumbered(scores, r.edgeScore(last))
		scores++
	}
	r.list('(', ')', func() {
		if last != "" {
			takeLastAsScore()
		}
		last = ""
		items++
		switch {
		case items == 1:
			label = r.label(r.quoted())
		case r.more() && r.line[r.at] == '{':
			r.list('{', '}', r.dictionaryEntry)
		default:
			last = r.atom()
			lastAt = r.begin
			if equals := strings.LastIndexByte(last, '='); equals >= 0 { // a sparse feature of Moses
				r.addNamed(last[:equals], r.real(last[equals+1:], "a feature's value"))
				last = ""
			}
		}
	})
	if items == 2 && isReal(last) && !isWhole(last) { // a confusion network, whose edges all move on by one
		takeLastAsScore()
		last = "1"
	}
	r.begin = lastAt
	to := int64(from) + r.distance(last)
	if to > r.farthest {
		r.farthest, r.farthestAt = to, lastAt
	}
	r.Arcs = append(r.Arcs, lattice.Arc{From: from, To: int32(to), Label: label, Score: r.score(r.first)})
	if r.weights != nil {
		r.weighedScores = append(r.weighedScores, r.weighed)
	}
}

// dictionaryEntry reads 'name':value.
func (r *plfReader) dictionaryEntry() {
	name := r.quoted()
	r.expect(':')
	field := r.atom()
	if name == firstFeature {
		r.addNamed(name, r.edgeScore(field))
	} else {
		r.addNamed(name, r.real(field, "a feature's value"))
	}
}

// distance reads a whole number, which may be written as 1.0.
func (r *plfReader) distance(field string) int64 {
	if digits, fraction, found := strings.Cut(field, "."); found && strings.Trim(fraction, "0") == "" {
		field = digits
	}
	distance := r.whole(field, "the distance to the edge's end node")
	if distance == 0 {
		r.fail("an edge must move on by at least one node", "the last number of an edge is its distance")
	}
	return distance
}

func (r *plfReader) edgeScore(field string) float64 {
	if r.options.Probabilities {
		return r.score(r.logOf(field, "if the scores are logarithms, leave out Options.Probabilities"))
	}
	x := r.real(field, "a score")
	r.positive, r.improbable = r.positive || x > 0, r.improbable || x < 0 || x > 1
	return r.score(x)
}

// atom reads a number, or a feature of Moses.
func (r *plfReader) atom() string {
	r.more()
	if r.bareValue() == "" {
		r.expected("a number", r.line[r.at:], "check whether the line is truncated")
	}
	return r.line[r.begin:r.at]
}

// quoted reads a string in which a backslash takes the next character as it is.
func (r *plfReader) quoted() string {
	if !r.more() || !isQuote(r.line[r.at]) {
		r.expected("a word in straight quotes", r.line[r.at:], "a PLF edge is written as in ('a',-0.5,1)")
		return ""
	}
	var unescaped []byte
	from := r.at + 1
	for i := from; i < len(r.line); i++ {
		switch r.line[i] {
		case '\\':
			unescaped = append(unescaped, r.line[from:i]...)
			from = i + 1
			i++
		case r.line[r.begin]:
			r.at = i + 1
			if len(unescaped) == 0 {
				return r.line[from:i]
			}
			return string(unescaped) + r.line[from:i]
		}
	}
	r.fail("this quote is never closed", `write an apostrophe as \'; check whether the line is truncated`)
	return ""
}
