package format

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/espalier/espalier/lattice"
)

// sphinxSections describes the lattices that PocketSphinx writes unless it is asked for HTK's.
var sphinxSections = sections{
	body:   []string{"Nodes"},
	header: []string{"# getcwd:", "Frames"},
	name:   func(string) string { return "" },
}

func (s sample) isSphinxLattice() bool {
	isCount := func(r row, name string) bool { return r.fields[0] == name && isWhole(r.fields[1]) }
	return len(s.rows) > 1 && isCount(s.rows[0], "Frames") && isCount(s.rows[1], "Nodes")
}

// sphinxNode is a word that starts at a frame. Each edge that leaves it is one way for the word to end.
type sphinxNode struct {
	label     int32
	lastFrame int64
}

type sphinxReader struct {
	*cursor
	*builder
	nodes   []sphinxNode // by state
	logBase float64
}

func parseSphinxLattice(c *cursor, o *Options) Input {
	r := &sphinxReader{cursor: c, builder: newBuilder(o, c.countLines()), logBase: math.Log(sphinxBase)}
	r.readBase(*c)
	r.heading("Frames")
	for n := c.whole(r.heading("Nodes"), "the number of nodes"); n > 0 && r.nextOrTruncated(); n-- {
		r.node()
	}
	r.heading("Initial")
	r.Start = r.nodeNumbered(c.line[c.begin:c.at])
	end := r.nodeNumbered(r.heading("Final"))
	// Sphinx-3 lists each word's best scores here, which the edges repeat.
	for r.nextOrTruncated() && c.field() != "Edges" {
	}
	for r.nextOrTruncated() {
		first := c.field()
		if first == "End" {
			break
		}
		r.edge(first)
	}
	if c.nextRecord() {
		c.expected("nothing after End", c.line, "keep one lattice in a file")
	}
	if c.err != nil {
		return Input{}
	}
	if last := r.nodes[end]; last.label != lattice.Empty {
		after := addStateAt(&r.Lattice, end)
		r.Times[after] = max(r.Times[end], o.seconds(last.lastFrame+1))
		r.arc(end, after, last.label, 0)
		end = after
	}
	r.Final[end] = 0
	return r.input()
}

// readBase looks for the base of the logarithms in the opening comments.
func (r *sphinxReader) readBase(ahead cursor) {
	for ahead.nextLine() && ahead.field() == "#" {
		if ahead.field() != "-logbase" {
			continue
		}
		value := ahead.field()
		base := ahead.finite(value, "the base of the logarithms")
		if base <= 1 {
			ahead.expected("the base of the logarithms", value, "write a number above 1")
		}
		r.logBase = math.Log(base)
	}
	r.err = ahead.err
}

func (r *sphinxReader) nextOrTruncated() bool {
	if r.nextRecord() {
		return true
	}
	r.failAt(r.number, "the Sphinx lattice ends before its End line", "check whether the file is truncated")
	return false
}

// heading reads a line that must begin with name, and returns its next field.
func (r *sphinxReader) heading(name string) string {
	if !r.nextOrTruncated() {
		return ""
	}
	if found := r.field(); found != name {
		r.expected("the line "+name+" of a Sphinx lattice", found, "check the number of nodes; "+orSentences)
	}
	return r.field()
}

// node reads: number word first-frame earliest-end latest-end.
func (r *sphinxReader) node() {
	number := r.whole(r.field(), "a node number")
	if int(r.state(number)) != len(r.nodes) {
		r.fail(fmt.Sprintf("node %d is defined twice", number), "give each node its own number")
	}
	word := withoutVariant(r.field())
	if isFiller(word) {
		word = ""
	}
	r.Times = append(r.Times, r.options.seconds(r.whole(r.field(), "the frame at which the word starts")))
	r.field()
	lastFrame, _ := parseWhole(r.field()) // which is -1 if unknown
	r.nodes = append(r.nodes, sphinxNode{label: r.label(word), lastFrame: lastFrame})
}

// isFiller knows the silences and noises of Sphinx's models, which its own SLF files have as !NULL.
func isFiller(word string) bool {
	between := func(opening, closing string) bool {
		return len(word) > len(opening+closing) && strings.HasPrefix(word, opening) && strings.HasSuffix(word, closing)
	}
	return word == "<sil>" || word == "(null)" || between("[", "]") || between("++", "++")
}

func (r *sphinxReader) nodeNumbered(field string) int32 {
	state, unknown := r.states.add(r.whole(field, "a node number"))
	if unknown {
		r.fail("there is no node "+field, "check whether the file was edited")
	}
	return state
}

// edge reads: from to acoustic-score.
func (r *sphinxReader) edge(first string) {
	from := r.nodeNumbered(first)
	to := r.nodeNumbered(r.field())
	score := r.real(r.field(), "an acoustic score") * r.logBase
	if r.more() {
		r.expected("the end of the edge", r.field(), "have the decoder write SLF, with -outlatfmt htk")
	}
	if r.err == nil {
		r.arc(from, to, r.nodes[from].label, r.score(scaled(scaleOr(r.options.AcousticScale, 1), score)))
	}
}

// isSphinxNBest reports whether the lines are words and then a score in Sphinx's units.
// Those are so small that a hypothesis has at least three digits, unlike most numbers that end sentences.
func (s sample) isSphinxNBest(name string) bool {
	const leastDigits = 3
	scored := func(line string) bool {
		words, score := cutLastField(line)
		digits, negative := strings.CutPrefix(score, "-")
		return words != "" && negative && isWhole(digits) && len(digits) >= leastDigits
	}
	hasWords := slices.ContainsFunc(s.rows, func(r row) bool { return !isReal(r.fields[0]) })
	return hasWords && s.mostly(scored) && (len(s.lines) > 1 && scored(s.lines[1]) || extension(name) == ".hyp")
}

func cutLastField(line string) (rest, last string) {
	line = strings.TrimRight(line, blanks)
	blank := strings.LastIndexAny(line, blanks)
	return line[:blank+1], line[blank+1:]
}

func parseSphinxNBest(c *cursor, o *Options) Input {
	r := newListReader(c, o)
	for c.nextLine() {
		words, score := cutLastField(c.line)
		c.begin = len(words)
		if !isWhole(strings.TrimPrefix(score, "-")) {
			c.expected("a score at the end of the line, as in -27264", score, orSentences)
		}
		if strings.Trim(words, blanks) == "(null)" {
			words = "" // how C prints no hypothesis
		}
		r.addPath(words, r.score(r.real(score, "a score")*math.Log(sphinxBase)))
	}
	if c.unended { // and a score that lost digits would be the best
		c.warn("the last score has no line ending after it", "check whether the file is truncated")
	}
	return r.finish()
}
