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

// Shape is how a forest writes a sequence of nodes. It changes neither the strings nor the unfolded states.
type Shape int

// The shapes.
const (
	// Paired has two nodes in a sequence, so that longer ones share their tails.
	Paired Shape = iota
	// Flat has any number.
	Flat
)

// Forest returns the forest of a seed in the grammar notation, and the number
// of its nonterminals.
func Forest(seed uint64, shape Shape) (text string, nonterminals int) {
	random := rand.New(rand.NewPCG(seed, 0))
	message := drawMessage(random)
	r := realiser{style: drawStyle(random), packer: newPacker(shape)}
	root := r.message(message)

	var out strings.Builder
	fmt.Fprintf(&out, "# Generated from seed %d. Ways to say:\n# %s\n", seed, message.gloss())
	return out.String() + r.write(root, random), len(r.reachable(root))
}
