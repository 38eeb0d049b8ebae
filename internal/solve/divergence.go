package solve

import (
	"context"
	"math"
	"slices"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/graph"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/semiring"
)

// divergence says why the total of f is infinite. It names the nodes of the lowest
// cycles that diverge: all above those are infinite only through them.
func divergence(ctx context.Context, f *forest.Forest) (string, error) {
	inside, err := f.Inside(ctx, semiring.Log)
	if err != nil {
		return "", err
	}
	infinite := graph.Collect(f.NumNodes(), func(add func(list, item int32)) {
		for v := range forest.Symbol(f.NumNodes()) {
			for e, end := f.Edges(v); e < end; e++ {
				for _, child := range f.Children(e) {
					if child.IsNode() && math.IsInf(inside[child], 1) {
						add(int32(v), int32(child))
					}
				}
			}
		}
	})
	componentOf := infinite.ComponentOf()
	inherits := make([]bool, f.NumNodes()) // by component
	for v, component := range componentOf {
		for _, child := range infinite.At(int32(v)) {
			inherits[component] = inherits[component] || componentOf[child] != component
		}
	}
	var names []string
	for v, component := range componentOf {
		if name := f.Name(forest.Symbol(v)); name != "" && math.IsInf(inside[v], 1) && !inherits[component] {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return "the total is infinite: a cycle of the input or of a repetition has a weight of 1 or more", nil
	}
	slices.Sort(names)
	list := text.Abridge(slices.Compact(names), func(name string) string { return name })
	return "the total is infinite: the sum over the derivations of " + list + " diverges", nil
}
