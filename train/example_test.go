package train_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/train"
)

func ExampleFromTrees() {
	const treebank = "(S (NP-SBJ dogs) (VP bark)) (S (NP cats) (VP bark))"
	trees, _, err := train.ReadTrees(strings.NewReader(treebank), "pets.ptb")
	if err != nil {
		log.Fatal(err)
	}
	g, err := train.FromTrees(context.Background(), trees, train.TreeOptions{StripFunctions: true})
	if err != nil {
		log.Fatal(err)
	}
	if err := g.WritePCFG(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// %start S
	// S -> NP VP [1]
	// NP -> 'dogs' [0.5]
	// NP -> 'cats' [0.5]
	// VP -> 'bark' [1]
}

func ExampleEM() {
	g, err := espalier.ReadGrammar(strings.NewReader("S -> 'a' S [0.5] | 'a' [0.5]"), "a.pcfg", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	inputs := []espalier.Input{espalier.Sentence("a", "a", "a", "a")}
	trained, _, err := train.EM(context.Background(), g, inputs, train.EMOptions{
		Iterations: 2,
		Progress:   func(iteration int, logLikelihood float64) { fmt.Printf("%d: %.2f\n", iteration, logLikelihood) },
	})
	if err != nil {
		log.Fatal(err)
	}
	if err := trained.WritePCFG(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1: -2.77
	// 2: -2.25
	// %start S
	// S -> 'a' S [0.75]
	// S -> 'a' [0.25]
}
