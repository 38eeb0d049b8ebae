package lang

import (
	"context"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

// maxRules bounds a construction that is kept, at 2.5 GiB.
const maxRules = 1 << 26

// Intersect returns the paper's grammar for the intersection with l, useless
// rules and all. It has one derivation for each pair of a derivation of b and
// a path of l with the same words, and its words are l's.
func (b *Binary) Intersect(ctx context.Context, l *lattice.Lattice) (result *Binary, err error) {
	defer budget.Recover(&err)
	c := newConstruction(ctx, b, l)
	size := c.count(maxRules)
	c.meter.Reserve(size * int64(unsafe.Sizeof(rule{})))
	result = &Binary{
		constants:    b.constants,
		words:        l.Words,
		numVariables: c.start + 1,
		start:        c.start,
		rules:        make([]rule, 0, size),
	}
	c.run(func(r rule) { result.rules = append(result.rules, r) })
	return result, nil
}

// IntersectionSize returns the number of rules of [Binary.Intersect]. It makes
// each rule but keeps none, so it takes as long and needs no memory.
func (b *Binary) IntersectionSize(ctx context.Context, l *lattice.Lattice) (rules int64, err error) {
	defer budget.Recover(&err)
	return newConstruction(ctx, b, l).count(math.MaxInt64), nil
}

// construction numbers the new variables: first <X,p,p',q',q>, an inner node
// that reads from p to p' left of its foot and from q' to q right of it; then
// <X,p,q>, a leaf that reads from p to q; then the start.
//
// The paper writes a leaf as <X,p,q,q,q>, which loses sentences when a rule with
// a foot is applied there. Here every rule has a second version for leaves.
type construction struct {
	*Binary
	l         *lattice.Lattice
	meter     *budget.Meter
	n         int32
	firstLeaf int32
	start     int32
	emit      func(rule)
}

func newConstruction(ctx context.Context, b *Binary, l *lattice.Lattice) *construction {
	if slices.ContainsFunc(l.Arcs, func(arc lattice.Arc) bool { return arc.Label == lattice.Empty }) {
		b = b.allowingEmptyArcs()
	}
	n := int32(l.NumStates())
	if float64(b.numVariables)*(math.Pow(float64(n), 4)+math.Pow(float64(n), 2)) >= math.MaxInt32/2 {
		budget.Stop(
			budget.TooLarge(
				fmt.Sprintf(
					"the literal construction for %d states has more than the limit of %d variables; use the practical parser",
					n,
					math.MaxInt32/2,
				),
			),
		)
	}
	firstLeaf := b.numVariables * n * n * n * n
	return &construction{
		Binary:    b,
		l:         l,
		meter:     budget.NewMeter(ctx),
		n:         n,
		firstLeaf: firstLeaf,
		start:     firstLeaf + b.numVariables*n*n,
	}
}

// emptyArc is a terminal that matches empty arcs, and is empty in the result.
const emptyArc int32 = -1

// allowingEmptyArcs lets a run of empty arcs precede each word and the end of
// the sentence, so that each path is read in one way (Pasti et al. 2023).
func (b *Binary) allowingEmptyArcs() *Binary {
	out := *b
	out.rules = nil
	run := out.define(rule{form: eEmpty})
	arc := out.define(rule{form: eTerminal, w: emptyArc})
	out.rules = append(out.rules, rule{form: cFootLeft, x: run, w: hidden, y: arc, z: run})
	out.start = out.define(rule{form: cFootLeft, w: hidden, y: b.start, z: run})
	for _, r := range b.rules {
		if r.form == eTerminal {
			word := out.define(r)
			r = rule{form: dFootRight, x: r.x, w: hidden, y: run, z: word}
		}
		out.rules = append(out.rules, r)
	}
	return &out
}

func (c *construction) inner(x, p, p1, q1, q int32) int32 { return (((x*c.n+p)*c.n+p1)*c.n+q1)*c.n + q }
func (c *construction) leaf(x, p, q int32) int32          { return c.firstLeaf + (x*c.n+p)*c.n + q }

// tuples visits every tuple of k states.
func (c *construction) tuples(k int, visit func(s *[6]int32)) {
	for s, carry := new([6]int32), 0; carry < k && c.n > 0; {
		c.meter.Spend(1)
		visit(s)
		for carry = 0; carry < k; carry++ {
			s[carry]++
			if s[carry] < c.n {
				break
			}
			s[carry] = 0
		}
	}
}

func (c *construction) count(limit int64) (rules int64) {
	c.run(func(rule) {
		rules++
		if rules > limit {
			budget.Stop(
				budget.TooLarge(
					fmt.Sprintf("the literal construction has more than the limit of %d rules; use the practical parser", limit),
				),
			)
		}
	})
	return rules
}

func (c *construction) run(emit func(rule)) {
	c.emit = emit
	for _, r := range c.rules {
		c.atInnerNodes(r)
		c.atLeaves(r)
	}
	for q := range c.n {
		if c.l.IsFinal(q) {
			emit(rule{form: aVariable, x: c.start, y: c.leaf(c.Binary.start, c.l.Start, q), input: c.l.Final[q]})
		}
	}
}

// copy emits r with other variables.
func (c *construction) copy(r rule, x, y, z int32) {
	r.x = x
	r.y = y
	r.z = z
	c.emit(r)
}

func (c *construction) atInnerNodes(r rule) {
	switch r.form {
	case aConstant: // (a). The paper has every 4-tuple, which lets the foot skip words.
		c.tuples(2, func(s *[6]int32) {
			p, q := s[0], s[1]
			c.copy(r, c.inner(r.x, p, p, q, q), 0, 0)
		})
	case aVariable: // (a)
		c.tuples(4, func(s *[6]int32) {
			p := s[0]
			p1 := s[1]
			q1 := s[2]
			q := s[3]
			c.copy(r, c.inner(r.x, p, p1, q1, q), c.inner(r.y, p, p1, q1, q), 0)
		})
	case bStack: // (b)
		c.tuples(6, func(s *[6]int32) {
			p := s[0]
			p1 := s[1]
			p2 := s[2]
			q2 := s[3]
			q1 := s[4]
			q := s[5]
			c.copy(r, c.inner(r.x, p, p2, q2, q), c.inner(r.y, p, p1, q1, q), c.inner(r.z, p1, p2, q2, q1))
		})
	case cFootLeft: // (c)
		c.tuples(5, func(s *[6]int32) {
			p := s[0]
			p1 := s[1]
			q1 := s[2]
			mid := s[3]
			q := s[4]
			c.copy(r, c.inner(r.x, p, p1, q1, q), c.inner(r.y, p, p1, q1, mid), c.leaf(r.z, mid, q))
		})
	case dFootRight: // (d)
		c.tuples(5, func(s *[6]int32) {
			p := s[0]
			mid := s[1]
			p1 := s[2]
			q1 := s[3]
			q := s[4]
			c.copy(r, c.inner(r.x, p, p1, q1, q), c.leaf(r.y, p, mid), c.inner(r.z, mid, p1, q1, q))
		})
	}
}

// atLeaves has no case for a constant foot, which would stay a leaf without a word.
func (c *construction) atLeaves(r rule) {
	switch r.form {
	case aVariable: // (a)
		c.tuples(2, func(s *[6]int32) {
			p, q := s[0], s[1]
			c.copy(r, c.leaf(r.x, p, q), c.leaf(r.y, p, q), 0)
		})
	case bStack: // (b)
		c.tuples(4, func(s *[6]int32) {
			p := s[0]
			p1 := s[1]
			q1 := s[2]
			q := s[3]
			c.copy(r, c.leaf(r.x, p, q), c.inner(r.y, p, p1, q1, q), c.leaf(r.z, p1, q1))
		})
	case cFootLeft, dFootRight: // (c), (d)
		c.tuples(3, func(s *[6]int32) {
			p := s[0]
			mid := s[1]
			q := s[2]
			c.copy(r, c.leaf(r.x, p, q), c.leaf(r.y, p, mid), c.leaf(r.z, mid, q))
		})
	case eEmpty: // (e)
		c.tuples(1, func(s *[6]int32) { c.copy(r, c.leaf(r.x, s[0], s[0]), 0, 0) })
	case eTerminal: // (e), with δ(p,a) for the paper's δ(p,Y)
		c.meter.Spend(len(c.l.Arcs))
		for _, arc := range c.l.Arcs {
			read := rule{
				form:  eTerminal,
				x:     c.leaf(r.x, arc.From, arc.To),
				w:     arc.Label,
				input: r.input + arc.Score,
				model: r.model,
			}
			if r.w == emptyArc && arc.Label == lattice.Empty {
				read.form = eEmpty
				c.emit(read)
			} else if r.w != emptyArc && arc.Label != lattice.Empty && c.words[r.w] == c.l.Words[arc.Label] {
				c.emit(read)
			}
		}
	}
}
