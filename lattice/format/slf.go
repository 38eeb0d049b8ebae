package format

import (
	"fmt"
	"math"

	"github.com/espalier/espalier/lattice"
)

var slfSections = sections{
	body:   []string{"J=", "I="},
	header: []string{"VERSION=", "V=", "UTTERANCE=", "U="},
	name:   slfUtterance,
}

func slfUtterance(line string) string {
	for c := (&cursor{line: line}); c.moreSLF(); {
		if name, value := c.slfField(); name == "UTTERANCE" || name == "U" {
			return slfString(value)
		}
	}
	return ""
}

const (
	slfNull = "!NULL"
	// unstated is a count, a node or a label that the file does not give.
	unstated = -2
	// nullLabel is the label of !NULL, which alone escapes the word penalty.
	nullLabel = -3
)

type slfNode struct {
	number           int64
	label            int32
	line             int // where it is defined, or else first used
	defined          bool
	entered, left    bool
	leftWithOwnWords bool
}

type slfReader struct {
	*cursor
	*builder
	nodes   []slfNode // by state
	defined int64
	links   renumbering
	// The number of fields in the last link, and the fewest in any before it.
	lastFields, fewestFields int

	declaredNodes, declaredLinks, start, end    int64
	acScale, lmScale, prScale, penalty, logBase float64
	probabilities                               bool // base=0
}

func parseSLF(c *cursor, o *Options) Input {
	lines := c.countLines()
	r := &slfReader{
		cursor: c, builder: newBuilder(o, lines), links: newRenumbering(lines),
		declaredNodes: unstated, declaredLinks: unstated, start: unstated, end: unstated,
		acScale: 1, lmScale: 1, prScale: 1, logBase: 1, lastFields: math.MaxInt, fewestFields: math.MaxInt,
	}
	// Header fields may stand anywhere, and links need them all.
	body := *c
	for c.nextRecord() {
		if kind := slfLineKind(c); kind != 'I' && kind != 'J' {
			r.header()
		}
	}
	if c.err != nil {
		return Input{}
	}
	r.acScale, r.lmScale = scaleOr(o.AcousticScale, r.acScale), scaleOr(o.GraphScale, r.lmScale)
	for *c = body; c.nextRecord(); {
		switch slfLineKind(c) {
		case 'I':
			r.node()
		case 'J':
			r.link()
		}
	}
	r.checkCounts()
	if c.err == nil {
		r.labelLinks()
		r.markEnds()
	}
	return r.input()
}

// slfLineKind returns the name of the line's first field if that is one letter.
func slfLineKind(c *cursor) byte {
	if rest := c.line[c.at:]; len(rest) > 1 && rest[1] == '=' {
		return rest[0]
	}
	return 0
}

func (r *slfReader) header() {
	for inText := false; r.moreSLF(); {
		name, value := r.slfField()
		if name == "" && (inText || value == ".") {
			continue // the rest of a path with spaces, or HTK's end mark
		}
		inText = false
		switch name {
		case "":
			r.expected("an SLF field, as in N=5", value, orSentences)
		case "N", "NODES":
			r.declaredNodes = r.whole(value, "the number of nodes")
		case "L", "LINKS":
			r.declaredLinks = r.whole(value, "the number of links")
		case "start":
			r.start = r.whole(value, "the start node")
		case "end":
			r.end = r.whole(value, "the end node")
		case "acscale":
			r.acScale = r.finite(value, "a scale")
		case "lmscale":
			r.lmScale = r.finite(value, "a scale")
		case "prscale":
			r.prScale = r.finite(value, "a scale")
		case "wdpenalty":
			r.penalty = r.finite(value, "a word penalty")
		case "base":
			r.base(value)
		case "S", "SUBLAT":
			r.refuseSubLattice()
		default:
			inText = true
		}
	}
}

func (r *slfReader) base(value string) {
	switch base := r.finite(value, "the base of the logarithms"); {
	case base == 0:
		r.probabilities = true
	case base < 0 || base == 1:
		r.expected("the base of the logarithms", value, "write a positive number other than 1, or 0 for plain probabilities")
	default:
		r.logBase = math.Log(base)
	}
}

func (r *slfReader) refuseSubLattice() {
	r.fail("SLF sub-lattices are not supported", "expand them first with HTK's HBuild")
}

func (r *slfReader) nodeNumbered(value string) int32 {
	number := r.whole(value, "a node number")
	state := r.state(number)
	if int(state) == len(r.nodes) {
		r.nodes = append(r.nodes, slfNode{number: number, label: nullLabel, line: r.number})
	}
	return state
}

func (r *slfReader) wordLabel(value string) int32 {
	if word := slfString(withoutVariant(value)); word != slfNull && word != "" {
		return r.label(word)
	}
	return nullLabel
}

func (r *slfReader) node() {
	_, value := r.slfField()
	state := r.nodeNumbered(value)
	node := &r.nodes[state]
	if node.defined {
		r.fail(fmt.Sprintf("node %d was already defined on line %d", node.number, node.line), "give each node its own number")
	}
	node.defined, node.line = true, r.number
	r.defined++
	for r.moreSLF() {
		switch name, value := r.slfField(); name {
		case "W", "WORD":
			node.label = r.wordLabel(value)
		case "L":
			r.refuseSubLattice()
		case "":
			r.expected("a field, as in W=word", value, "put a word with spaces in double quotes")
		}
	}
}

func (r *slfReader) link() {
	_, value := r.slfField()
	if _, added := r.links.add(r.whole(value, "a link number")); !added {
		r.fail("link "+value+" is defined twice", "give each link its own number")
	}
	arc := lattice.Arc{From: unstated, To: unstated, Label: unstated}
	r.fewestFields = min(r.fewestFields, r.lastFields)
	for r.lastFields = 0; r.moreSLF(); r.lastFields++ {
		switch name, value := r.slfField(); name {
		case "S", "START":
			arc.From = r.nodeNumbered(value)
		case "E", "END":
			arc.To = r.nodeNumbered(value)
		case "W", "WORD":
			arc.Label = r.wordLabel(value)
		case "a", "acoustic":
			arc.Score += scaled(r.acScale, r.logarithm(value))
		case "l", "language":
			arc.Score += scaled(r.lmScale, r.logarithm(value))
		case "r":
			arc.Score += scaled(r.prScale, r.logarithm(value))
		case "":
			r.expected("a field, as in a=-1.5", value, "put a word with spaces in double quotes")
		}
	}
	if arc.From == unstated || arc.To == unstated {
		r.fail("this link lacks S= or E=", "check whether the file is truncated")
		return
	}
	r.nodes[arc.From].left, r.nodes[arc.To].entered = true, true
	if arc.Label != unstated {
		r.nodes[arc.From].leftWithOwnWords = true
	}
	r.arc(arc.From, arc.To, arc.Label, r.score(arc.Score))
}

func (r *slfReader) logarithm(value string) float64 {
	if r.probabilities {
		return r.logOf(value, "base=0 says that scores are plain probabilities")
	}
	return r.real(value, "a score") * r.logBase
}

// labelLinks gives a link without a word its end node's, and adds the word penalty.
func (r *slfReader) labelLinks() {
	penalty := r.score(r.penalty * r.logBase)
	links := r.Arcs
	r.Arcs = links[:0]
	for _, link := range links {
		if link.Label == unstated {
			link.Label = r.nodes[link.To].label
		}
		if link.Label == nullLabel {
			r.arc(link.From, link.To, lattice.Empty, link.Score)
		} else {
			r.arc(link.From, link.To, link.Label, link.Score+penalty)
		}
	}
}
