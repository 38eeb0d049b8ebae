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
	// These jobs give no best scores, so the yardstick is checked against a plain parse.
	timeAlone := rival{name: yardstick.name, run: func([]result) (usage, error) {
		var best []result
		if _, err := b.espalier(&best, parse()...)(); err != nil {
			return usage{}, err
		}
		return yardstick.run(best)
	}}
	total := rival{name: "`parse --total`", run: func([]result) (usage, error) {
		return b.espalier(new([]result), "parse", "--total", "-g", gum, sentences)()
	}}
	output := filepath.Join(b.scratch, "sums.out")
	return b.compare([]comparison{
		{name: "5 Austen lattices, `--total`", args: parse("--total"), rival: yardstick},
		{name: "5 Austen lattices, `--sample 100`", args: parse("--sample", "100"), rival: timeAlone},
		{name: "5 Austen lattices, `--to posteriors`", args: parse("--to", "posteriors", "-o", output),
			writesFile: true, rival: timeAlone},
		{name: "an EM iteration on 200 GUM sentences",
			args:       []string{"train", "-g", gum, "--iterations", "1", "-o", output, sentences},
			writesFile: true, rival: total},
	})
}
