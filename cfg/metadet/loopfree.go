package metadet

import "slices"

// withoutLoops is Construction 2. Where a pop would give a symbol X that pushes
// again, it gives a barred X, which pushes X: a loop now grows the stack, so runs
// that began at different positions meet in one item. The upper states take the
// part of the fresh initial and final symbols, and the pops of barred symbols,
// one for every pair, are left to afterPop.
func (p *pda) withoutLoops() *pda {
	q := &pda{symbols: slices.Clone(p.symbols), pushes: slices.Clone(p.pushes), pops: slices.Clone(p.pops)}
	barred := slices.Repeat([]int32{none}, len(p.symbols))
	for i, t := range q.pops {
		x := t.result
		if p.symbols[x].upper || !p.pushesOn(x) {
			continue
		}
		if barred[x] == none {
			bar := plainSymbol()
			bar.barred = true
			barred[x] = q.addSymbol(bar)
			q.addPush(barred[x], noWord, x, action{})
		}
		q.pops[i].result = barred[x]
	}
	return q.index()
}

// afterPop returns the symbol that replaces under and top, or none.
// top must be in POP.
func (p *pda) afterPop(under, top int32) int32 {
	if p.symbols[under].barred {
		return top
	}
	if i := p.popOf(under, top); i != none {
		return p.pops[i].result
	}
	return none
}
