package dense

import (
	"math"
	"slices"
	"sync"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/closure"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/semiring"
)

// Viterbi finds the phrases of the best parses. It is safe for concurrent use.
type Viterbi struct {
	Bounds Bounds

	*layout[float32]
	band         *bandLayout[float32]
	nonterminals int
	start        int32
	continuing   []opening // the symbols that have slots, with the best conceivable score
	unary        []link[float32]
	unaryInto    graph.Groups
	slotsEnding  graph.Groups // by symbol: the slots that end its rules
	owner        []int32      // by block of a cell: the symbol of its group
	climbing     func() *climbing
	moves        func() []slotMove
	weighted     bool
	passes       sync.Pool
}

// NewViterbi compiles g, which it changes. It returns nil if a unary cycle gains weight.
func NewViterbi(meter *budget.Meter, g *Grammar) *Viterbi {
	program, divergent := closure.Compile(meter, semiring.Viterbi, g.symbols, g.unary)
	if divergent >= 0 {
		return nil
	}
	v := &Viterbi{Bounds: g.shift(program), nonterminals: g.nonterminals, start: g.start}
	// The shift has changed the scores of the unary rules.
	program, _ = closure.Compile(meter, semiring.Viterbi, g.symbols, g.unary)
	v.layout = newLayout(g, program, func(score float64) float32 {
		v.weighted = v.weighted || score != 0
		return float32(score)
	})
	for _, u := range g.unary {
		v.unary = append(v.unary, link[float32]{to: u.To, from: u.From, weight: float32(u.Score)})
	}
	v.unaryInto = graph.Collect(g.symbols, func(add func(list, item int32)) {
		for i, u := range g.unary {
			add(u.To, int32(i))
		}
	})
	v.indexSlots()
	v.moves = sync.OnceValue(v.orderMoves)
	v.climbing = sync.OnceValue(v.newClimbing)
	v.band = newBandLayout(v.layout, maxLanes(v.kernels))
	v.passes.New = func() any { return &pass{Viterbi: v} }
	return v
}

// Input is an input being searched. Its only cycles are single steps that gain nothing.
// Regrets are measured from the best score that the bounds allow.
type Input struct {
	pushed
	behind     []float64 // by position: the score of the best way to it
	isSentence bool      // so the band takes it
	longest    int       // words on a path
	ranked     []float64 // behind, best first
	worst      float64   // the largest regret that some arc cannot avoid

	v       *Viterbi
	meter   *budget.Meter
	workers func() int
	pass    *pass
	chart   view // the one of pass that was filled last
	// The chart holds every parse within gap, and within margin of its best, that keeps to the paths within beam.
	beam, gap, margin, regret float64
	// begun says that a pass over rows has started, and filled that the last pass has ended.
	begun, filled bool
	// proved is a regret that no parse falls short of.
	proved float64
	// known is the least regret of any parse found so far, and where it was found.
	known, knownBeam float64
	// Phrases counts those deduced in all passes.
	Phrases int
}

// Open prepares a search with as many threads as workers, unless nil, allows. Call Close after it.
func (v *Viterbi) Open(meter *budget.Meter, steps *scan.Input, workers func() int) *Input {
	in := &Input{pushed: push(steps, semiring.Viterbi, v.Bounds.Word), v: v, meter: meter, workers: workers,
		pass: v.passes.Get().(*pass), beam: -1, regret: math.Inf(1), known: math.Inf(1)}
	in.behind = semiring.Zeros(len(in.final))
	in.behind[0] = 0
	for _, a := range in.arcs {
		in.behind[a.to] = max(in.behind[a.to], in.behind[a.from]+a.score)
		if through := in.behind[a.from] + a.score; !semiring.IsZero(through) {
			in.worst = max(in.worst, -through)
		}
	}
	in.isSentence = v.band.takes(in.pushed)
	in.longest = steps.LongestPath()
	if !steps.Acyclic {
		in.longest += v.symbols // errors grow with the depth of a tree, which a loop adds to
	}
	in.ranked = slices.Clone(in.behind)
	slices.Sort(in.ranked)
	slices.Reverse(in.ranked)
	return in
}

// Close gives the chart's storage to the next input, unless it is huge.
func (in *Input) Close() {
	const mostKept = 1 << 21 // entries, or some tens of megabytes
	if in.Phrases <= mostKept && len(in.pass.columns)*in.v.symbols <= mostKept {
		in.v.passes.Put(in.pass)
	}
}

// Ceiling returns the score of a parse whose regret is 0.
func (in *Input) Ceiling() float64 { return in.weight + in.v.Bounds.Constant }

// BestScore returns the score of the best parse in the chart, to float32 precision.
func (in *Input) BestScore() float64 { return in.Ceiling() - in.regret }

// Any reports whether there is a parse, stopping at the first pass that finds one.
func (in *Input) Any() (found bool, err error) {
	defer budget.Recover(&err)
	return in.Search(math.Inf(-1), math.Inf(1)), nil
}

// Score returns two numbers that the score of the best parse lies between,
// both minus infinity if there is none, and the number of phrases deduced.
func (v *Viterbi) Score(meter *budget.Meter, steps *scan.Input) (least, most float64, phrases int) {
	in := v.Open(meter, steps, nil)
	defer in.Close()
	if !in.Search(0, math.Inf(1)) {
		return semiring.Zero(), semiring.Zero(), in.Phrases
	}
	return in.BestScore() - in.tolerance(in.regret), in.BestScore() + in.tolerance(in.regret), in.Phrases
}

// tolerance bounds twice the rounding error of a parse's float32 score.
// All terms have one sign, so the error is relative to their sum.
func (in *Input) tolerance(regret float64) float64 {
	const (
		epsilon = 0x1p-23 // twice the relative error of one float32 operation
		// The roundings allowed for: of a word's arc, tag, rule and unary chain, and some to spare.
		perWord, spare = 6, 32
	)
	return (1 + math.Abs(regret)) * float64(spare+perWord*in.longest) * epsilon
}

// Search fills the chart until it holds every parse that is within margin of
// the best and has a regret of at most limit. It reports whether there is one.
//
// Narrow passes come first. Any parse they find caps the regret worth looking
// at, and the last pass proves that nothing better was left out.
func (in *Input) Search(margin, limit float64) bool {
	if len(in.arcs) == 0 || semiring.IsZero(in.Ceiling()) || limit < -in.tolerance(0) {
		return false
	}
	for {
		needed := limit
		if !math.IsInf(in.known, 1) {
			if math.IsInf(margin, -1) {
				return true // any parse will do
			}
			needed = min(limit, in.known+margin)
		}
		needed += in.tolerance(needed)
		if in.filled && min(in.beam, in.gap) >= needed && in.margin >= margin {
			return !math.IsInf(in.regret, 1)
		}
		// Known regrets differ by rounding from pass to pass; going a little wider saves a repeat.
		beam, gap := in.nextPass(needed + in.tolerance(needed))
		in.fill(beam, gap, max(margin, 0))
	}
}

// nextPass chooses a beam and gap, on the way to those needed. The cost of a
// pass is cubic in its positions, so the early ones add little.
func (in *Input) nextPass(needed float64) (beam, gap float64) {
	const (
		firstSize  = 32 // positions: a pass of this size costs about as much as a sentence
		sizeGrowth = 3  // so each pass costs some 27 times the one before
		// A pass of up to this many times the planned size is run at once if it is the last.
		lastPassFactor = 2
		gapGrowth      = 1.5 // positions grow faster than the gap, so it is less than doubled
	)
	if in.v.weighted {
		// The first parse found is nearly always the best, so few passes are wanted.
		size := max(firstSize, sizeGrowth*in.positionsWithin(in.beam))
		if in.positionsWithin(needed) <= lastPassFactor*size || -in.ranked[size] >= in.worst {
			return needed, needed
		}
		return min(-in.ranked[size], needed), needed
	}
	// Without weights a parse has its path's regret, so each pass can prove its own result.
	beam = max(-in.ranked[min(firstSize, len(in.ranked)/2)], gapGrowth*in.gap, 1)
	if beam >= needed || beam >= in.worst {
		return needed, needed
	}
	return beam, beam
}

func (in *Input) positionsWithin(beam float64) int {
	n := 0
	for n < len(in.ranked) && in.ranked[n] >= -beam {
		n++
	}
	return n
}

// fill runs one pass, over the paths within beam and for the parses within gap.
func (in *Input) fill(beam, gap, margin float64) {
	in.filled = false
	in.begun = false
	if in.isSentence {
		beam, gap, margin = math.Inf(1), math.Inf(1), math.Inf(1)
	}
	in.pass.load(in.meter, in, beam, margin)
	workers := 1
	if in.workers != nil {
		workers = max(1, in.workers())
	}
	in.beam = beam
	in.gap = gap
	in.margin = margin
	if in.isSentence {
		in.chart = in.pass.runBand(in.meter)
	} else {
		in.begun = true
		in.chart = in.pass.run(in.meter, gap, workers)
	}
	in.regret = -float64(in.pass.best)
	in.proved = max(in.proved, min(beam, gap, in.regret))
	in.filled = true
	in.Phrases += in.pass.phrases
	if in.regret < in.known {
		in.known, in.knownBeam = in.regret, beam
	}
}

// Bound returns a score that no parse passes, however early the search was stopped.
func (in *Input) Bound() float64 {
	regret := min(in.proved, math.MaxFloat32)
	if !in.filled && in.begun {
		regret = max(regret, min(in.beam, in.gap, in.pass.leastRegret(), math.MaxFloat32))
	}
	return in.Ceiling() - max(0, regret-in.tolerance(regret))
}

// RestoreBest goes back to the best parse found before the search was stopped, and
// reports whether there is one.
func (in *Input) RestoreBest(margin float64) bool {
	if math.IsInf(in.known, 1) {
		return false
	}
	in.fill(in.knownBeam, in.known+margin+2*in.tolerance(in.known+margin), margin)
	return true
}
