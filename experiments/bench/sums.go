package main

import (
	"path/filepath"
	"slices"
)

// sums times totals, posteriors, samples and EM under the treebank grammar.
func (b *bench) sums() error {
	gum, sentences := b.data("gum/gum.pcfg"), b.data("gum/test.txt")
	lattices := b.glob("lattices/librivox/austen*.slf")
	yardstick := b.yardstick("lattices", gum, lattices)
	parse := func(flags ...string) []string { return slices.Concat([]string{"parse", "-g", gum}, flags, lattices) }
	timeAlone := b.austenYardstick()
	total := b.itself("`parse --total`", []string{"parse", "--total", "-g", gum, sentences})
	output := filepath.Join(b.scratch, "sums.out")
	return b.compare([]comparison{
		{name: "5 Austen lattices, `--total`", args: parse("--total"), rival: yardstick},
		{name: "5 Austen lattices, `--sample 100`", args: parse("--sample", "100"), rival: timeAlone},
		{name: "5 Austen lattices, `--to posteriors`", args: parse("--to", "posteriors", "-o", output),
			writesFile: true, rival: timeAlone},
		{name: "5 Austen lattices, `--prefix`", args: parse("--prefix"), rival: b.itself("itself without", parse())},
		{name: "an EM iteration on 200 GUM sentences",
			args:       []string{"train", "-g", gum, "--iterations", "1", "-o", output, sentences},
			writesFile: true, rival: total},
	})
}
