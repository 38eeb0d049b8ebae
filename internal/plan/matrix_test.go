package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/espalier/espalier/internal/plan"
)

func TestMatrixWithoutGrammar(t *testing.T) {
	for _, c := range []struct {
		model plan.Model
		goal  plan.Goal
		want  plan.Method
	}{
		{plan.Model{}, plan.Best, plan.Greedy},
		{plan.Model{}, plan.Whole, plan.StandIn},
		{plan.Model{NGram: true}, plan.Best, plan.Decode},
		{plan.Model{Lexicon: true}, plan.Best, plan.Decode},
		{plan.Model{NGram: true}, plan.Sums, plan.StandIn},
	} {
		steps := plan.For(c.model, plan.Input{Kind: plan.Matrix}, plan.Question{Goal: c.goal}).Steps
		assert.Equal(t, c.want, steps[0].Method)
	}
}
