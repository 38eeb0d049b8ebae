package forest

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestValidate(t *testing.T) {
	validate := func(label int32, score float64, children ...Symbol) error {
		b := NewBuilder([]string{"a"}, []string{"S"})
		root := b.Node(label)
		b.Edge(root, Weight{Input: score}, children...)
		return b.Finish(root).Validate()
	}
	assert.NoError(t, validate(0, 0, Word(0)))
	assert.NoError(t, new(Forest).Validate())
	assert.ErrorContains(t, validate(0, 0, Word(1)), "word 1")
	assert.ErrorContains(t, validate(1, 0), "label 1")
	assert.ErrorContains(t, validate(-2, 0), "label -2")
	assert.ErrorContains(t, validate(0, math.Inf(1)), "finite")
	assert.ErrorContains(t, validate(0, 0, Adjoin, Word(0)), "Adjoin")
}
