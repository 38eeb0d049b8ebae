package format

import (
	"slices"
	"strconv"
)

// firstFeature is cdec's name for an edge's first score.
const firstFeature = "LatticeCost_0"

// plfFeatures scores edges in two ways, since only the whole lattice shows whether the weights are meant for it.
type plfFeatures struct {
	weights map[string]float64
	// Of the current edge: its first score alone, and its features times their weights.
	first, weighed float64

	someWeight bool            // some feature of the lattice has one
	others     map[string]bool // some features besides the first
	unweighed  map[string]bool // some features without a weight
}

// addNumbered adds the score that is the index-th of its edge.
func (f *plfFeatures) addNumbered(index int, value float64) {
	if index == 0 && f.weights == nil {
		f.first = value
		return
	}
	number := strconv.Itoa(index)
	// cdec's name, its older one, and those of a moses.ini with several weights or one.
	names := []string{"LatticeCost_" + number, "Feature_" + number, "InputFeature0_" + strconv.Itoa(index+1)}
	if index == 0 {
		f.first = value
		names = append(names, "InputFeature0", "LatticeCost")
	}
	listed := slices.IndexFunc(names, func(name string) bool {
		_, ok := f.weights[name]
		return ok
	})
	f.weigh(names[max(listed, 0)], value, index == 0)
}

func (f *plfFeatures) addNamed(name string, value float64) {
	if name == firstFeature {
		f.addNumbered(0, value)
	} else {
		f.weigh(name, value, false)
	}
}

func (f *plfFeatures) weigh(name string, value float64, isFirst bool) {
	weight, listed := f.weights[name]
	f.weighed += scaled(weight, value)
	f.someWeight = f.someWeight || listed
	if !listed {
		remember(&f.unweighed, name)
	}
	if !isFirst {
		remember(&f.others, name)
	}
}

// warnOfUnused names the features that count for nothing.
func (f *plfFeatures) warnOfUnused(c *cursor) {
	switch {
	case f.someWeight && len(f.unweighed) > 0:
		c.warn("features with no weight count for 0: "+quotedList(f.unweighed), "add them to Options.Weights")
	case f.someWeight:
	case len(f.others) > 0:
		c.warn("only the first score of an edge, or "+firstFeature+", is used, and not "+quotedList(f.others),
			"to count them, name them in Options.Weights")
	case len(f.unweighed) > 0:
		c.warn("the weights do not name "+firstFeature+", so the lattice's scores are used as they are", "")
	}
}
