package convert

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/tag"
)

// The forms of a grammar.
const (
	CFG        format.Format = "cfg"
	Binary     format.Format = "binary"
	CNF        format.Format = "cnf"
	Reduced    format.Format = "reduced"
	TAG        format.Format = "tag"
	Lang       format.Format = "lang"
	LangBinary format.Format = "lang-binary"
)

// IsGrammar reports whether a format is a form of grammar.
func IsGrammar(to format.Format) bool {
	return isTAGForm(to) || to == CFG || to == Binary || to == CNF || to == Reduced
}

func isTAGForm(to format.Format) bool { return to == TAG || to == Lang || to == LangBinary }

// WriteGrammar converts a grammar of any kind.
func (w *Writer) WriteGrammar(ctx context.Context, id string, g *espalier.Grammar) error {
	if g.TAG != nil {
		staysTAG := isTAGForm(w.To) || w.To == Binary || w.To == Reduced
		switch {
		case staysTAG && w.Normalize:
			return errors.New("Options.Normalize is for context-free rules; " +
				"Options.Push makes a TAG's derivations sum to 1")
		case staysTAG && w.To != Reduced && !w.Push && !w.simplifies():
			return w.writeTAG(g.TAG)
		}
		switch w.To {
		case Binary:
			w = w.withFormat(LangBinary)
		case Reduced:
			w = w.withFormat(TAG)
		}
		return w.WriteInput(ctx, id, espalier.Input{Forest: g.TAG.Forest()})
	}
	plain, err := Plain(ctx, g)
	switch {
	case err != nil:
		return err
	case IsGrammar(w.To) && !w.simplifies():
		return w.writeForm(ctx, plain)
	}
	return w.WriteInput(ctx, id, espalier.Input{Forest: plain.Forest()})
}

func (w *Writer) withFormat(to format.Format) *Writer {
	other := *w
	other.To = to
	return &other
}

// Plain returns a grammar as plain context-free rules with the same sentences and scores.
func Plain(ctx context.Context, g *espalier.Grammar) (*cfg.Grammar, error) {
	var f *forest.Forest
	switch {
	case g.CFG != nil:
		return g.CFG, nil
	case g.Extended != nil:
		expanded, err := g.Extended.Expand(ctx)
		if err != nil {
			return nil, err
		}
		// The user's names stay, and the helpers get ones that NLTK reads.
		renamed, own := *expanded, len(g.Extended.Names())
		renamed.Names = slices.Concat(expanded.Names[:own], notation.NLTKNames(expanded.Names)[own:])
		return &renamed, nil
	case g.TAG != nil:
		f = g.TAG.Forest()
	default:
		anything := &lattice.Lattice{Words: g.Automaton.Vocabulary(), Final: []float64{0}}
		for label := range int32(len(anything.Words)) {
			anything.Arcs = append(anything.Arcs, lattice.Arc{Label: label})
		}
		var err error
		f, _, err = g.Automaton.Intersect(ctx, anything)
		if err != nil {
			return nil, err
		}
	}
	if f.Adjoins() {
		return nil, errAdjoins
	}
	return cfg.FromForest(f), nil
}

func (w *Writer) writeForestAsGrammar(ctx context.Context, f *forest.Forest) (err error) {
	if !f.Adjoins() {
		return w.writeForm(ctx, cfg.FromForest(f))
	}
	if !isTAGForm(w.To) {
		return errAdjoins
	}
	if w.Push {
		f, _, err = push(ctx, f)
		if err != nil {
			return err
		}
	}
	return w.writeForestAsTAG(ctx, f)
}

func (w *Writer) writeForestAsTAG(ctx context.Context, f *forest.Forest) error {
	g, err := tag.FromForest(ctx, f)
	if err != nil {
		return err
	}
	return w.writeTAG(g)
}

func (w *Writer) writeTAG(g *tag.Grammar) error {
	switch w.To {
	case TAG:
		return g.Write(w.out)
	case Lang:
		return g.Lang().Write(w.out)
	}
	binary, err := g.Lang().Binary()
	if err != nil {
		return err
	}
	return binary.Grammar().Write(w.out)
}

// writeForm reweighs a plain grammar and puts it in the form asked for.
func (w *Writer) writeForm(ctx context.Context, g *cfg.Grammar) (err error) {
	if w.To == Reduced || w.To == CNF {
		g = g.Reduce()
	}
	if w.Normalize {
		g = g.Normalize()
	}
	if w.Push {
		pushed, _, err := push(ctx, g.Forest())
		if err != nil {
			return err
		}
		g = cfg.FromForest(pushed)
	}
	switch {
	case isTAGForm(w.To):
		return w.writeForestAsTAG(ctx, g.Forest())
	case w.To == Binary:
		g = g.Binary()
	case w.To == CNF:
		g, err = w.chomsky(ctx, g)
		if err != nil {
			return err
		}
	}
	return w.writeCFG(g)
}

// chomsky keeps a PCFG a PCFG. Removing empty rules moves weight between
// nonterminals; if the sentences sum to 1, pushing moves it back and changes none of them.
func (w *Writer) chomsky(ctx context.Context, g *cfg.Grammar) (*cfg.Grammar, error) {
	normal, err := g.Chomsky(ctx)
	if err != nil || !SumsToOne(g, Rounding) || SumsToOne(normal, Rounding) {
		return normal, err
	}
	pushed, total, err := push(ctx, normal.Forest())
	// Newton's method finds only half the digits of a total that is about to diverge.
	const accuracy = 1e-6
	if errors.Is(err, errDiverges) || err == nil && math.Abs(total) > accuracy {
		return normal, nil
	} else if err != nil {
		return nil, err
	}
	return cfg.FromForest(pushed), nil
}

func (w *Writer) writeCFG(g *cfg.Grammar) error {
	weighted := isWeighted(g) || w.Normalize || w.Push
	isPCFG := weighted && SumsToOne(g, nltkTolerance)
	if w.NLTK {
		if err := checkForNLTK(g, weighted && !isPCFG); err != nil {
			return err
		}
		renamed := *g
		renamed.Names = notation.NLTKNames(g.Names)
		g = &renamed
	}
	if isPCFG {
		return g.WritePCFG(w.out)
	}
	return g.Write(w.out)
}

func checkForNLTK(g *cfg.Grammar, improper bool) error {
	switch {
	case len(g.Rules) == 0:
		return errors.New("NLTK cannot read a grammar without rules")
	case improper:
		return errors.New("NLTK needs each nonterminal's weights to sum to 1; " +
			"add Options.Push, which keeps the order of parses, or Options.Normalize")
	}
	for _, rule := range g.Rules {
		if math.Exp(rule.Score) < math.SmallestNonzeroFloat64 {
			return fmt.Errorf("a rule of %s is too improbable for NLTK's numbers; drop such rules with Options.Beam",
				text.Quote(g.Names[rule.LHS]))
		}
		for _, s := range rule.RHS {
			if s.IsWord() && !notation.NLTKReadsWord(g.Words[s.WordIndex()]) {
				return fmt.Errorf("the word %s needs an escape, and NLTK has none; rename it", text.Quote(g.Words[s.WordIndex()]))
			}
		}
	}
	return nil
}
