package plan_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/plan"
)

// describe gives budgets in millions, and marks with ? a step whose unproved answer is not the last word.
func describe(steps []plan.Step) string {
	var parts []string
	for _, step := range steps {
		part := string(step.Method)
		if step.Work != budget.Unlimited {
			part += fmt.Sprintf(":%g", float64(step.Work)/1e6)
		}
		if !step.Settle {
			part += "?"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

func withNGram(m plan.Model) plan.Model {
	m.NGram = true
	return m
}

func TestPlans(t *testing.T) {
	type q = plan.Question
	var (
		none       = plan.Model{}
		treebank   = plan.Model{Grammar: true, Plain: true, Bounded: true, Weighted: true, PhraseRules: 5000}
		written    = plan.Model{Grammar: true, Plain: true, Bounded: true, Weighted: true, PhraseRules: 100}
		unweighted = plan.Model{Grammar: true, Plain: true, Bounded: true, PhraseRules: 100}
		tag        = plan.Model{Grammar: true}

		lattice = plan.Input{}
		loop    = plan.Input{Cyclic: true}
		tiny    = plan.Input{Kind: plan.Forest, States: 64}
		modest  = plan.Input{Kind: plan.Forest, States: 1500}
		large   = plan.Input{Kind: plan.Forest, States: 10_000}
		huge    = plan.Input{Kind: plan.Forest, States: 1e30}
	)
	for _, c := range []struct {
		name        string
		model       plan.Model
		input       plan.Input
		question    q
		steps, sums string
		refuses     bool
	}{
		{"no model", none, huge, q{}, "input", "", false},
		{"no model, unfolded", none, huge, q{Algorithm: plan.ByUnfolding}, "unfold", "", false},

		{"best path", treebank, lattice, q{}, "bounded:600 bounded", "", false},
		{"best path, less effort", treebank, lattice, q{Effort: 0.5}, "bounded:300 bounded", "", false},
		{"best path, exact", treebank, lattice, q{Exact: true}, "bounded:9600", "", false},
		{"best path, TAG", tag, lattice, q{}, "bounded", "", false},
		{"prefix weight", treebank, plan.Input{Prefix: true}, q{Total: true}, "complete", "", false},
		{"gap, n-gram", withNGram(treebank), plan.Input{AnyWord: true}, q{}, "refine:75 expand", "", false},
		{"gap, n-gram, total", withNGram(treebank), plan.Input{AnyWord: true}, q{Total: true}, "expand", "", false},
		{"check", treebank, lattice, q{Goal: plan.Verdict}, "recognize", "", false},
		{"intersect", treebank, lattice, q{Goal: plan.Whole}, "chart", "", false},
		{"samples", treebank, lattice, q{Goal: plan.Whole, Samples: 5}, "sample", "inside", false},
		{"samples, TAG", tag, lattice, q{Goal: plan.Whole, Samples: 5}, "chart", "", false},
		{"total", treebank, lattice, q{Total: true}, "bounded:600 bounded", "inside", false},
		{"total alone", treebank, lattice, q{Goal: plan.Sums, Total: true}, "inside", "", false},
		{"total of a loop", treebank, loop, q{Total: true}, "chart", "", false},
		{"total, TAG", tag, lattice, q{Total: true}, "chart", "", false},
		{"count without weights", unweighted, lattice, q{Count: true}, "chart", "", false},

		{"tiny forest", treebank, tiny, q{}, "minimize", "", false},
		{"tiny forest, derivations", treebank, tiny, q{K: 2}, "unfold", "", false},
		{"tiny forest, sentences", treebank, tiny, q{K: 2, Unique: true}, "minimize", "", false},
		{"forest by CKY", treebank, huge, q{Algorithm: plan.ByCKY}, "segments", "", false},
		{"forest by head corners", treebank, huge, q{Algorithm: plan.ByHeadCorner}, "minimize", "", false},
		{"forest, treebank", treebank, modest, q{}, "search", "", false},
		{"forest, TAG", tag, modest, q{}, "search", "", false},
		{"modest forest", written, modest, q{}, "segments:3.75? minimize:600? segments:15? search", "", false},
		{"modest forest, no weights", unweighted, modest, q{}, "segments:15? search? minimize:600?", "", false},
		{"large forest", written, large, q{}, "segments:15? search? minimize:600?", "", false},
		{"huge forest", written, huge, q{}, "segments:15? search", "", false},
		{"huge forest, more effort", written, huge, q{Effort: 4}, "segments:60? search", "", false},
		{"huge forest, exact", written, huge, q{Exact: true}, "segments:300? search", "", false},
		{"forest total", treebank, huge, q{Total: true}, "search", "heaviest:45?", false},
		{"forest count", treebank, huge, q{Count: true}, "unfold:300? search", "", false},
		{"forest total, TAG", tag, huge, q{Total: true}, "unfold:300? search", "", false},
		{"forest count, exact", written, huge, q{Count: true, Exact: true}, "segments:300? unfold:300?", "", true},
		{"whole forest", written, modest, q{Goal: plan.Whole}, "segments:3.75? unfold:300? segments:300?", "", true},

		{"matrix", written, plan.Input{Kind: plan.Matrix}, q{}, "units:400?", "forward:400? likely", false},
		{"matrix, whole", tag, plan.Input{Kind: plan.Matrix}, q{Goal: plan.Whole}, "spell:300?", "", true},
		{"fuzzy", plan.Model{Grammar: true, Fuzzy: true}, lattice, q{Exact: true}, "units:6400?", "likely", false},
		{"long lattice", plan.Model{Grammar: true, Regular: true}, lattice, q{Total: true},
			"thin:300? chart", "forward:300? chart", false},

		{"n-grams, lattice", withNGram(treebank), lattice, q{}, "expand", "", false},
		{"n-grams, forest", withNGram(none), huge, q{}, "ngram", "", false},
		{"n-grams, whole forest", withNGram(none), huge, q{Goal: plan.Whole}, "expand", "", false},
		{"n-grams, written grammar", withNGram(written), huge, q{}, "segments+ngram expand", "", false},
		{"n-grams, treebank", withNGram(treebank), huge, q{}, "expand", "", false},
	} {
		p := plan.For(c.model, c.input, c.question)
		assert.Equal(t, c.steps, describe(p.Steps), c.name)
		assert.Equal(t, c.sums, describe(p.Sums), c.name)
		assert.Equal(t, c.refuses, p.Refusal != "", c.name)
	}
}
