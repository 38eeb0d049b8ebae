package espalier

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/nonrec"
)

func (j *job) rescore() {
	switch words := wordsOf(j.input); {
	case j.lm == nil:
	case j.input.Lattice != nil:
		read := j.input.Lattice.WithWords(j.lmWords.rename(words))
		j.input.Lattice = budget.Must(j.lm.Intersect(j.ctx, read, valueOr(j.o.LMScale, 1))).WithWords(words)
	case j.want == wantBest && j.engine == nil:
		j.rescoreLast(j.input.Forest)
	case j.want == wantBest && j.parseThenRescore():
	default:
		f := j.rescoreForest(j.input.Forest, nonrec.RescoreOptions{Whole: true, Exact: j.o.Exact || j.want == wantForest}).Forest
		j.input.Forest = f.Reweight(func(edge int32) forest.Weight { return forest.Weight{Input: f.Weight(edge).Score()} })
	}
}

// parseThenRescore tries the grammar first. One that rejects most strings leaves
// a small forest, where the n-gram model would first multiply the input's size.
func (j *job) parseThenRescore() bool {
	if j.o.Algorithm != "" && j.o.Algorithm != Auto || !j.engine.sparse() {
		return false
	}
	parsing := *j
	parsing.want = wantForest
	if !parsing.trySegments(parsing.readByGrammar(), attemptWork) || parsing.found.Cyclic() {
		return false
	}
	j.Stats = parsing.Stats
	j.rescoreLast(parsing.found)
	return true
}

// rescoreLast finishes the job on a forest that lacks only the n-gram scores.
func (j *job) rescoreLast(f *forest.Forest) {
	if j.o.Count {
		j.Count = &Count{Finite: budget.Must(f.Count(j.ctx))} // the model rejects nothing
	}
	rescored := j.rescoreForest(f, nonrec.RescoreOptions{Total: j.o.Total, Exact: j.o.Exact})
	if j.o.Total {
		j.Total = &rescored.Total
	}
	j.lmInModel = true
	j.keep(rescored.Forest)
}

func (j *job) rescoreForest(f *forest.Forest, o nonrec.RescoreOptions) nonrec.Rescored {
	o.Scale, o.K, o.Unique = valueOr(j.o.LMScale, 1), j.o.K, j.o.Unique
	rescored := budget.Must(nonrec.Rescore(j.ctx, f.WithWords(j.lmWords.rename(f.Words())), j.lm, o))
	rescored.Forest = rescored.Forest.WithWords(f.Words())
	j.Stats.Items += rescored.Items
	if j.dropped = j.dropped || !rescored.Exact; !rescored.Exact {
		j.approximate("the n-gram search was pruned to fit the work budget")
		if j.o.Total {
			j.approximate("the total is only a lower bound")
		}
	}
	return rescored
}
