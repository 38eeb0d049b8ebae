package espalier_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/lattice/format"
)

func ExampleParser_Begin() {
	ctx := context.Background()
	const forest = "S -> 'the' N | 'the' N 'barks' [.5]\nN -> 'dog' [.8] | 'hound' [.2]"
	parser, err := espalier.NewParser(nil, nil, espalier.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for entry := range espalier.ReadInputs(strings.NewReader(forest), "example", format.Options{}) {
		input, err := entry.Load()
		if err != nil {
			log.Fatal(err)
		}
		prefix, err := parser.Begin(ctx, input)
		if err != nil {
			log.Fatal(err)
		}
		prefix, err = prefix.Extend(ctx, "the", "dog")
		if err != nil {
			log.Fatal(err)
		}
		next, err := prefix.Next(ctx)
		if err != nil {
			log.Fatal(err)
		}
		for _, way := range next {
			fmt.Printf("%q %v %.3f\n", way.Word, way.End, way.Score)
		}
	}
	// Output:
	// "" true -0.223
	// "barks" false -0.916
}
