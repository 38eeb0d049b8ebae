package wer_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/espalier/espalier/wer"
)

func ExampleCount() {
	reference := strings.Fields("the knight rode to the sea")
	errors, err := wer.Count(context.Background(), reference, strings.Fields("The night rode to sea"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v: %d of %d\n", errors, errors.Total(), len(reference))
	// Output: {Substitutions:1 Deletions:1 Insertions:0}: 2 of 6
}
