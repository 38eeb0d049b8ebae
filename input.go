package espalier

import (
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/solve"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
)

// Input is a weighted set of candidate strings: a lattice, a forest without cycles, or a CTC matrix.
type Input = format.Input

// Sentence returns the input whose only candidate is words.
func Sentence(words ...string) Input { return Input{Lattice: lattice.FromWords(words)} }

// ReadInputs yields the inputs of a file in any format, as [format.Read] does.
// It also reads forests in the grammar notation.
func ReadInputs(r io.Reader, name string, o format.Options) iter.Seq[format.Entry] {
	if o.ReadForest == nil {
		o.ReadForest = func(r io.Reader, name string) (Input, error) { return readForest(r, name, o.Ignore) }
	}
	return format.Read(r, name, o)
}

func readForest(r io.Reader, name string, ignore []string) (Input, error) {
	g, warnings, err := cfg.Read(r, name)
	if err != nil {
		return Input{}, err
	}
	if len(ignore) > 0 {
		for i, rule := range g.Rules {
			g.Rules[i].RHS = slices.DeleteFunc(rule.RHS, func(s forest.Symbol) bool {
				return s.IsWord() && slices.Contains(ignore, g.Words[s.WordIndex()])
			})
		}
	}
	f := g.Forest()
	// A forest that lost no rule and has no cycle has nothing to report.
	if f.Cyclic() || f.NumEdges() < len(g.Rules) {
		if err := nonrec.Validate(g); err != nil {
			return Input{}, &text.Error{File: name, Cause: err.Error()}
		}
		for _, defect := range g.Defects() {
			warnings = append(warnings, name+": "+defect)
		}
	}
	return Input{Forest: f, Warnings: warnings}, nil
}

// admit guards the engines against inputs that programs put together wrongly.
func (p *Parser) admit(in Input) error {
	switch {
	case p.grammar == nil && (p.options.Edits > 0 || p.options.Prefix):
		return errors.New("there is no grammar to repair the input by, which Options.Edits and Options.Prefix need")
	case p.grammar == nil && p.options.Fuzzy > 0:
		return errors.New("there is no grammar to match the input to, which Options.Fuzzy needs")
	case in.Matrix != nil && in.Lattice == nil && in.Forest == nil:
		return p.admitMatrix(in.Matrix)
	case (in.Lattice == nil) == (in.Forest == nil) || in.Matrix != nil:
		return errors.New("an input must have either a lattice or a forest, or else a matrix")
	case in.Lattice != nil:
		return in.Lattice.Validate()
	}
	if err := in.Forest.Validate(); err != nil {
		return err
	}
	switch {
	case p.grammar == nil && p.lm == nil && !p.options.InputTree:
		// Any forest can be described, but not any can be intersected with a model.
	case in.Forest.Adjoins():
		return errors.New("a forest of TAG derivations cannot be an input, because it is not context-free")
	case in.Forest.Cyclic():
		return &nonrec.RecursionError{Cycle: in.Forest.Cycle()}
	}
	return nil
}

func (p *Parser) admitMatrix(m *ctc.Matrix) error {
	switch {
	case m.Alphabet() == nil:
		return errors.New("a matrix must be made by ctc.New or ctc.Read")
	case p.options.Edits > 0 || p.options.Prefix:
		return errors.New("Options.Edits and Options.Prefix are for inputs that have words, and a matrix has none; " +
			"leave them out, or convert it to a lattice first")
	case p.options.Fuzzy > 0:
		return errors.New("a matrix is always matched by its labels, with its own scores; leave out Options.Fuzzy")
	}
	return nil
}

// usedWords returns the words that are on some arc or edge, in the order of the table.
func usedWords(in Input) []string {
	words := solve.WordsOf(in)
	used := make([]bool, len(words))
	if f := in.Forest; f != nil {
		for edge := range int32(f.NumEdges()) {
			for _, child := range f.Children(edge) {
				if child.IsWord() {
					used[child.WordIndex()] = true
				}
			}
		}
	} else if in.Lattice != nil {
		for _, arc := range in.Lattice.Arcs {
			if arc.Label != lattice.Empty {
				used[arc.Label] = true
			}
		}
	}
	var found []string
	for i, word := range words {
		if used[i] {
			found = append(found, word)
		}
	}
	return found
}
