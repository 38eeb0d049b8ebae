package lattice_test

import (
	"context"
	"fmt"
	"log"

	"github.com/espalier/espalier/lattice"
)

func ExampleBuilder() {
	var b lattice.Builder
	b.AddArc(0, 1, "recognise", -2)
	b.AddArc(1, 4, "speech", -1)
	b.AddArc(0, 2, "wreck", -1)
	b.AddArc(2, 3, "a", -1)
	b.AddArc(2, 3, "", -3)
	b.AddArc(3, 4, "beach", -2)
	b.SetFinal(4, 0)
	l, err := b.Finish()
	if err != nil {
		log.Fatal(err)
	}
	// Every query on a forest serves a lattice too.
	for path, err := range l.Forest().Derivations(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(path.Score(), path.Words())
	}
	// Output:
	// -3 [recognise speech]
	// -4 [wreck a beach]
	// -6 [wreck beach]
}
