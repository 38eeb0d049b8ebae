package convert

import (
	"errors"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/lattice/format"
)

// CheckGrammar reports a grammar that a program put together wrongly.
func CheckGrammar(g *espalier.Grammar) error {
	if g == nil {
		return errors.New("there is no grammar")
	}
	// Only such a grammar has no sizes, and its one defect is the reason.
	if len(g.Sizes()) == 0 {
		return errors.New(g.Defects()[0])
	}
	return nil
}

// Check refuses options that contradict each other or would have no effect.
func (o Options) Check() error {
	writesRules := o.To == format.Forest || IsGrammar(o.To) && !isTAGForm(o.To)
	switch {
	case o.To == "":
		return errors.New("convert needs a format: give one with Options.To")
	case o.K < 0:
		return errors.New("Options.K cannot be negative")
	case (o.K > 0 || o.Unique) && !IsList(o.To):
		return errors.New("Options.K and Options.Unique are for Options.To=nbest and Options.To=text")
	case o.Beam != nil && !(*o.Beam >= 0):
		return errors.New("Options.Beam cannot be negative")
	case o.Sum && !o.RemoveEmpty && !o.Determinize && !o.Minimize:
		return errors.New("Options.Sum needs Options.RemoveEmpty, Options.Determinize or Options.Minimize")
	case o.Normalize && o.Push:
		return errors.New("Options.Normalize and Options.Push are two ways to make weights sum to 1; give one")
	case o.NLTK && !writesRules:
		return errors.New("Options.NLTK is for Options.To=cfg, reduced, binary, cnf and forest")
	}
	return nil
}
