package cfg_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/lattice"
)

func Example() {
	var b cfg.Builder
	b.Add("S", math.Log(0.5), b.Word("a"), b.Name("S"), b.Word("b"))
	b.Add("S", math.Log(0.5))
	g, err := b.Grammar()
	if err != nil {
		log.Fatal(err)
	}
	input := lattice.FromWords([]string{"a", "a", "b", "b"})
	total, err := cfg.Compile(g).Total(context.Background(), input, cfg.Auto)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", math.Exp(total))
	// Output: 0.125
}

func ExampleBuilder_Forest() {
	var b cfg.Builder
	b.Add("S", 0, b.Word("the"), b.Name("Noun"), b.Word("sleeps"))
	b.Add("Noun", -2, b.Word("cap"))
	b.Add("Noun", -1, b.Word("cat"))
	candidates, err := b.Forest()
	if err != nil {
		log.Fatal(err)
	}
	best, err := candidates.Best(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(best.Words())
	// Output: [the cat sleeps]
}
