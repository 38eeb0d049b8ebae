package forest

import (
	"context"
	"fmt"
	"math/big"
	"math/bits"

	"github.com/espalier/espalier/internal/engine/budget"
)

// maxCountBits bounds a count at about five million digits; forty rules can
// describe a count of 2^40 bits.
const maxCountBits = 1 << 24

// Count returns the exact number of derivations, or nil if there are infinitely many.
func (f *Forest) Count(ctx context.Context) (count *big.Int, err error) {
	switch {
	case f.Empty():
		return new(big.Int), nil
	case f.Cyclic():
		return nil, nil
	}
	if small, ok := f.smallCount(); ok {
		return new(big.Int).SetUint64(small), nil
	}
	defer budget.Recover(&err)
	return f.bigCount(budget.NewMeter(ctx)), nil
}

// smallCount counts in machine words, and fails on overflow.
func (f *Forest) smallCount() (count uint64, ok bool) {
	counts := make([]uint64, f.NumNodes())
	for v := range counts {
		for e, end := f.Edges(Symbol(v)); e < end; e++ {
			product, overflow := uint64(1), uint64(0)
			for _, child := range f.Children(e) {
				if child.IsNode() && overflow == 0 {
					overflow, product = bits.Mul64(product, counts[child])
				}
			}
			sum, carry := bits.Add64(counts[v], product, 0)
			if overflow|carry != 0 {
				return 0, false
			}
			counts[v] = sum
		}
	}
	return counts[f.Root()], true
}

func (f *Forest) bigCount(meter *budget.Meter) *big.Int {
	// A count is freed after its last use: a long chain would hold quadratic memory.
	uses := make([]int32, f.NumNodes())
	for _, child := range f.children {
		if child.IsNode() {
			uses[child]++
		}
	}
	counts := make([]big.Int, f.NumNodes())
	product, scratch := new(big.Int), new(big.Int)
	for v := range counts {
		for e, end := f.Edges(Symbol(v)); e < end; e++ {
			product.SetInt64(1)
			for _, child := range f.Children(e) {
				if !child.IsNode() {
					continue
				}
				if product.BitLen()+counts[child].BitLen() > maxCountBits {
					const message = "the number of derivations has more than the limit of %d binary digits"
					budget.Stop(budget.TooLarge(fmt.Sprintf(message, maxCountBits)))
				}
				product, scratch = scratch.Mul(product, &counts[child]), product
				uses[child]--
				if uses[child] == 0 {
					counts[child] = big.Int{}
				}
			}
			counts[v].Add(&counts[v], product)
			const bitsPerStep = 512 // eight machine words cost about one unit of work
			meter.Spend(1 + product.BitLen()/bitsPerStep)
		}
	}
	return new(big.Int).Set(&counts[f.Root()])
}
