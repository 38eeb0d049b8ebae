package dense

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/flat/bitset"
	"github.com/espalier/espalier/internal/flat/buffer"
)

// workPerUnit converts a row's work, in kernel lanes, to the budget's units.
const workPerUnit = 256

// The other steps of a row are priced in lanes too.
const (
	// A call of a kernel costs about as much as some more terms, and each term as some more lanes.
	callTerms, termLanes = 8, 16
	// scalarLanes is the price of a step that no vector helps, such as a unary rule.
	scalarLanes = 16
)

// cacheLine is the distance in bytes that keeps two threads' counters from slowing each other.
const cacheLine = 64

// pass is one CKY chart over part of an input. Scores are regrets, so a span
// can be dropped as soon as it and the way to it are worse than gap.
type pass struct {
	*Viterbi
	size      int     // the number of positions, which are renumbered
	positions []int32 // their numbers in the input
	leaving   [][]arc
	behind    []float32 // the regret of the best way to each position
	final     []float32
	loops     [][]float32 // by position, then symbol: the phrases within its loop; nil without one
	gap       float32
	// lexicon has the readings of the arcs' words: the grammar's, or what thinning left of them.
	lexicon [][]weighted[float32]
	thinner thinner

	columns    []column
	beginnings []beginning
	unknown    beginning // stands in for a row that is still being filled
	endsSpace  bitset.Set
	sentences  []float32 // by end: the score of the start symbol from position 0, ending there
	best       float32
	phrases    int

	outlooks       []outlook // by position, or none
	unknownOutlook outlook   // hopes for the best
	outlookSpace   []float32

	sentence bandView
	rows     []*row
	// progress tells, for each row, the column up to which it and all later
	// rows are complete. Rows run in a pipeline: that is all an earlier row needs.
	progress []paddedCounter
	failed   atomic.Bool
}

type paddedCounter struct {
	atomic.Int32
	_ [cacheLine - 4]byte
}

// beginning sums up a finished row.
type beginning struct {
	best []opening // for each symbol that continues rules, best first
	ends bitset.Set
}

// opening sums up the phrases of one symbol in a row.
type opening struct {
	symbol int32
	// score is that of the best, and hoped the best with the outlook at its end.
	score, hoped float32
}

// load keeps the arcs of in that lie on a path within beam of the best, and
// that a parse within margin of the best can use.
func (p *pass) load(meter *budget.Meter, in *Input, beam, margin float64) {
	beam = min(beam, math.MaxFloat64) // what cannot be reached is never within it
	arcs := make([]arc, 0, len(in.arcs))
	for _, a := range in.arcs {
		if in.behind[a.from]+a.score >= -beam {
			arcs = append(arcs, a)
		}
	}
	p.lexicon = p.layout.lexicon
	if size := in.positionsWithin(beam); size >= leastThinned && !in.isSentence && !math.IsInf(margin, 1) {
		arcs, p.lexicon = p.thinner.thin(meter, in, arcs, size, margin)
	}
	p.renumber(in, arcs)
	p.size = len(p.positions)
	if !fits(p.size, p.symbols) {
		budget.Stop(ErrTooWide)
	}
	p.leaving = leaving(arcs, p.size)
	p.findLoops()

	words := bitset.Words(p.size)
	const bytesPerSymbol = 20 // at one position: its place in the column, a left part and its best phrase
	meter.Reserve(int64(p.size) * int64(8*words+bytesPerSymbol*p.symbols))
	p.columns, p.beginnings = resize(p.columns, p.size), resize(p.beginnings, p.size)
	p.sentences, p.endsSpace = resize(p.sentences, p.size), resize(p.endsSpace, (p.size+1)*words)
	p.progress = resize(p.progress, p.size+1)
	p.unknown = beginning{best: p.continuing, ends: p.endsSpace[p.size*words:]}
}

// renumber keeps the positions that arcs use, and changes the arcs to their new numbers.
func (p *pass) renumber(in *Input, arcs []arc) {
	used := make([]bool, len(in.behind))
	used[0] = true
	for _, a := range arcs {
		used[a.from] = true
		used[a.to] = true
	}
	numbers := make([]int32, len(in.behind))
	p.positions = p.positions[:0]
	p.behind = p.behind[:0]
	p.final = p.final[:0]
	for position, behind := range in.behind {
		if used[position] {
			numbers[position] = int32(len(p.positions))
			p.positions = append(p.positions, int32(position))
			p.behind = append(p.behind, float32(behind))
			p.final = append(p.final, float32(in.final[position]))
		}
	}
	for i, a := range arcs {
		arcs[i].from = numbers[a.from]
		arcs[i].to = numbers[a.to]
	}
}

// run fills the chart row by row.
func (p *pass) run(meter *budget.Meter, gap float64, workers int) view {
	p.gap = float32(gap)
	p.best = impossible
	p.phrases = 0
	p.failed.Store(false)
	buffer.Fill(p.sentences, impossible)
	clear(p.endsSpace)
	for position := range int32(p.size) {
		p.columns[position].reset(p.symbols)
		p.progress[position].Store(0)
		p.unknown.ends.Add(position)
	}
	p.progress[p.size].Store(math.MaxInt32)

	p.prepareOutlooks()
	workers = min(workers, runtime.GOMAXPROCS(0), p.mostWorkers())
	for len(p.rows) < workers {
		p.rows = append(p.rows, new(row))
	}
	errs := make([]error, workers)
	var next atomic.Int32
	next.Store(int32(p.size))
	var group sync.WaitGroup
	for w := 1; w < workers; w++ {
		group.Go(func() { errs[w] = p.work(meter, p.rows[w], &next) })
	}
	errs[0] = p.work(meter, p.rows[0], &next)
	group.Wait()
	if err := cmp.Or(errs...); err != nil {
		budget.Stop(err)
	}
	return p.rows[0]
}

func (p *pass) mostWorkers() int {
	const leastParallel = 96 // below this size a row is too short for a pipeline to pay
	return 1 + p.size/leastParallel
}

// work takes rows until none is left. Rows finish in order, so the meter is
// used by one worker at a time and stops at the same row however many there are.
func (p *pass) work(meter *budget.Meter, r *row, next *atomic.Int32) (err error) {
	defer func() {
		if err != nil {
			p.failed.Store(true)
		}
	}()
	defer budget.Recover(&err)
	r.prepare(p)
	visit := r.publish
	for from := next.Add(-1); from >= 0; from = next.Add(-1) {
		words := len(p.unknown.ends)
		summary := &p.beginnings[from]
		summary.ends = p.endsSpace[int(from)*words:][:words]
		buffer.Fill(r.best, impossible)
		r.fill(from, int32(p.size-1), visit)
		summary.best = summary.best[:0]
		for _, c := range p.continuing {
			if best := r.best[c.symbol]; best > impossible {
				summary.best = append(summary.best, opening{symbol: c.symbol, score: best})
			}
		}
		slices.SortFunc(summary.best, func(a, b opening) int { return cmp.Compare(b.score, a.score) })
		if !p.await(from, math.MaxInt32) {
			break
		}
		if len(p.outlooks) > 0 {
			r.lookAhead()
		}
		for _, o := range summary.best {
			r.begun[o.symbol] = r.begun[o.symbol][:0]
		}
		p.phrases += r.phrases
		meter.Spend(1 + r.work/workPerUnit)
		p.progress[from].Store(math.MaxInt32)
	}
	return nil
}

// await waits until the rows after from are complete up to column to. It
// reports false if the pass has failed.
func (p *pass) await(from, to int32) bool {
	// A column is ready within microseconds, far sooner than a sleeping thread would wake.
	const spinsPerYield = 1 << 12
	for spins := 1; p.progress[from+1].Load() < to; spins++ {
		if p.failed.Load() {
			return false
		}
		if spins%spinsPerYield == 0 {
			runtime.Gosched()
		}
	}
	return true
}

// beginningAt sums up the phrases that begin at a position, or assumes the best of a row not yet finished.
func (p *pass) beginningAt(position int32) *beginning {
	if p.progress[position].Load() == math.MaxInt32 {
		return &p.beginnings[position]
	}
	return &p.unknown
}

// publish stores the phrases of a cell in its column.
func (r *row) publish(to int32) {
	column := &r.columns[to]
	ahead := r.outlookAt(to).values
	for _, symbol := range r.shape.symbols {
		if score := r.cell[symbol]; score+ahead[symbol] >= r.cut {
			r.phrases++
			if r.groups[symbol].size > 0 {
				column.add(symbol, entry{from: r.from, score: score})
				r.best[symbol] = better(r.best[symbol], score)
				r.beginnings[r.from].ends.Add(to)
				r.remember(symbol, to, score)
			}
		}
	}
	if score := r.cell[r.start] + r.final[to]; r.from == 0 && score >= r.cut {
		r.sentences[to], r.pass.best = score, max(r.pass.best, score)
	}
	r.progress[r.from].Store(to)
}
