package tag

import "github.com/espalier/espalier/internal/flat/graph"

// shape says on which sides of its foot a piece of tree has words. A piece
// without a foot has only a left side. A side without words has no positions
// either, so only the pieces that wrap around their foot need all four.
type shape uint8

const (
	leftSide shape = 1 << iota
	rightSide
	bothSides = leftSide | rightSide
	numShapes = 4
)

// category is a state with a shape.
type category int32

func categoryOf(state int32, s shape) category { return category(state)*numShapes + category(s) }

func (c category) state() int32 { return int32(c / numShapes) }
func (c category) shape() shape { return shape(c % numShapes) }

// slot numbers the positions of a rule's two children. A side begins at its
// slot and ends at the next.
type slot uint8

const (
	headLeft slot = 2 * iota
	headRight
	siblingLeft
	siblingRight
	unused // reads as position 0
)

// layout lists the children's sides that make up each side of a rule's parent.
func layout(op operation, headHasFoot, siblingHasFoot bool) [2][]slot {
	switch {
	case op == opAppend && headHasFoot:
		return [2][]slot{{headLeft}, {headRight, siblingLeft}}
	case op == opAppend:
		return [2][]slot{{headLeft, siblingLeft}, {siblingRight}}
	case op == opPrepend && siblingHasFoot:
		return [2][]slot{{siblingLeft}, {siblingRight, headLeft}}
	case op == opPrepend:
		return [2][]slot{{siblingLeft, headLeft}, {headRight}}
	case headHasFoot:
		return [2][]slot{{siblingLeft, headLeft}, {headRight, siblingRight}}
	}
	return [2][]slot{{siblingLeft, headLeft, siblingRight}, nil}
}

// contact is where a sibling must touch its head.
type contact struct {
	at     [2]slot
	closed bool // its two sides must touch each other
}

// fit is a layout for children of known shapes.
type fit struct {
	headAt   [2]slot // the positions that must equal those of the contact
	contact  contact
	parentAt [4]slot
	shape    shape
}

func fitOf(sides [2][]slot, head, sibling shape) fit {
	f := fit{
		headAt:   [2]slot{unused, unused},
		contact:  contact{at: [2]slot{unused, unused}},
		parentAt: [4]slot{unused, unused, unused, unused},
	}
	touching := 0
	for side, pieces := range sides {
		for _, begin := range pieces {
			if (head|sibling<<2)&(1<<(begin/2)) == 0 {
				continue
			}
			switch end := f.parentAt[2*side+1]; {
			case end == unused:
				f.parentAt[2*side] = begin
			case min(begin, end) >= siblingLeft:
				f.contact.closed = true
			default:
				f.headAt[touching], f.contact.at[touching] = min(begin, end), max(begin, end)
				touching++
			}
			f.parentAt[2*side+1] = begin + 1
			f.shape |= 1 << side
		}
	}
	return f
}

// join is a rule for children of known shapes.
type join struct {
	rule                  int32
	parent, head, sibling category
	channel               int32 // where the head meets its sibling, or none if it has none
	fit
}

// child returns the category of the child that a slot belongs to.
func (j *join) child(s slot) category {
	if s < siblingLeft {
		return j.head
	}
	return j.sibling
}

// equalSlots lists the pairs of slots that must hold the same position; the rest are unused.
func (f *fit) equalSlots() [3][2]slot {
	pairs := [3][2]slot{{f.headAt[0], f.contact.at[0]}, {f.headAt[1], f.contact.at[1]}, {unused, unused}}
	if f.contact.closed {
		pairs[2] = [2]slot{siblingLeft + 1, siblingRight}
	}
	return pairs
}

// channel is a kind of sibling that heads wait for.
type channel struct {
	sibling category
	contact
}

// shaped is the rules of a program in every shape that they can take.
type shaped struct {
	joins      []join
	channels   []channel
	joinsOf    graph.Groups // by the category of the head
	joinsWith  graph.Groups // by the category of the sibling
	joinsInto  graph.Groups // by the category of the parent
	channelsOf graph.Groups // by the category of the sibling
	wordless   []int32      // the rules of feet and empty leaves
}

func shapeRules(rules []rule, states []state) (s shaped) {
	shapes, channelIDs := possibleShapes(rules, states), map[channel]int32{}
	for id, r := range rules {
		if r.op == opEmpty || r.op == opFoot {
			s.wordless = append(s.wordless, int32(id))
		}
		eachFit(r, states, shapes, func(head, sibling shape, f fit) {
			j := join{
				rule:    int32(id),
				parent:  categoryOf(r.parent, f.shape),
				head:    categoryOf(r.head, head),
				sibling: categoryOf(r.sibling, sibling),
				channel: none,
				fit:     f,
			}
			if r.sibling != none {
				c := channel{sibling: j.sibling, contact: f.contact}
				j.channel = number(channelIDs, c)
				if int(j.channel) == len(s.channels) {
					s.channels = append(s.channels, c)
				}
			}
			s.joins = append(s.joins, j)
		})
	}
	by := func(key func(j *join) category) graph.Groups {
		return graph.Collect(numShapes*len(states), func(add func(list, item int32)) {
			for id := range s.joins {
				if c := key(&s.joins[id]); c >= 0 {
					add(int32(c), int32(id))
				}
			}
		})
	}
	s.joinsOf = by(func(j *join) category { return j.head })
	s.joinsWith = by(func(j *join) category { return j.sibling })
	s.joinsInto = by(func(j *join) category { return j.parent })
	s.channelsOf = graph.Collect(numShapes*len(states), func(add func(list, item int32)) {
		for id, c := range s.channels {
			add(int32(c.sibling), int32(id))
		}
	})
	return s
}

// eachFit visits the shapes of children that a rule can have; possible is by category.
func eachFit(r rule, states []state, possible []bool, visit func(head, sibling shape, f fit)) {
	for head := range shape(numShapes) {
		switch {
		case r.head == none || !possible[categoryOf(r.head, head)]:
		case r.sibling == none:
			visit(head, 0, fitOf([2][]slot{{headLeft}, {headRight}}, head, 0))
		default:
			sides := layout(r.op, states[r.head].hasFoot, states[r.sibling].hasFoot)
			for sibling := range shape(numShapes) {
				if possible[categoryOf(r.sibling, sibling)] {
					visit(head, sibling, fitOf(sides, head, sibling))
				}
			}
		}
	}
}

// possibleShapes marks the categories that derive something.
func possibleShapes(rules []rule, states []state) []bool {
	users := graph.Collect(len(states), func(add func(list, item int32)) {
		for id, r := range rules {
			for _, child := range [...]int32{r.head, r.sibling} {
				if child != none {
					add(child, int32(id))
				}
			}
		}
	})
	possible := make([]bool, numShapes*len(states))
	var changed []int32
	mark := func(state int32, s shape) {
		if c := categoryOf(state, s); !possible[c] {
			possible[c] = true
			changed = append(changed, state)
		}
	}
	for _, r := range rules {
		if r.op == opWord {
			mark(r.parent, leftSide)
		} else if r.head == none {
			mark(r.parent, 0)
		}
	}
	for i := 0; i < len(changed); i++ {
		for _, id := range users.At(changed[i]) {
			eachFit(rules[id], states, possible, func(_, _ shape, f fit) { mark(rules[id].parent, f.shape) })
		}
	}
	return possible
}
