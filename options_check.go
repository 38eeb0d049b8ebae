package espalier

import (
	"fmt"
	"math"
)

// OptionError says which field of [Options] cannot be used.
type OptionError struct {
	// Option is the field's name, such as "K".
	Option string
	// Problem goes on from that name, as in "cannot be negative".
	Problem string
}

func (e *OptionError) Error() string { return "Options." + e.Option + " " + e.Problem }

// largestFactor is far above any useful scale, penalty or cost, and far below where sums of scores would overflow.
const largestFactor = 1e9

// mostSamples are about a gigabyte of results for short sentences.
const mostSamples = 1_000_000

// allowedRange is a number among the options, and the values that it may have.
type allowedRange struct {
	option             string
	value, least, most float64
}

func (o *Options) ranges() []allowedRange {
	return []allowedRange{
		{option: "K", value: float64(o.K), most: math.Inf(1)},
		{option: "Sample", value: float64(o.Sample), most: mostSamples},
		{option: "Edits", value: float64(o.Edits), most: math.Inf(1)},
		{option: "Beam", value: valueOr(o.Beam, 0), most: math.Inf(1)},
		{option: "MaxGap", value: valueOr(o.MaxGap, 0), most: math.Inf(1)},
		{option: "BracketThreshold", value: valueOr(o.BracketThreshold, 0), most: 1},
		{option: "Effort", value: o.Effort, most: largestFactor},
		{option: "EditCost", value: valueOr(o.EditCost, 0), most: largestFactor},
		{option: "Fuzzy", value: o.Fuzzy, most: largestFactor},
		{option: "WordPenalty", value: o.WordPenalty, least: -largestFactor, most: largestFactor},
		{option: "GrammarScale", value: valueOr(o.GrammarScale, 1), least: -largestFactor, most: largestFactor},
		{option: "LMScale", value: valueOr(o.LMScale, 1), least: -largestFactor, most: largestFactor},
	}
}

func (r allowedRange) check() error {
	switch {
	case r.least <= r.value && r.value <= r.most:
		return nil
	case r.least == 0 && r.value < 0:
		return &OptionError{Option: r.option, Problem: "cannot be negative"}
	}
	problem := fmt.Sprintf("must be a number between %g and %g, not %v", r.least, r.most, r.value)
	return &OptionError{Option: r.option, Problem: problem}
}

func (o *Options) validate(g *Grammar) error {
	for _, r := range o.ranges() {
		if err := r.check(); err != nil {
			return err
		}
	}
	if err := o.validateSample(); err != nil {
		return err
	}
	if o.Exact && o.Beam != nil {
		return &OptionError{Option: "Beam", Problem: "makes a result approximate, which Options.Exact forbids; choose one"}
	}
	if o.Spaces != "" && o.Spaces != SpacesOptional && o.Spaces != SpacesRequired {
		return &OptionError{Option: "Spaces", Problem: fmt.Sprintf("cannot be %q; choose optional or required", o.Spaces)}
	}
	if o.Fuzzy > 0 && (o.Edits > 0 || o.Prefix) {
		const problem = "edits letters or phones, and Options.Edits and Options.Prefix whole words; choose one"
		return &OptionError{Option: "Fuzzy", Problem: problem}
	}
	if err := o.validateDecoding(g); err != nil {
		return err
	}
	return o.validateAlgorithm(g)
}

func (o *Options) validateAlgorithm(g *Grammar) error {
	problem := fmt.Sprintf("cannot be %q; choose auto, cky, earley, unfold or head-corner", o.Algorithm)
	switch o.Algorithm {
	case "", Auto, Unfold:
		return nil
	case CKY, Earley, HeadCorner:
		if g != nil && (g.CFG != nil || g.Extended != nil) {
			return nil
		}
		problem = string(o.Algorithm) + " is for context-free grammars; with this model use auto or unfold"
	}
	return &OptionError{Option: "Algorithm", Problem: problem}
}
