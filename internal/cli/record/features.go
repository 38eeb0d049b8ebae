package record

import (
	"errors"
	"math"

	"github.com/espalier/espalier"
)

// Features are the parts of a score before any scale.
type Features struct {
	Input   Score `json:"input"`
	Grammar Score `json:"grammar"`
	LM      Score `json:"lm"`
	Length  int   `json:"length"`
}

// AddFeatures gives each candidate the features of the one that it was made from.
func (r *Record) AddFeatures(p *espalier.Parser, result espalier.Result) error {
	for i, c := range result.Best {
		f := p.Features(c)
		if math.IsNaN(f.Grammar) {
			return errors.New("at --grammar-scale 0 the grammar's feature is not known; give a small scale")
		}
		r.Best[i].Features = &Features{
			Input: Score(f.Input), Grammar: Score(f.Grammar), LM: Score(f.NGram), Length: f.Length,
		}
	}
	return nil
}
