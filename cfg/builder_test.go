package cfg_test

import (
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
)

func TestBuilderRefusesMistakes(t *testing.T) {
	for message, build := range map[string]func(b *cfg.Builder){
		"has no rules":         func(*cfg.Builder) {},
		"has no rule; add one": func(b *cfg.Builder) { b.Add("S", 0, b.Name("a")) },
		"is empty":             func(b *cfg.Builder) { b.Add("S", 0, b.Word("")) },
		"has the score NaN":    func(b *cfg.Builder) { b.Add("S", math.NaN()) },
		"does not fit":         func(b *cfg.Builder) { b.Add("S", 0, 7) },
		"without end":          func(b *cfg.Builder) { b.Add("S", 0, b.Name("S")) },
		"recursive (S -> S)": func(b *cfg.Builder) {
			b.Add("S", 0, b.Word("a"), b.Name("S"))
			b.Add("S", 0)
		},
	} {
		var b cfg.Builder
		build(&b)
		_, err := b.Forest()
		require.ErrorContains(t, err, message)
	}
}

func TestDenseParserIsCompiledBesideALargeHeap(t *testing.T) {
	const cycle = 70 // long enough that compiling polls its meter
	var b cfg.Builder
	for i := range cycle {
		b.Add(fmt.Sprint("A", i), -1, b.Name(fmt.Sprint("A", (i+1)%cycle)))
		b.Add(fmt.Sprint("A", i), -1, b.Word("a"))
	}
	g, err := b.Grammar()
	require.NoError(t, err)
	other := make([]byte, 2000<<20) // never touched, so it takes only addresses
	_, _, compiled := cfg.Compile(g).Bound()
	runtime.KeepAlive(other)
	require.True(t, compiled)
}
