// Package arpatest makes random back-off models for tests, and scores with
// them by the definition.
package arpatest

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Model maps n-grams, with spaces between their words, to decimal logarithms.
type Model struct {
	Order         int
	Prob, Backoff map[string]float64
}

// Random returns a model over words, <s>, </s> and <unk>. Nothing is
// normalised: backing off often beats a listed n-gram, and many contexts,
// suffixes and back-off weights are missing.
func Random(rng *rand.Rand, words []string) Model {
	m := Model{Order: 1 + rng.IntN(5), Prob: map[string]float64{}, Backoff: map[string]float64{}}
	words = slices.Concat(words, []string{"<unk>", "</s>", "<s>"})
	add := func(gram []string) {
		key := strings.Join(gram, " ")
		m.Prob[key] = -float64(rng.IntN(4000)) / 1000
		if len(gram) < m.Order && rng.IntN(4) > 0 {
			m.Backoff[key] = float64(500-rng.IntN(2000)) / 1000
		}
	}
	for i := range words {
		add(words[i : i+1])
	}
	for range rng.IntN(40 * m.Order) {
		gram := make([]string, 1+rng.IntN(m.Order))
		for i := range gram {
			gram[i] = words[rng.IntN(1+rng.IntN(len(words)))]
		}
		if rng.IntN(6) == 0 {
			gram[0] = "<s>"
		}
		add(gram)
	}
	return m
}

// ARPA writes the model, with each section in a random sequence.
func (m Model) ARPA(rng *rand.Rand) string {
	grams := slices.Sorted(maps.Keys(m.Prob))
	rng.Shuffle(len(grams), func(i, j int) { grams[i], grams[j] = grams[j], grams[i] })
	var header, body strings.Builder
	for order := 1; order <= m.Order; order++ {
		fmt.Fprintf(&body, "\n\\%d-grams:\n", order)
		count := 0
		for _, gram := range grams {
			if strings.Count(gram, " ") != order-1 {
				continue
			}
			count++
			fmt.Fprintf(&body, "%v\t%s", m.Prob[gram], gram)
			if weight, ok := m.Backoff[gram]; ok {
				fmt.Fprintf(&body, "\t%v", weight)
			}
			body.WriteByte('\n')
		}
		fmt.Fprintf(&header, "ngram %d=%d\n", order, count)
	}
	return "\\data\\\n" + header.String() + body.String() + "\n\\end\\\n"
}

// Word returns ln P(the last word | those before it).
func (m Model) Word(words []string) float64 {
	if prob, ok := m.Prob[strings.Join(words, " ")]; ok {
		return prob * math.Ln10
	}
	return m.Backoff[strings.Join(words[:len(words)-1], " ")]*math.Ln10 + m.Word(words[1:])
}

// Sentence returns ln P(words </s> | <s>).
func (m Model) Sentence(words []string) (score float64) {
	history := []string{"<s>"}
	for _, word := range slices.Concat(words, []string{"</s>"}) {
		if _, ok := m.Prob[word]; !ok {
			word = "<unk>"
		}
		history = append(history, word)
		score += m.Word(history[max(0, len(history)-m.Order):])
		if word == "</s>" {
			history = nil
		}
	}
	return score
}
