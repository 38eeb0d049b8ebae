package stackTrie

// Kinds is a set of up to 64 classes of the caller's choosing. A search finds
// the values that share a kind with it, and skips the branches that have none.
type Kinds uint64

// Kind returns the set of one class. Numbers that differ by 64 share a class.
func Kind(number int32) Kinds { return 1 << (uint32(number) % 64) }

// Index files values under the stacks of a trie. Its searches append to a
// slice and return it, so the index may grow while their results are used.
type Index struct {
	trie    *Trie
	shelves []shelf // by stack
	entries []entry // the first is unused, so that 0 ends a list
	steps   int
}

type shelf struct {
	here, below Kinds // of the values at this stack, and at its extensions
	first       int32
}

type entry struct {
	kinds       Kinds
	value, next int32
}

// NewIndex returns an empty index over the present and future stacks of t.
func NewIndex(t *Trie) *Index { return &Index{trie: t, entries: make([]entry, 1)} }

// Add files a value under s.
func (x *Index) Add(s Stack, kinds Kinds, value int32) {
	if kinds == 0 {
		return // no search could find it
	}
	x.cover()
	at := &x.shelves[s]
	x.entries = append(x.entries, entry{kinds: kinds, value: value, next: at.first})
	at.first = int32(len(x.entries) - 1)
	at.here |= kinds
	for s != Empty {
		s = x.trie.nodes[s].parent
		if x.shelves[s].below&kinds == kinds {
			break
		}
		x.shelves[s].below |= kinds
	}
}

// cover gives a shelf to the stacks that the trie has gained.
func (x *Index) cover() {
	if missing := x.trie.Len() - len(x.shelves); missing > 0 {
		x.shelves = append(x.shelves, make([]shelf, max(missing, len(x.shelves)/2))...)
	}
}

// At appends the values filed under s itself.
func (x *Index) At(found []int32, s Stack, kinds Kinds) []int32 {
	x.steps++
	if int(s) >= len(x.shelves) || x.shelves[s].here&kinds == 0 {
		return found
	}
	for i := x.shelves[s].first; i != 0; i = x.entries[i].next {
		x.steps++
		if x.entries[i].kinds&kinds != 0 {
			found = append(found, x.entries[i].value)
		}
	}
	return found
}

// Suffixes walks up the trie: it appends the values filed under the proper suffixes of s.
func (x *Index) Suffixes(found []int32, s Stack, kinds Kinds) []int32 {
	for s != Empty {
		s = x.trie.nodes[s].parent
		found = x.At(found, s, kinds)
	}
	return found
}

// Extensions walks down the trie: it appends the values filed under the stacks
// that have s as a proper suffix.
func (x *Index) Extensions(found []int32, s Stack, kinds Kinds) []int32 {
	x.cover()
	nodes := x.trie.nodes
	for at := s; ; {
		if x.shelves[at].below&kinds != 0 {
			at = nodes[at].firstChild
		} else {
			for at != s && nodes[at].nextSibling == Empty {
				at = nodes[at].parent
			}
			if at == s {
				return found
			}
			at = nodes[at].nextSibling
		}
		found = x.At(found, at, kinds)
	}
}

// Matches appends the values filed under s, its suffixes and its extensions.
func (x *Index) Matches(found []int32, s Stack, kinds Kinds) []int32 {
	return x.Extensions(x.Suffixes(x.At(found, s, kinds), s, kinds), s, kinds)
}

// TakeSteps returns how many stacks and values the searches have looked at since the last call.
func (x *Index) TakeSteps() int {
	steps := x.steps
	x.steps = 0
	return steps
}
