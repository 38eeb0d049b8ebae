package backoff

import (
	"cmp"
	"slices"

	"github.com/espalier/espalier/internal/flat/table"
)

// Builder makes a [Trie] in place from n-grams that come order by order, and
// in any sequence within an order.
type Builder struct {
	Trie
	// Repeats counts the n-grams that were given again. The likeliest entry is kept.
	Repeats int

	expected int
	starts   []int32 // where each order begins, from order 0 to the one being added
	// Contexts that were not given wait here, numbered -1, -2, ..., until Finish.
	gaps     []gap
	gapIndex table.Table
}

type gap struct{ context, word, order int32 }

// NewBuilder starts with the unigrams of a model said to have expected n-grams.
func NewBuilder(expected int) *Builder {
	const spare = 8 // for the root, the end mark, and special words that are missing
	return &Builder{Trie: Trie{grams: []gram{{}}}, expected: expected + spare, starts: []int32{0, 1}}
}

// Gaps returns the number of contexts that were used but not given.
func (b *Builder) Gaps() int { return len(b.gaps) }

// AddWord adds a unigram and returns the word's number.
func (b *Builder) AddWord(word string, prob, backoff Log10) int32 {
	id := b.Words.Intern(word)
	b.Add(Root, id, prob, backoff)
	return id
}

// Add adds an n-gram of the current order, whose context comes from [Builder.Extend].
func (b *Builder) Add(context, word int32, prob, backoff Log10) {
	if len(b.grams) == cap(b.grams) {
		b.grow()
	}
	b.grams = append(b.grams, gram{word: word, prob: prob, backoff: backoff, link: context})
}

// grow approaches the expected size in long strides. A true figure leaves
// little garbage, and a false one costs at most one stride over what was read.
func (b *Builder) grow() {
	const stride, small = 16, 1 << 15
	size := b.expected
	for size > stride*max(len(b.grams)+1, small) {
		size = size/stride + 1
	}
	if size > len(b.grams) {
		b.grams = append(make([]gram, 0, size), b.grams...)
	}
}

// Extend returns the context made of a shorter one and word, order words in all.
func (b *Builder) Extend(context, word int32, order int) int32 {
	if context == Root {
		return word + 1
	}
	if g := b.given(context, word, order); g >= 0 {
		return g
	}
	index, added := b.gapIndex.Insert(table.Key(context, word), int32(len(b.gaps)))
	if added {
		b.gaps = append(b.gaps, gap{context: context, word: word, order: int32(order)})
	}
	return ^index
}

// given returns an n-gram of a finished order, or -1.
func (b *Builder) given(context, word int32, order int) int32 {
	from, to := b.starts[order], b.starts[order+1]
	if context > 0 {
		if context+1 < from {
			to = b.grams[context+1].firstChild
		}
		return b.search(b.grams[context].firstChild, to, word)
	}
	if i, found := slices.BinarySearchFunc(b.grams[from:to], gram{link: context, word: word}, byContextAndWord); found {
		return from + int32(i)
	}
	return -1
}

func byContextAndWord(a, b gram) int {
	if a.link != b.link {
		return cmp.Compare(a.link, b.link)
	}
	return cmp.Compare(a.word, b.word)
}

// likeliestFirst also orders the entries of one n-gram, so that their sequence in the file does not matter.
func likeliestFirst(a, b gram) int {
	if order := byContextAndWord(a, b); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(b.prob.Ln(), a.prob.Ln()), cmp.Compare(b.backoff, a.backoff))
}

// EndOrder sorts the n-grams of the current order and goes on to the next.
func (b *Builder) EndOrder() {
	order := len(b.starts) - 1
	added := b.grams[b.starts[order]:]
	if !slices.IsSortedFunc(added, likeliestFirst) {
		b.groupByContext(order)
		slices.SortFunc(added, likeliestFirst)
	}
	distinct := slices.CompactFunc(added, func(a, b gram) bool { return a.link == b.link && a.word == b.word })
	b.Repeats += len(added) - len(distinct)
	b.grams = b.grams[:int(b.starts[order])+len(distinct)]
	b.starts = append(b.starts, int32(len(b.grams)))
	b.adopt(order)
}

// groupByContext is a stable counting sort of the current order, in place. It leaves nothing to sort
// if the n-grams came by their last words, as Sphinx's do. Those with missing contexts come first.
func (b *Builder) groupByContext(order int) {
	parents := b.grams[b.starts[order-1]:b.starts[order]]
	added := b.grams[b.starts[order]:]
	// Until adopt sets it, firstChild is free: a parent's counts its children, and a child's is its new place.
	var missing gram
	parentOf := func(g *gram) *gram {
		if g.link < 0 {
			return &missing
		}
		return &b.grams[g.link]
	}
	for i := range parents {
		parents[i].firstChild = 0
	}
	for i := range added {
		parent := parentOf(&added[i])
		added[i].firstChild = parent.firstChild
		parent.firstChild++
	}
	next := missing.firstChild
	missing.firstChild = 0
	for i := range parents {
		children := parents[i].firstChild
		parents[i].firstChild = next
		next += children
	}
	for i := range added {
		added[i].firstChild += parentOf(&added[i]).firstChild
	}
	for i := range added {
		for place := added[i].firstChild; int(place) != i; place = added[i].firstChild {
			added[i], added[place] = added[place], added[i]
		}
	}
}

// adopt tells the n-grams of the order below where their children are.
func (b *Builder) adopt(order int) {
	child, end := b.starts[order], b.starts[order+1]
	for parent := b.starts[order-1]; parent < b.starts[order]; parent++ {
		for child < end && b.grams[child].link < parent {
			child++
		}
		b.grams[parent].firstChild = child
	}
	for g := b.starts[order]; g < end; g++ {
		b.grams[g].firstChild = end
	}
}

// Finish returns the trie, after the last [Builder.EndOrder].
func (b *Builder) Finish() *Trie {
	if len(b.gaps) > 0 {
		b.fillGaps()
	}
	b.grams = append(b.grams, gram{firstChild: int32(len(b.grams))})
	for g := b.starts[2]; int(g) < len(b.grams)-1; g++ {
		suffix := int32(-1)
		for context := b.grams[g].link; suffix < 0; {
			context = b.grams[context].link
			suffix = b.child(context, b.grams[g].word)
		}
		b.grams[g].link = suffix
	}
	return new(b.Trie)
}

// fillGaps gives the missing contexts their places, which renumbers all n-grams.
func (b *Builder) fillGaps() {
	// Meanwhile firstChild holds each n-gram's old number.
	for g := range b.grams {
		b.grams[g].firstChild = int32(g)
	}
	renumber := make([]int32, len(b.gaps)+len(b.grams))
	newNumber := func(old int32) *int32 { return &renumber[len(b.gaps)+int(old)] }
	missing := make([][]gram, len(b.starts))
	for i, gap := range b.gaps {
		missing[gap.order] = append(missing[gap.order], gram{
			word: gap.word, prob: unlisted, firstChild: ^int32(i), link: gap.context,
		})
	}
	if size := len(b.grams) + len(b.gaps) + 1; size > cap(b.grams) {
		b.grams = append(make([]gram, 0, size), b.grams...)
	}
	for order := 1; order < len(b.starts)-1; order++ {
		b.grams = slices.Insert(b.grams, int(b.starts[order+1]), missing[order]...)
		for later := order + 1; later < len(b.starts); later++ {
			b.starts[later] += int32(len(missing[order]))
		}
		level := b.grams[b.starts[order]:b.starts[order+1]]
		for i := range level {
			level[i].link = *newNumber(level[i].link)
		}
		slices.SortFunc(level, byContextAndWord)
		for i := range level {
			*newNumber(level[i].firstChild) = b.starts[order] + int32(i)
		}
		b.adopt(order)
	}
}
