package experiments

import (
	"context"
	"math/big"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec"
)

// method is a way to intersect a forest with a grammar.
type method int

const (
	segmentCKY method = iota
	segmentEarley
	plainUnfolding
	sharedUnfolding
	enumeration
	numMethods
)

func (m method) key() string {
	return [...]string{"cky", "earley", "unfold", "shared", "enumerate"}[m]
}

func (m method) heading() string {
	return [...]string{"CKY", "Earley", "plain unfolding", "shared unfolding", "enumeration"}[m]
}

// run is what one method did with one forest.
type run struct {
	cost
	segments, states, items int
	parses                  *big.Int // negative if there are infinitely many
}

type parsers struct {
	lattices *cfg.Parser
	forests  *nonrec.Grammar
}

func compile(g *cfg.Grammar) parsers {
	return parsers{lattices: cfg.Compile(g), forests: nonrec.Compile(g)}
}

func (p parsers) measure(ctx context.Context, m method, f *forest.Forest, work int64) (run, error) {
	var r run
	spent, err := measure(func() (err error) {
		r, err = p.intersect(budget.WithWork(ctx, work), m, f)
		return err
	})
	r.cost = spent
	return r, err
}

func (p parsers) intersect(ctx context.Context, m method, f *forest.Forest) (r run, err error) {
	r.parses = new(big.Int)
	switch m {
	case segmentCKY:
		err = r.addSegments(ctx, nonrec.CKY, f, p.forests)
	case segmentEarley:
		err = r.addSegments(ctx, nonrec.Earley, f, p.forests)
	case plainUnfolding:
		err = r.addUnfolding(ctx, unfoldPlainly, f, p.lattices)
	case sharedUnfolding:
		err = r.addUnfolding(ctx, nonrec.Unfold, f, p.lattices)
	default:
		err = r.addEachString(ctx, f, p.lattices)
	}
	return r, err
}

type segmentParser func(context.Context, *forest.Forest, *nonrec.Grammar) (*forest.Forest, nonrec.Stats, error)

func (r *run) addSegments(ctx context.Context, parse segmentParser, f *forest.Forest, g *nonrec.Grammar) error {
	parsed, stats, err := parse(ctx, f, g)
	if err != nil {
		return err
	}
	r.segments, r.items = stats.Segments, stats.Items
	return r.addParses(ctx, parsed)
}

type unfolder func(context.Context, *forest.Forest) (*lattice.Lattice, error)

func (r *run) addUnfolding(ctx context.Context, unfold unfolder, f *forest.Forest, p *cfg.Parser) error {
	l, err := unfold(ctx, f)
	if err != nil {
		return err
	}
	r.states = l.NumStates()
	return r.addLattice(ctx, l, p)
}

func (r *run) addLattice(ctx context.Context, l *lattice.Lattice, p *cfg.Parser) error {
	parsed, items, err := p.Intersect(ctx, l, cfg.CKY)
	if err != nil {
		return err
	}
	r.items += items
	return r.addParses(ctx, parsed)
}

func (r *run) addParses(ctx context.Context, parsed *forest.Forest) error {
	count, err := parsed.Count(ctx)
	if count == nil || r.parses.Sign() < 0 {
		r.parses.SetInt64(-1)
	} else {
		r.parses.Add(r.parses, count)
	}
	return err
}

// stepsPerString stands for the work of starting a parser, which it does not count itself.
const stepsPerString = 100

func (r *run) addEachString(ctx context.Context, f *forest.Forest, p *cfg.Parser) (err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	strings, err := f.Count(ctx)
	if err != nil {
		return err
	}
	spendAhead(meter, strings, stepsPerString)
	for words := range nonrec.Enumerate(f) {
		before := r.items
		if err := r.addLattice(ctx, lattice.FromWords(words), p); err != nil {
			return err
		}
		meter.Spend(len(words) + r.items - before)
	}
	return nil
}

// spendAhead pays for work before it is done, so that a hopeless job stops at once.
func spendAhead(meter *budget.Meter, count *big.Int, stepsEach int) {
	const most = 1 << 30
	if count.Cmp(big.NewInt(most)) > 0 {
		budget.Stop(budget.TooLarge("there are too many to list"))
	}
	for range stepsEach {
		meter.Spend(int(count.Int64()))
	}
}
