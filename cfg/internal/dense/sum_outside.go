package dense

import (
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/kernel"
	"github.com/espalier/espalier/internal/engine/scan"
	"github.com/espalier/espalier/semiring"
)

// Uses says how often the parses of an input's non-empty paths are expected to use each of their parts.
type Uses struct {
	// Total is that of [Summer.Total].
	Total float64
	Steps []float64 // by ID
	Rules []float64 // by number, and whole only from [NewCounter]
	// Phrases is nil unless they were asked for.
	Phrases []PhraseUses

	wantsPhrases bool
}

// PhraseUses is the expected number of nodes that a nonterminal has between two positions.
type PhraseUses struct {
	Nonterminal, From, To int32
	Uses                  float64
}

// Expect runs the inside and the outside pass. It reports false if it cannot vouch for them.
func (s *Summer) Expect(meter *budget.Meter, steps *scan.Input, phrases bool) (*Uses, bool) {
	c := s.open(meter, steps)
	if c == nil {
		return nil, false
	}
	uses := s.newUses(steps)
	uses.wantsPhrases = phrases
	ok := true
	switch {
	case c.fillBand(true):
		c.sentence.goBack(c, uses)
	case !c.fillRows():
		ok = false
	case !semiring.IsZero(c.total):
		newOutside(c, uses).run()
	}
	uses.Total = c.total + c.in.weight
	c.close()
	// The outside weight of an item that is all but absent can overflow, and spoils whatever it meets.
	spoilt := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
	return uses, ok && !slices.ContainsFunc(uses.Steps, spoilt) && !slices.ContainsFunc(uses.Rules, spoilt)
}

func (s *Summer) newUses(steps *scan.Input) *Uses {
	return &Uses{Steps: make([]float64, len(steps.Steps)), Rules: make([]float64, s.grammar.numbers+1)}
}

// addWord counts a step of some weight, and the rules that read it. outside gives the outside weight of a tag there.
func (u *Uses) addWord(s *Summer, a arc, weight float64, outside func(symbol int32) float64) {
	for i, w := range s.lexicon[a.word] {
		uses := outside(w.symbol) * weight * w.weight
		u.Steps[a.step] += uses
		u.Rules[s.grammar.lexicon[a.word][i].number] += uses
	}
}

func (u *Uses) addPhrase(s *Summer, symbol, from, to int32, uses float64) {
	if uses > 0 && int(symbol) < s.grammar.nonterminals {
		u.Phrases = append(u.Phrases, PhraseUses{Nonterminal: symbol, From: from, To: to, Uses: uses})
	}
}

// keptRow is a row that was filled again with all its cells, to go back through it.
type keptRow struct {
	*sums
	cells  []keptCell
	values []float64
	places [][]termPlace // by symbol, for the terms of the current cell
}

// keptCell is a cell whose head and active groups stand in [keptRow.values], from at on.
type keptCell struct {
	filledCell
	at int
}

func newKeptRow(c *sums) keptRow { return keptRow{sums: c, places: make([][]termPlace, c.symbols)} }

// refill fills a row again, up to last.
func (r *keptRow) refill(from, last int32) {
	r.cells = r.cells[:0]
	r.values = r.values[:0]
	r.fillRow(from, last, func(cell filledCell) {
		r.cells = append(r.cells, keptCell{filledCell: cell, at: len(r.values)})
		r.values = append(r.values, r.cell[:r.head]...)
		for _, symbol := range r.active {
			r.values = append(r.values, r.groups[symbol].slots(r.cell)...)
		}
		r.spend()
	})
}

// restore makes a kept cell the current one, with its splits and terms. Call release after it.
func (r *keptRow) restore(cell keptCell) {
	r.findSplits(cell.to, cell.words)
	r.findTerms(cell.to, r.places)
	values := r.values[cell.at:]
	values = values[copy(r.cell[:r.head], values):]
	for _, symbol := range r.active {
		values = values[copy(r.groups[symbol].slots(r.cell), values):]
	}
}

func (r *keptRow) release() {
	for _, symbol := range r.active {
		r.places[symbol] = r.places[symbol][:0]
	}
	r.clearCell()
}

// outside is the inside pass backwards: the rows from the first to the last, each
// from long spans to short. An outside weight is scaled so that its product with
// the inside value beside it is the item's expected number of uses.
type outside struct {
	keptRow
	uses *Uses
	// negligible is the posterior up to which a cell is passed over.
	negligible float64
	// flow is the posterior of each cell of the row, by end: as a phrase, and as a left part.
	flow     []float64
	back     []float64   // beside the cell
	leftBack [][]float64 // beside the left parts
	// census, unless nil, is shown each join of a left part with a phrase.
	census func(left, outside []float64)
}

func newOutside(c *sums, uses *Uses) *outside {
	n := len(c.columns)
	o := &outside{
		keptRow:  newKeptRow(c),
		uses:     uses,
		flow:     make([]float64, n),
		back:     make([]float64, c.width),
		leftBack: make([][]float64, c.symbols),
	}
	if c.bound != nil {
		// Posteriors are known here, so what is passed over is lost exactly: half the tolerance in all.
		o.negligible = tolerance / float64(n*n)
	}
	for to := range c.columns {
		column := &c.columns[to]
		column.outside = resize(column.outside, len(column.phrases))
		clear(column.outside)
	}
	return o
}

func (o *outside) run() {
	for from := range int32(len(o.columns)) {
		if last := o.findFlow(from); last > from {
			o.goBack(from, last)
		}
		for to := o.reached[from].After(from); int(to) < len(o.columns); to = o.reached[from].After(to) {
			o.columns[to].spans = o.columns[to].spans[:len(o.columns[to].spans)-1]
		}
	}
}

// ownPhrases returns the phrases of a span of the current row, and their outside weights.
// The spans of earlier rows have been taken off the column, so it is the last.
func (o *outside) ownPhrases(from, to int32) ([]weighted[float64], []float64) {
	if !o.reached[from].Has(to) {
		return nil, nil
	}
	column := &o.columns[to]
	span := column.spans[len(column.spans)-1]
	return column.phrases[span.first:span.end], column.outside[span.first:span.end]
}

// findFlow sums up what earlier rows have passed to the phrases of a row. It returns the last end that matters.
func (o *outside) findFlow(from int32) (last int32) {
	clear(o.flow)
	for to := o.reached[from].After(from); int(to) < len(o.columns); to = o.reached[from].After(to) {
		phrases, outside := o.ownPhrases(from, to)
		for i, phrase := range phrases {
			o.flow[to] += phrase.weight * outside[i]
		}
		if !(o.flow[to] <= o.negligible) {
			last = to
		}
	}
	if from == 0 {
		return int32(len(o.columns) - 1)
	}
	return last
}

func (o *outside) goBack(from, last int32) {
	o.refill(from, last)
	for symbol, left := range o.left {
		o.leftBack[symbol] = resize(o.leftBack[symbol], len(left))
		clear(o.leftBack[symbol])
	}
	for _, cell := range slices.Backward(o.cells) {
		root := 0.0
		if start := o.values[cell.at+int(o.start)]; from == 0 && start > 0 {
			root = math.Exp(o.endingScore(cell.filledCell) - o.total)
			o.flow[cell.to] += root * start
		}
		if o.flow[cell.to] <= o.negligible {
			continue
		}
		o.restore(cell)
		o.back[o.start] = root
		o.extendBack(cell.filledCell)
		o.readBack(cell.filledCell)
		o.joinBack(cell.to)
		clear(o.back)
		o.release()
		o.work += o.width
		o.spend()
	}
}

// extendBack passes the outside weights of a cell's phrases and left parts to its values.
func (o *outside) extendBack(cell filledCell) {
	phrases, outside := o.ownPhrases(o.from, cell.to)
	for i, phrase := range phrases {
		o.back[phrase.symbol] += outside[i] * cell.scale
	}
	for symbol, offset := range o.offsetsAt(cell.to) {
		if offset >= 0 {
			o.gatherBack(&o.groups[symbol], o.leftBack[symbol][offset:], cell.scale)
		}
	}
}

func (o *outside) gatherBack(g *group[float64], outside []float64, scale float64) {
	cell, back, rules := o.cell, o.back, o.uses.Rules
	at := 0
	for block, depth := range g.Depths {
		slots := (*[kernel.Lanes]float64)(outside[block*kernel.Lanes:])
		for end := at + int(depth)*kernel.Lanes; at < end; at++ {
			source := g.Sources[at]
			if cell[source] == 0 {
				continue
			}
			weight := slots[at%kernel.Lanes] * g.Weights[at] * scale
			back[source] += weight
			if number := g.numbers[at]; number > 0 {
				rules[number] += weight * cell[source]
			}
		}
	}
	o.work += scalarLanes * at / 2
}

// readBack takes the outside weights of the symbols down the unary rules, and to the words.
func (o *outside) readBack(cell filledCell) {
	back := o.back
	// The closure for longer spans will not do: it skips symbols that have no value yet, but those have uses.
	for _, u := range slices.Backward(o.oneWord.closure) {
		back[u.from] += back[u.to] * u.weight
	}
	for i, u := range o.unary {
		o.uses.Rules[o.grammar.unaryNumbers[i]] += back[u.to] * u.weight * o.cell[u.from]
	}
	for _, a := range cell.words {
		o.uses.addWord(o.Summer, a, o.wordWeight(a, cell.exponent), func(symbol int32) float64 { return back[symbol] })
	}
	if o.uses.wantsPhrases {
		for _, symbol := range o.shapeOf(cell.words).symbols {
			o.uses.addPhrase(o.Summer, symbol, o.from, cell.to, back[symbol]*o.cell[symbol])
		}
	}
}

// joinBack passes the outside weights of the slots to the left part and the phrase of each split.
func (o *outside) joinBack(to int32) {
	column := &o.columns[to]
	for _, symbol := range o.active {
		g, terms := &o.groups[symbol], o.terms[symbol]
		for _, e := range g.endings {
			o.back[e.slot] = o.back[e.lhs]
		}
		o.kernels.ProductBack(g.slots(o.back), o.left[symbol], o.leftBack[symbol], terms)
		for i, place := range o.places[symbol] {
			right := &o.splits[place.split]
			weight := terms[i].Weight * right.factor
			column.outside[place.phrase] += weight
			o.flow[right.from] += weight * column.phrases[place.phrase].weight
			if o.census != nil {
				o.census(o.left[symbol][terms[i].Offset:], g.slots(o.back))
			}
		}
		o.work += 4 * (len(terms) + callTerms) * (int(g.size) + termLanes)
	}
}
