package espalier_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/ngram"
)

func TestSlotsAreTheSameByEveryMethod(t *testing.T) {
	lm, _, err := ngram.Read(strings.NewReader(bigrams), "lm")
	require.NoError(t, err)
	for _, c := range []struct{ rules, sentence, slots string }{
		{"a b {t} c", "a b c", "t 1-2"},
		{"a (b c) {t}", "a B c", "t 1-3"},
		{`"a b" {t} {u} c`, "a b c", "t 0-2, u 0-2"},
		{"(a <x> {in} c) {out}; <x> = b {b} b", "a b b c", "b 1-2, in 1-3, out 0-4"},
		{"(a {t})+ b", "a a b", "t 0-1, t 1-2"},
		{"a+ {t} b", "a a b", "t 0-2"},
		{"((a b*) {t})+", "a b b a a b", "t 0-3, t 3-4, t 4-6"},
		{"a [b] {t} <NULL> {u} c", "a c", "t 1-1, u 1-1"},
		{"a b {t} c | (a b) {t} a", "a b a", "t 0-2"},
		{"a (/1/ b | /3/ b c) {t}", "a b c", "t 1-3"},
		{"/1/ (a b) {t} | /3/ a b {t}", "a b", "t 1-2"},
		{"(a <s> b) {t} | c", "a a c b b", "t 1-4, t 0-5"},
	} {
		g := grammarOf(t, "#JSGF V1.0; grammar g; public <s> = "+c.rules+";")
		words := strings.Fields(c.sentence)
		inputs := []espalier.Input{espalier.Sentence(words...), inputOf(t, "X -> '"+strings.Join(words, "' '")+"'")}
		for _, algorithm := range []espalier.Algorithm{"auto", "cky", "earley", "unfold", "head-corner"} {
			for i := range 4 {
				p := parserOf(t, g, []*ngram.Model{nil, lm}[i/2], espalier.Options{Algorithm: algorithm, FoldCase: true})
				result, err := p.Parse(t.Context(), inputs[i%2])
				require.NoError(t, err)
				var got []string
				for _, slot := range result.Best[0].Slots {
					require.Equal(t, words[slot.From:slot.To], slot.Words)
					got = append(got, fmt.Sprintf("%s %d-%d", slot.Tag, slot.From, slot.To))
				}
				require.Equal(t, c.slots, strings.Join(got, ", "), "%s by %s, case %d", c.rules, algorithm, i)
			}
		}
	}
}
