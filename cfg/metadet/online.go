package metadet

import (
	"context"

	"github.com/espalier/espalier/internal/engine/budget"
)

// Recognition is the verdict on one sentence.
type Recognition struct {
	Accepted bool
	// Prefix is the number of words at the start that can begin a sentence.
	// Unless that is all of them, it is the index of the first wrong word.
	Prefix int
	Items  int
}

// Recognize runs a [Recognizer] over words, in linear time and with no forest.
func (a *Automaton) Recognize(ctx context.Context, words []string) (Recognition, error) {
	r := a.NewRecognizer(ctx)
	prefix := 0
	for ; prefix < len(words); prefix++ {
		if ok, err := r.Feed(words[prefix]); err != nil {
			return Recognition{}, err
		} else if !ok {
			break
		}
	}
	return Recognition{Accepted: prefix == len(words) && r.Accepted(), Prefix: prefix, Items: r.items}, r.err
}

// Recognizer is the on-line algorithm of section 7. It takes a sentence word by
// word in amortised constant time each, and holds only the stacks that are still
// alive. It is not safe for concurrent use.
type Recognizer struct {
	simulation
	err error
}

// NewRecognizer starts a sentence. The context limits all later calls.
func (a *Automaton) NewRecognizer(ctx context.Context) (r *Recognizer) {
	r = &Recognizer{simulation: a.newSimulation(ctx)}
	defer budget.Recover(&r.err)
	r.begin()
	return r
}

// Feed reads the next word if some sentence goes on with it: the correct-prefix
// property. If none does, it reports false and nothing changes. An error is final.
func (r *Recognizer) Feed(word string) (ok bool, err error) {
	if r.err == nil {
		ok = r.feed(word)
	}
	return ok, r.err
}

func (r *Recognizer) feed(word string) bool {
	defer budget.Recover(&r.err)
	terminal := r.automaton.words.Lookup(word)
	if !r.canRead(terminal) {
		return false
	}
	r.read(terminal)
	return true
}

// Accepted reports whether the words read so far are a sentence.
func (r *Recognizer) Accepted() bool { return r.err == nil && r.accepted }
