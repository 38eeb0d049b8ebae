package nonrec

import (
	"context"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/ngram"
	"github.com/espalier/espalier/nonrec/internal/rescore"
)

// RescoreOptions says what [Rescore] must find.
type RescoreOptions struct {
	Scale  float64 // multiplies the model's scores; usually 1, and 0 ignores the model
	K      int     // the number of best derivations wanted; at least one is found
	Unique bool    // K counts distinct sentences
	Total  bool    // also sum the weights of all derivations
	Whole  bool    // keep every derivation
	Exact  bool    // past the work budget, return an error instead of pruning
	Effort float64 // multiplies the work budget; 0 means 1
}

// Rescored is the result of [Rescore].
type Rescored struct {
	// Forest holds at least the derivations asked for, with the input's labels,
	// words and weights, and with the scaled model score added to Weight.Model.
	Forest *forest.Forest
	// Exact is false if the work budget ran out. Every score in Forest is still
	// right, but derivations may be missing, and Total may be only a lower bound.
	Exact bool
	// Total is the log of the summed weights of all derivations, if it was asked for.
	Total float64
	// Items counts the triples of a node and two states of the model that were stored.
	Items int
}

// Rescore adds o.Scale * ln P(words </s> | <s>) to every derivation of an
// acyclic forest. Words that the model lacks are scored as <unk>.
func Rescore(ctx context.Context, f *forest.Forest, m *ngram.Model, o RescoreOptions) (Rescored, error) {
	options := rescore.Options{Scale: o.Scale, K: o.K, Unique: o.Unique, Total: o.Total, Whole: o.Whole, Exact: o.Exact}
	result, err := rescore.Run(ctx, f, backoff.Of(m), options, budget.Scale(budget.Rescore, o.Effort))
	return Rescored{Forest: result.Forest, Exact: result.Exact, Total: result.Total, Items: result.Items}, err
}
