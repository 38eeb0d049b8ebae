package format

import (
	"fmt"
	"math"
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/semiring"
)

// OpenFst's binary form, in which Kaldi also keeps each lattice of an archive.
const (
	fstMagic     = "\xd6\xfd\xb2\x7e"
	symbolsMagic = "\x74\xfb\xb2\x7e"

	hasInputSymbols  = 1 // flags of the header
	hasOutputSymbols = 2
	isAligned        = 4

	fstAlignment   = 16
	alignedVersion = 1  // of const files, which was always aligned
	noState        = -1 // as the start, as the target of a final weight, and as a count that the writer did not know
)

// weightLayout says how an arc type stores a weight.
type weightLayout struct {
	costs, size int  // one cost or Kaldi's two, and the bytes of each
	ids         bool // a count and so many transition ids follow
}

func layoutOf(arcType string) (layout weightLayout, ok bool) {
	switch arcType {
	case "standard", "log":
		return weightLayout{costs: 1, size: 4}, true
	case "tropical64", "log64":
		return weightLayout{costs: 1, size: 8}, true
	case "lattice4":
		return weightLayout{costs: 2, size: 4}, true
	case "lattice8":
		return weightLayout{costs: 2, size: 8}, true
	case "compactlattice44":
		return weightLayout{costs: 2, size: 4, ids: true}, true
	case "compactlattice84":
		return weightLayout{costs: 2, size: 8, ids: true}, true
	}
	return layout, false
}

// fstDecoder reads one automaton. Nothing but decoding it shows where it ends, so that is not left to Load.
type fstDecoder struct {
	*binaryReader
	*binaryFst
	// The highest state that is referred to, and where.
	highest   int32
	highestAt int64
	// labelsDiffer says that some arc's input label is not its output label.
	labelsDiffer bool
}

// fst reads an automaton, making room for about so many arcs and final states. Faults of structure are left in r.
func (r *binaryReader) fst(o *Options, expected int) *binaryFst {
	f := &binaryFst{file: r.name, at: r.offset, options: o, steps: make([]fstStep, 0, expected)}
	d := &fstDecoder{binaryReader: r, binaryFst: f, highest: noState}
	if string(r.take(len(fstMagic))) != fstMagic {
		r.fail(f.at, "expected a binary lattice or automaton", "check whether the file is damaged, or mixes in text")
	}
	fstType := r.string()
	arcType := r.string()
	version := r.int32()
	flags := r.int32()
	r.int64() // its properties
	start := r.int64()
	states := r.int64()
	arcs := r.int64()
	if start < noState || start > math.MaxInt32 || states < noState || states > math.MaxInt32 {
		r.damaged(r.offset-3*8, fmt.Sprintf("it starts at state %d of %d", start, states))
	}
	f.start = int32(start)
	d.refer(f.start, r.offset-3*8)
	inputSymbols := d.symbolsIf(flags&hasInputSymbols != 0)
	f.symbols = d.symbolsIf(flags&hasOutputSymbols != 0)
	var known bool
	d.layout, known = layoutOf(arcType)
	switch {
	case r.err != nil:
	case !known:
		r.fail(f.at, "arcs of the type "+text.Quote(arcType)+" are not read", "write it as text with fstprint")
	case fstType == "vector":
		d.vector(states)
	case fstType == "const" && d.layout.size == 4 && !d.layout.ids:
		d.constant(states, arcs, flags&isAligned != 0 || version == alignedVersion)
	default:
		r.fail(f.at, "automata of the type "+text.Quote(fstType)+" are not read",
			"convert it with fstconvert --fst_type=vector")
	}
	if d.highest >= f.states {
		r.damaged(d.highestAt, fmt.Sprintf("it refers to state %d, but has %d states", d.highest, f.states))
	}
	if f.symbols == nil && !d.labelsDiffer {
		f.symbols = inputSymbols // all that fstcompile keeps of an acceptor
	}
	return f
}

func (d *fstDecoder) refer(state int32, offset int64) {
	if state > d.highest {
		d.highest = state
		d.highestAt = offset
	}
}

func (d *fstDecoder) symbolsIf(present bool) *Symbols {
	if !present {
		return nil
	}
	at := d.offset
	if string(d.take(len(symbolsMagic))) != symbolsMagic {
		d.damaged(at, "the symbol table that the header announces is not there")
	}
	d.string() // its name
	d.int64()  // the next free number
	symbols := &Symbols{file: "the file's own table", words: map[int64]string{}}
	for n := d.count("symbols"); n > 0 && d.err == nil; n-- {
		word := d.string()
		symbols.words[d.int64()] = strings.ReplaceAll(word, "\x00", "\ufffd")
	}
	return symbols
}

// vector reads states that are each a final weight, a count and arcs.
func (d *fstDecoder) vector(states int64) {
	for ; d.err == nil && int64(d.states) != states; d.states++ {
		if states == noState && d.atEnd() {
			return
		}
		score, _ := d.weight()
		for n := d.count("arcs"); n > 0 && d.err == nil; n-- {
			d.arc(d.states)
		}
		d.final(d.states, score)
	}
}

// constant reads an array of all states, and then one of all arcs.
func (d *fstDecoder) constant(states, arcs int64, aligned bool) {
	type state struct {
		score float64
		arcs  int32
	}
	align := func() {
		if aligned {
			d.skip(-d.offset & (fstAlignment - 1))
		}
	}
	var all []state
	total := int64(0)
	for align(); d.err == nil && int64(len(all)) < states; {
		at := d.offset
		score, _ := d.weight()
		first := d.int32()
		count := d.int32()
		d.skip(2 * 4) // its numbers of empty labels
		if int64(first) != total || count < 0 {
			d.damaged(at, fmt.Sprintf("the arcs of state %d do not follow those before", len(all)))
		}
		all = append(all, state{score: score, arcs: count})
		total += int64(count)
	}
	if total != arcs {
		d.damaged(d.offset, fmt.Sprintf("the header counts %d arcs, but the states have %d", arcs, total))
	}
	align()
	for _, s := range all {
		for n := s.arcs; n > 0 && d.err == nil; n-- {
			d.arc(d.states)
		}
		d.final(d.states, s.score)
		d.states++
	}
}

func (d *fstDecoder) final(state int32, score float64) {
	if !semiring.IsZero(score) {
		d.steps = append(d.steps, fstStep{from: state, to: noState, score: score})
	}
}

func (d *fstDecoder) arc(from int32) {
	at := d.offset
	labels := d.take(2 * 4)
	if labels == nil {
		return
	}
	input, output := int32At(labels), int32At(labels[4:])
	score, frames := d.weight()
	to := d.int32()
	if d.layout.costs == 2 && !d.layout.ids && input != 0 {
		frames = 1 // the input label is a transition id
	}
	if to < 0 || output < 0 {
		d.damaged(at, fmt.Sprintf("an arc has the label %d and leads to state %d", output, to))
	}
	d.refer(to, at)
	d.labelsDiffer = d.labelsDiffer || input != output
	d.steps = append(d.steps, fstStep{from: from, to: to, label: output, frames: frames, score: score})
}

// weight returns a weight's score and its number of transition ids.
func (d *fstDecoder) weight() (score float64, frames int32) {
	at, size := d.offset, d.layout.size
	costs := d.take(d.layout.costs * size)
	if costs == nil {
		return 0, 0
	}
	score = -floatAt(costs, size)
	if d.layout.costs == 2 {
		score = d.options.kaldiScore(-score, floatAt(costs[size:], size))
	}
	score, ok := boundedScore(score)
	if !ok && d.fault == nil {
		d.fault = d.faultAt(at, scoreBeyondLimit(score), onlyImpossible) // which leaves later entries readable
	}
	if d.layout.ids {
		frames = d.int32()
		if frames < 0 {
			d.damaged(at, fmt.Sprintf("a weight counts %d transition ids", frames))
		}
		d.skip(4 * int64(frames))
	}
	return score, frames
}
