package blocks

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/espalier/espalier/cfg/internal/blocks/kernel"
)

// signatureBits bounds the cost of comparing two symbols. A clash only makes them seem more alike.
const signatureBits = 13

// signature is a hashed set of a symbol's children or siblings.
type signature [1 << signatureBits / 64]uint64

func (s *signature) add(first, second int32) {
	const golden = 0x9e3779b97f4a7c15 // Fibonacci hashing
	bit := (uint64(uint32(first))<<20 ^ uint64(uint32(second))) * golden >> (64 - signatureBits)
	s[bit/64] |= 1 << (bit % 64)
}

func (s *signature) shared(other *signature) (n int) {
	for i, word := range s {
		n += bits.OnesCount64(word & other[i])
	}
	return n
}

// member is a symbol that has yet to get a slot.
type member struct {
	nonterminal int32
	rules       *signature
	size        int
}

// chooseSlots puts symbols that have the same rules into one block, and returns the
// slot of each. It goes by the rules alone, so substates need no names that tell.
func (g *Grammar) chooseSlots(nonterminals int) (slots []int32) {
	kind := slices.Repeat([]int{tag}, nonterminals)
	for _, r := range g.binary {
		kind[r.parent] = phrase
	}
	for _, u := range g.unary {
		kind[u.To] = phrase
	}
	children := make([]signature, nonterminals)
	siblings := make([]signature, nonterminals)
	for _, r := range g.binary {
		children[r.parent].add(r.left, r.right)
		if kind[r.left] == phrase {
			siblings[r.right].add(0, r.left)
		}
	}
	for _, r := range g.lexical {
		if kind[r.slot] == tag {
			children[r.slot].add(0, r.word)
		}
	}
	ofKind := func(wanted int, signatures []signature) (members []member) {
		for a := range signatures {
			if rules := &signatures[a]; kind[a] == wanted {
				members = append(members, member{nonterminal: int32(a), rules: rules, size: rules.shared(rules)})
			}
		}
		return members
	}

	// An empty slot costs memory in every cell of a phrase, but little in those of words,
	// where a tag among strangers would keep their block from being skipped.
	const leastLikenessOfTags = 0.5
	tags := inBlocks(ofKind(tag, children), leastLikenessOfTags)
	g.nonterminals = slices.Concat(inBlocks(ofKind(phrase, siblings), 0), tags)
	g.width = len(g.nonterminals)
	g.phrases = g.width - len(tags)

	parents := placesOf(slices.Concat(inBlocks(ofKind(phrase, children), 0), tags), nonterminals)
	g.asParent = make([]int32, g.width)
	for slot, a := range g.nonterminals {
		g.asParent[slot] = int32(slot) // both orders have their empty slots in the same places
		if a >= 0 {
			g.asParent[slot] = parents[a]
		}
	}
	return placesOf(g.nonterminals, nonterminals)
}

func placesOf(order []int32, nonterminals int) []int32 {
	places := make([]int32, nonterminals)
	for place, a := range order {
		if a >= 0 {
			places[a] = int32(place)
		}
	}
	return places
}

// inBlocks begins each block with the symbol of most rules, and adds those most like what it holds.
func inBlocks(members []member, leastLikeness float64) (order []int32) {
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(b.size, a.size) })
	for len(members) > 0 {
		block := slices.Repeat([]int32{-1}, kernel.Block)
		var union signature
		next := 0
		for lane := range block {
			block[lane] = members[next].nonterminal
			for i, word := range members[next].rules {
				union[i] |= word
			}
			members = slices.Delete(members, next, next+1)
			var likeness float64
			if next, likeness = likest(members, &union); likeness < leastLikeness {
				break
			}
		}
		order = append(order, block...)
	}
	return order
}

// likest finds the member of the highest Jaccard index, which is -1 if there is none.
func likest(members []member, union *signature) (index int, likeness float64) {
	size := union.shared(union)
	likeness = -1
	for i, m := range members {
		shared := m.rules.shared(union)
		if jaccard := float64(shared) / float64(max(1, size+m.size-shared)); jaccard > likeness {
			index, likeness = i, jaccard
		}
	}
	return index, likeness
}
