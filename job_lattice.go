package espalier

import (
	"context"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
)

// latticeWork is the budget for proving a lattice's best parse, about half a minute's worth.
const latticeWork = 600_000_000

func (j *job) parseLattice(l *lattice.Lattice) {
	l = l.WithWords(j.grammarWords.rename(l.Words))
	switch {
	case j.want == wantVerdict:
		found, items, err := j.engine.recognize(j.ctx, l)
		j.Stats.Items, j.Empty = j.Stats.Items+items, !found
		budget.Check(err)
	case j.want == wantBest && j.engine.general != nil && !j.o.Total && !j.o.Count:
		f, items, err := j.engine.near(j.ctx, l, cfg.Search{K: j.o.K})
		j.Stats.Items += items
		j.keep(budget.Must(f, err))
	// Bounds cannot prune a sum, and only the dense parser has one without a forest.
	case j.want == wantForest || j.engine.general != nil || j.o.Count && !j.engine.weighted || j.o.Total && !l.Trim().Sorted():
		j.use(j.whole(l))
	default:
		j.keep(j.nearBest(l))
		j.addSums(l)
	}
}

// spareWorkers returns how many threads this job may use now, without taking any from other jobs.
func (j *job) spareWorkers() int { return j.o.Workers / int(j.running.Load()) }

func (j *job) whole(l *lattice.Lattice) *forest.Forest {
	f, items, err := j.engine.intersect(j.ctx, l)
	j.Stats.Items += items
	return budget.Must(f, err)
}

func (j *job) nearBest(l *lattice.Lattice) *forest.Forest {
	near := func(ctx context.Context) (*forest.Forest, error) {
		f, items, err := j.engine.near(ctx, l, cfg.Search{K: j.o.K, Unique: j.o.Unique, Workers: j.spareWorkers})
		j.Stats.Items += items
		return f, err
	}
	work := int64(latticeWork)
	if j.o.Exact {
		work *= 16
	}
	f, err := near(budget.WithWork(j.ctx, work))
	switch {
	case !budget.Exceeded(err, budget.Work) || j.o.Exact:
		return budget.Must(f, err)
	case f == nil || f.Empty():
		return budget.Must(near(j.ctx)) // there is nothing to approximate with
	}
	j.approximate("these are the best parses found within the work budget; they could not be proved best")
	return f
}

// addSums finds the total and the count beside a forest of only the best parses.
func (j *job) addSums(l *lattice.Lattice) {
	switch {
	case j.Empty:
		j.use(j.found)
	case j.o.Count && j.found.Cyclic():
		j.Count = &Count{}
	case j.o.Count:
		j.use(j.whole(l))
	}
	if j.o.Total && j.Total == nil {
		j.Total = new(budget.Must(j.engine.plain().parser.Total(j.ctx, l, j.engine.algorithm)))
	}
}
