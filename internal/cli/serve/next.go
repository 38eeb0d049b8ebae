package serve

import (
	"context"
	"sync"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/record"
)

// nextWord has no word for the end of the sentence.
type nextWord struct {
	Word  *string      `json:"word"`
	Score record.Score `json:"score"`
}

// prefixTree has the prefixes of one input that were asked about, so that a longer one costs only its new words.
type prefixTree struct {
	lock  sync.Mutex
	root  *espalier.Prefix
	after map[extension]*espalier.Prefix
}

type extension struct {
	prefix *espalier.Prefix
	word   string
}

// mostPrefixes holds a beam of a hundred over a hundred words. Past it, the tree starts anew.
const mostPrefixes = 1 << 14

func (s *Server) nextWords(ctx context.Context, setup *Setup, r *request) (answer response, err error) {
	key := r.Key + "\n" + string(r.Options)
	tree, known := s.prefixes.get(key)
	switch {
	case r.Key == "" || r.inputs() > 0:
		in, err := s.input(setup, r)
		if err != nil {
			return answer, err
		}
		answer.Warnings = in.Warnings
		root, err := setup.Parser.Begin(ctx, in)
		if err != nil {
			return answer, err
		}
		tree = &prefixTree{root: root, after: map[extension]*espalier.Prefix{}}
		if r.Key != "" {
			s.prefixes.put(key, tree)
		}
	case !known:
		return response{Forgotten: true}, nil
	}
	next := make([][]nextWord, len(r.Prefixes))
	for i, words := range r.Prefixes {
		next[i], err = tree.nextWords(ctx, words)
		if err != nil {
			return answer, err
		}
	}
	answer.Next = next
	return answer, nil
}

func (t *prefixTree) nextWords(ctx context.Context, words []string) ([]nextWord, error) {
	prefix, err := t.find(ctx, words)
	if err != nil {
		return nil, err
	}
	ways, err := prefix.Next(ctx)
	next := make([]nextWord, len(ways))
	for i, way := range ways {
		next[i].Score = record.Score(way.Score)
		if !way.End {
			next[i].Word = &way.Word
		}
	}
	return next, err
}

func (t *prefixTree) find(ctx context.Context, words []string) (*espalier.Prefix, error) {
	t.lock.Lock()
	defer t.lock.Unlock()
	if len(t.after) > mostPrefixes {
		clear(t.after)
	}
	prefix := t.root
	for _, word := range words {
		step := extension{prefix: prefix, word: word}
		if t.after[step] == nil {
			longer, err := prefix.Extend(ctx, word)
			if err != nil {
				return nil, err
			}
			t.after[step] = longer
		}
		prefix = t.after[step]
	}
	return prefix, nil
}
