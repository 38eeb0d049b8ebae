package espalier

import (
	"context"
	"fmt"
	"sync"

	"github.com/espalier/espalier/internal/engine/brackets"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text/treebank"
)

// Decoding chooses the tree that a candidate shows. Its words and scores are those of its derivation in any case.
type Decoding string

// The decodings. The empty string means ByDerivation.
const (
	// ByDerivation shows the derivation's own tree.
	ByDerivation Decoding = "derivation"
	// ByBrackets shows the tree, in the treebank's labels, whose brackets have the highest summed posterior
	// given the words, less a threshold each. It needs a CFG, and makes K count distinct sentences.
	ByBrackets Decoding = "brackets"
)

// DefaultBracketThreshold suits a parser whose F1 is near 80%: a bracket
// raises the expected F1 if its posterior is above half of that.
const DefaultBracketThreshold = 0.4

func (o *Options) validateDecoding(g *Grammar) error {
	switch {
	case o.Decode == "" || o.Decode == ByDerivation:
		return nil
	case o.Decode != ByBrackets:
		return &OptionError{Option: "Decode", Problem: fmt.Sprintf("cannot be %q; choose derivation or brackets", o.Decode)}
	case g == nil || g.CFG == nil:
		return &OptionError{Option: "Decode", Problem: "brackets needs a grammar of plain context-free rules"}
	}
	return nil
}

// treeForms has what turns derivations into a treebank's trees. Each part is built when it is first needed.
type treeForms struct {
	labels  func() *treebank.Labels
	decoder func() *brackets.Decoder
}

func newTreeForms(g *Grammar) (forms treeForms) {
	forms.labels = sync.OnceValue(func() *treebank.Labels {
		if g == nil || g.CFG == nil {
			return treebank.NewLabels(nil, nil)
		}
		return treebank.NewLabels(g.CFG.Names, g.CFG.Treebank.Labels)
	})
	forms.decoder = sync.OnceValue(func() *brackets.Decoder { return brackets.NewDecoder(g.CFG, forms.labels().Of) })
	return forms
}

// reshapeTree applies Options.Decode and Options.TreebankLabels.
func (j *job) reshapeTree(ctx context.Context, c *Candidate) (err error) {
	byBrackets := j.options.Decode == ByBrackets
	if !byBrackets || len(c.Words) == 0 {
		if c.Tree != nil && (byBrackets || j.options.TreebankLabels) {
			c.Tree = j.trees.labels().Restore(c.Tree)
		}
		return nil
	}
	phrases, err := j.solver.Phrases(ctx, c.Words)
	if err != nil {
		return err
	}
	defer budget.Recover(&err)
	threshold := valueOr(j.options.BracketThreshold, DefaultBracketThreshold)
	c.Tree = j.trees.decoder().Tree(budget.NewMeter(ctx), c.Words, phrases, threshold)
	return nil
}
