package forest_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/espalier/espalier/forest"
)

func Example() {
	b := forest.NewBuilder([]string{"dogs", "bark", "sleep"}, []string{"S", "V"})
	sentence, verb := b.Node(0), b.Node(1)
	b.Edge(sentence, forest.Weight{}, forest.Word(0), verb)
	b.Edge(verb, forest.Weight{Input: math.Log(0.25)}, forest.Word(1))
	b.Edge(verb, forest.Weight{Input: math.Log(0.75)}, forest.Word(2))
	f := b.Finish(sentence)
	if err := f.Validate(); err != nil {
		log.Fatal(err)
	}
	for d, err := range f.Derivations(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.2f %v\n", math.Exp(d.Score()), d.Tree())
	}
	// Output:
	// 0.75 (S dogs (V sleep))
	// 0.25 (S dogs (V bark))
}
