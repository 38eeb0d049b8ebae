package experiments_test

import (
	"context"
	"fmt"
	"log"

	"github.com/espalier/espalier/experiments"
)

func ExampleSampleWER() {
	outcome, err := experiments.SampleWER(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, table := range outcome.Tables {
		fmt.Printf("%s: %d rows\n", table.Title, len(table.Rows))
	}
	// Output:
	// Word error rate (inputs: 6): 3 rows
	// Word errors of each input: 6 rows
	// Sentences wrong, before and after: 2 rows
}
