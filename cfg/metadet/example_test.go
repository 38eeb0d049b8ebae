package metadet_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/espalier/espalier/cfg/metadet"
)

func Example() {
	const source = `
%grammar Pairs
S -> 'a' S 'b' | 'a' 'b'
%language Pairs+ 'end'
`
	a, _, err := metadet.Read(strings.NewReader(source), "pairs.mda")
	if err != nil {
		log.Fatal(err)
	}
	r := a.NewRecognizer(context.Background())
	for _, word := range strings.Fields("a b end") {
		if _, err := r.Feed(word); err != nil {
			log.Fatal(err)
		}
		fmt.Println(word, r.Accepted())
	}
	// Output:
	// a false
	// b false
	// end true
}
