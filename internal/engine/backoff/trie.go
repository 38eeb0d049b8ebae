// Package backoff stores a back-off n-gram model as a sorted trie with failure
// links, and cuts from it the small automaton that one input needs.
package backoff

import "github.com/espalier/espalier/internal/flat/symbol"

// Root is the empty context, in a [Trie] and in an [Automaton].
const Root int32 = 0

// gram is one n-gram, in 20 bytes.
type gram struct {
	word          int32
	prob, backoff Log10
	firstChild    int32 // its children end where those of the next gram begin
	link          int32 // its longest proper suffix in the trie; while building, its context
}

// Trie is an immutable model. Its n-grams are sorted by order, then context,
// then last word; word w alone is n-gram w+1. Every context is itself in the trie.
type Trie struct {
	Words               symbol.Table
	Begin, End, Unknown int32 // the words <s>, </s> and <unk>

	grams []gram // and one more, to end the last one's children
}

// ID returns the number of a word, or that of <unk>.
func (t *Trie) ID(word string) int32 {
	if id := t.Words.Lookup(word); id >= 0 {
		return id
	}
	return t.Unknown
}

// Start returns the context at the beginning of a sentence.
func (t *Trie) Start() int32 { return t.shortest(t.Begin + 1) }

// Score returns ln P(word | context) and the shortest context that scores
// whatever follows correctly. No context reaches back to an </s>.
func (t *Trie) Score(context, word int32) (score float64, next int32) {
	for next = -1; ; context = t.grams[context].link {
		if g := t.child(context, word); g >= 0 {
			if next < 0 {
				next = t.shortest(g)
			}
			if prob := t.grams[g].prob; prob != unlisted {
				return score + prob.Ln(), next
			}
		}
		score += t.grams[context].backoff.Ln()
	}
}

func (t *Trie) shortest(g int32) int32 {
	if t.grams[g].word == t.End {
		return Root
	}
	for g != Root && t.grams[g].backoff>>4 == 0 && t.grams[g].firstChild == t.grams[g+1].firstChild {
		g = t.grams[g].link
	}
	return g
}

func (t *Trie) children(g int32) (from, to int32) {
	return t.grams[g].firstChild, t.grams[g+1].firstChild
}

// child returns the n-gram that extends context by word, or -1.
func (t *Trie) child(context, word int32) int32 {
	if context == Root {
		return word + 1
	}
	from, to := t.children(context)
	return t.search(from, to, word)
}

func (t *Trie) search(from, to, word int32) int32 {
	for from < to {
		switch middle := from + (to-from)/2; {
		case t.grams[middle].word < word:
			from = middle + 1
		case t.grams[middle].word > word:
			to = middle
		default:
			return middle
		}
	}
	return -1
}
