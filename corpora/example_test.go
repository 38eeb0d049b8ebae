package corpora_test

import (
	"fmt"
	"log"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/corpora"
)

func ExampleFS() {
	file, err := corpora.FS().Open("english/grammar.pcfg")
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	g, err := espalier.ReadGrammar(file, "grammar.pcfg", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.CFG.Names[g.CFG.Start])
	// Output: S
}
