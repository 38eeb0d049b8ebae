package decode

import (
	"math"

	"github.com/espalier/espalier/internal/engine/backoff"
)

// Model scores words. It is safe for concurrent use.
type Model struct {
	// Trie is nil if words have only the penalty. Worth is the trie's, or nil to take every context as worth nothing.
	Trie  *backoff.Trie
	Worth *backoff.Worth
	// IDs has the trie's number for each word of the spelling.
	IDs            []int32
	Scale, Penalty float64
}

func (m *Model) start() int32 {
	if m.Trie == nil {
		return backoff.Root
	}
	return m.Trie.Start()
}

func (m *Model) score(context, word int32) (score float64, next int32) {
	if m.Trie == nil {
		return m.Penalty, backoff.Root
	}
	score, next = m.Trie.Score(context, m.IDs[word])
	return m.Scale*score + m.Penalty, next
}

func (m *Model) end(context int32) float64 {
	if m.Trie == nil {
		return 0
	}
	score, _ := m.Trie.Score(context, m.Trie.End)
	return m.Scale * score
}

// worth returns the least and the most that a context adds to the rest of a sentence.
func (m *Model) worth(context int32) (least, most float64) {
	if m.Worth == nil {
		return 0, 0
	}
	r := m.Worth.Of(context)
	low, high := m.Scale*r.Low, m.Scale*r.High
	return min(low, high), max(low, high)
}

// ceiling bounds the score of any sentence of at most so many words.
func (m *Model) ceiling(words int) float64 {
	top := 0.0
	switch {
	case m.Trie != nil && m.Scale < 0:
		return math.Inf(1)
	case m.Trie != nil:
		top = m.Scale * m.Worth.Top
	}
	return top + float64(words)*max(top+m.Penalty, 0)
}

// promise bounds a word's score with the most that the context after it is worth, beyond the most that the
// context before it was.
func (m *Model) promise(word int32) float64 {
	score, next := m.score(backoff.Root, word)
	_, most := m.worth(next)
	return score + most
}
