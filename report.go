package espalier

import (
	"fmt"
	"strconv"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/lattice"
)

// report turns the best derivations into candidates.
func (j *job) report() {
	var inputParser *cfg.Parser
	if j.o.InputTree && j.original.Forest != nil && j.repairs == nil {
		inputParser = cfg.Compile(ownGrammar(j.original.Forest))
	}
	// Derivations that look alike differ in their path through the input, and get the tied paths in turn.
	alike := map[string]int{}
	for _, d := range budget.Must(j.found.KBest(j.ctx, j.o.K, j.o.Unique)) {
		c := j.candidate(d)
		if j.repairs != nil || inputParser != nil {
			key := fmt.Sprintf("%.6f %q %v %v", c.InputScore, c.Words, c.Tree, c.Derivation)
			if j.repairs != nil {
				for _, e := range budget.Must(j.repairs.Trace(j.ctx, c.Words, c.InputScore, alike[key])) {
					c.Edits = append(c.Edits, Edit{Op: e.Op.String(), Position: e.Position, From: e.From, To: e.To})
				}
			} else {
				c.InputTree = j.inputTree(inputParser, c, alike[key])
			}
			alike[key]++
		}
		j.Best = append(j.Best, c)
	}
}

func (j *job) candidate(d *forest.Derivation) Candidate {
	c := Candidate{Score: d.Score(), Words: d.Words()}
	// The stages before the grammar put their scores with the input's.
	added := j.o.WordPenalty * float64(len(c.Words))
	if j.lm != nil && !j.lmInModel {
		added += valueOr(j.o.LMScale, 1) * j.lm.Sentence(j.lmWords.rename(c.Words))
	}
	c.InputScore, c.ModelScore = d.Input-added, d.Model+added
	if j.grammar != nil {
		c.Tree = d.Tree()
		j.grammar.annotate(&c, d)
	} else if len(d.Forest.Names()) > 0 {
		c.Tree = d.Tree()
	}
	return c
}

// ownGrammar returns a forest as a grammar whose trees have the forest's names.
func ownGrammar(f *forest.Forest) *cfg.Grammar {
	g := cfg.FromForest(f)
	for node := range f.NumNodes() {
		if g.Names[node] = f.Name(forest.Symbol(node)); g.Names[node] == "" {
			g.Names[node] = "N" + strconv.Itoa(node)
		}
	}
	return g
}

// inputTree finds the input's derivation under a candidate by parsing its words
// with the input, which serves whatever algorithm found the candidate.
func (j *job) inputTree(input *cfg.Parser, c Candidate, skip int) *forest.Tree {
	f, _, err := input.Intersect(j.ctx, lattice.FromWords(c.Words), cfg.Earley)
	budget.Check(err)
	found := budget.Must(repair.Scoring(j.ctx, f, c.InputScore, skip))
	if found == nil {
		return nil
	}
	return found.Tree()
}
