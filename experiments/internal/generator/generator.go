// Package generator makes forests the way a sentence generator overgenerates
// (Langkilde 2000, "Forest-based statistical sentence generation"). It draws a
// meaning at random and offers every choice of synonym, article, number, tense,
// voice and constituent order for it, with no regard for agreement.
//
// Only integers are used, so a seed gives the same bytes on every machine.
package generator

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Forest returns the forest of a seed in the grammar notation, and the number
// of its nonterminals.
func Forest(seed uint64) (text string, nonterminals int) { return generate(seed, drawStyle) }

// VariedForest is like [Forest], with more kinds of realiser. Some of them give
// far fewer segments for the same number of states.
func VariedForest(seed uint64) (text string, nonterminals int) {
	return generate(seed, drawVariedStyle)
}

func generate(seed uint64, draw func(*rand.Rand) style) (text string, nonterminals int) {
	random := rand.New(rand.NewPCG(seed, 0))
	message := drawMessage(random)
	r := realiser{style: draw(random), packer: newPacker()}
	root := r.message(message)

	var out strings.Builder
	fmt.Fprintf(&out, "# Generated from seed %d. Ways to say:\n# %s\n", seed, message.gloss())
	return out.String() + r.write(root, random), len(r.reachable(root))
}
