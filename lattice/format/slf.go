package format

import (
	"fmt"
	"math"
	"strings"

	"github.com/espalier/espalier/lattice"
)

var slfSections = sections{
	body:    []string{"J=", "I="},
	header:  []string{"VERSION=", "V=", "UTTERANCE=", "U="},
	name:    slfUtterance,
	isWhole: slfIsWhole,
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
	// slfPause is SRILM's pause, which is no word and takes no word penalty.
	slfPause = "-pau-"
	// unstated is a count, a node or a label that the file does not give.
	unstated = -2
	// nullLabel is the label of !NULL and the pause, which alone escape the word penalty.
	nullLabel = -3
)

type slfNode struct {
	number              int64
	label               int32
	line                int // where it is defined, or else first used
	defined             bool
	entered, left       bool
	leftWithOwnWords    bool
	enteredWithOwnWords bool
	timed               bool
	time                float64
	scores              []nodeScore
}

type slfReader struct {
	*cursor
	*builder
	nodes   []slfNode // by state
	defined int64
	links   renumbering
	// The number of fields in the last link, and the fewest in any before it.
	lastFields, fewestFields int

	ownScores          []scoreSet // by arc
	scored, posteriors bool       // some link or node has a score; has p=
	unused             map[string]bool

	declaredNodes, declaredLinks, start, end int64
	scales                                   [scoreKinds]float64
	penalty, logBase, timeScale              float64
	probabilities                            bool // base=0
	backward                                 bool // dir=b
	fromSphinx                               bool
}

func parseSLF(c *cursor, o *Options) Input {
	lines := c.countLines()
	r := &slfReader{
		cursor: c, builder: newBuilder(o, lines), links: newRenumbering(lines),
		ownScores:     make([]scoreSet, 0, lines),
		declaredNodes: unstated, declaredLinks: unstated, start: unstated, end: unstated,
		logBase: 1, timeScale: 1, lastFields: math.MaxInt, fewestFields: math.MaxInt,
	}
	for kind := range r.scales {
		r.scales[kind] = 1
	}
	// Header fields may stand anywhere, and links need them all.
	body := *c
	for c.nextLine() {
		if kind := slfLineKind(c); kind != 'I' && kind != 'J' {
			r.fromSphinx = r.fromSphinx || strings.HasPrefix(c.line[c.at:], pocketSphinxBanner)
			r.header()
		}
	}
	if c.err != nil {
		return Input{}
	}
	r.replaceScales(o)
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
		leaving := r.wordsLeaveNodes()
		r.keepTimes()
		r.finishLinks(leaving)
		r.markEnds(leaving)
		r.warnOfUnused()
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
		case "tscale":
			r.timeScale = r.finite(value, "a scale")
		case "dir":
			r.backward = strings.HasPrefix(value, "b")
		case "wdpenalty":
			r.penalty = r.finite(value, "a word penalty")
		case "base":
			r.base(value)
		case "S", "SUBLAT":
			r.refuseSubLattice()
		default:
			inText = r.otherHeaderField(name, value)
		}
	}
}

// otherHeaderField takes a scale, or else reports that the field is one of text.
func (r *slfReader) otherHeaderField(name, value string) (isText bool) {
	if kind := scaleKind(name); kind != noScore {
		r.scales[kind] = r.finite(value, "a scale")
		return false
	}
	x, _ := parseReal(value)
	if strings.HasSuffix(name, "scale") && x != 1 || strings.HasSuffix(name, "penalty") && x != 0 {
		remember(&r.unused, name+"=")
	}
	return true
}

func (r *slfReader) base(value string) {
	switch base := r.finite(value, "the base of the logarithms"); {
	case base == 0:
		r.probabilities = true
	case base < 0 || base == 1:
		r.expected("the base of the logarithms", value, "write a positive number other than 1, or 0 for plain probabilities")
	default:
		r.logBase = math.Log(base)
		r.fromSphinx = r.fromSphinx || base == sphinxBase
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
	if word := slfString(withoutVariant(value)); word != slfNull && word != slfPause && word != "" {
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
	var seen scoreSet
	for r.moreSLF() {
		switch name, value := r.slfField(); name {
		case "W", "WORD":
			node.label = r.wordLabel(value)
		case "t", "time":
			node.time = r.time(value)
			node.timed = true
		case "L":
			r.refuseSubLattice()
		case "":
			r.expected("a field, as in W=word", value, "put a word with spaces in double quotes")
		default:
			if kind := scoreKind(name); kind == noScore {
				r.otherField(name, value)
			} else if seen&(1<<kind) == 0 {
				seen |= 1 << kind
				node.scores = append(node.scores, nodeScore{kind: kind, value: r.scaledScore(kind, value)})
			} else {
				r.fail("this node has "+name+"= twice", "keep one")
			}
		}
	}
}

func (r *slfReader) link() {
	_, value := r.slfField()
	if _, added := r.links.add(r.whole(value, "a link number")); !added {
		r.fail("link "+value+" is defined twice", "give each link its own number")
	}
	arc := lattice.Arc{From: unstated, To: unstated, Label: unstated}
	var own scoreSet
	r.fewestFields = min(r.fewestFields, r.lastFields)
	for r.lastFields = 0; r.moreSLF(); r.lastFields++ {
		switch name, value := r.slfField(); name {
		case "S", "START":
			arc.From = r.nodeNumbered(value)
		case "E", "END":
			arc.To = r.nodeNumbered(value)
		case "W", "WORD":
			arc.Label = r.wordLabel(value)
		case "":
			r.expected("a field, as in a=-1.5", value, "put a word with spaces in double quotes")
		default:
			if kind := scoreKind(name); kind == noScore {
				r.otherField(name, value)
			} else {
				own |= 1 << kind
				arc.Score += r.scaledScore(kind, value)
			}
		}
	}
	if arc.From == unstated || arc.To == unstated {
		r.fail("this link lacks S= or E=", "check whether the file is truncated")
		return
	}
	r.nodes[arc.From].left, r.nodes[arc.To].entered = true, true
	if arc.Label != unstated {
		r.nodes[arc.From].leftWithOwnWords = true
		r.nodes[arc.To].enteredWithOwnWords = true
	}
	arc.Score = r.score(arc.Score)
	r.Arcs = append(r.Arcs, arc)
	r.ownScores = append(r.ownScores, own)
}

// finishLinks gives a link the word and scores that it lacks from one of its nodes, and adds the word penalty.
func (r *slfReader) finishLinks(wordsLeaveNodes bool) {
	penalty := r.score(r.penalty * r.logBase)
	links := r.Arcs
	r.Arcs = links[:0]
	for i, link := range links {
		node := &r.nodes[link.To]
		if wordsLeaveNodes {
			node = &r.nodes[link.From]
		}
		if link.Label == unstated {
			link.Label = node.label
		}
		score := r.score(link.Score + node.inherited(r.ownScores[i]))
		if link.Label == nullLabel {
			r.arc(link.From, link.To, lattice.Empty, score)
		} else {
			r.arc(link.From, link.To, link.Label, score+penalty)
		}
	}
}
