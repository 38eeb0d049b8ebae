package semiring_test

import (
	"fmt"
	"math"

	"github.com/espalier/espalier/semiring"
)

func ExampleSemiring_Plus() {
	a, b := math.Log(0.2), math.Log(0.3)
	fmt.Printf("best %.1f\n", math.Exp(semiring.Viterbi.Plus(a, b)))
	fmt.Printf("sum %.1f\n", math.Exp(semiring.Log.Plus(a, b)))
	// Output:
	// best 0.3
	// sum 0.5
}
