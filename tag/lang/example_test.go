package lang_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/tag"
)

// Parsing is intersection: a sentence is grammatical if the resulting grammar is not empty.
func Example() {
	g, _, err := tag.Read(strings.NewReader("(S a)\n(S S* b)\n"), "ab.tag")
	if err != nil {
		log.Fatal(err)
	}
	binary, err := g.Lang().Binary()
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	for _, sentence := range []string{"a b", "b a"} {
		parses, err := binary.Intersect(ctx, lattice.FromWords(strings.Fields(sentence)))
		if err != nil {
			log.Fatal(err)
		}
		empty, err := parses.Empty(ctx)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(sentence, !empty)
	}
	// Output:
	// a b true
	// b a false
}
