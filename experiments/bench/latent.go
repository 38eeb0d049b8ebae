package main

import (
	"bytes"
	"fmt"
	"path/filepath"
)

// latent times the latent-variable grammar on the 200 GUM sentences.
func (b *bench) latent() error {
	grammar := b.data("gum/latent/gum.grammar.gz")
	sentences := b.data("gum/latent/test.txt")
	// The last release knows neither the Berkeley Parser's files nor its classes of words.
	native := filepath.Join(b.scratch, "latent.cfg")
	if _, _, err := execute(b.binary, "convert", "--to", "cfg", "-o", native, grammar); err != nil {
		return err
	}
	best := []string{"parse", "-g", grammar, sentences}
	brackets := []string{"parse", "--decode", "brackets", "-g", grammar, sentences}
	return b.compare([]comparison{
		{
			name:  "200 GUM sentences, the latent grammar",
			args:  best,
			rival: b.released("parse", "-g", native, b.data("gum/latent/test-classes.txt")),
		},
		{
			name:  "the latent grammar with `--total`",
			args:  append(best, "--total"),
			rival: b.itself("itself without", best),
		},
		{name: "the latent grammar with `--decode brackets`", args: brackets, rival: b.berkeley(sentences)},
	})
}

// berkeley runs the Berkeley Parser, with a binary model trained as the text grammar was.
func (b *bench) berkeley(sentences string) rival {
	jar, model := b.peers["berkeley"], b.peers["berkeley-model"]
	if jar == "" || model == "" {
		return b.austenYardstick()
	}
	return rival{name: "the Berkeley Parser", run: func(ours []result) (usage, error) {
		output, u, err := execute("java", "-jar", jar, "-gr", model, "-inputFile", sentences)
		if trees := bytes.Count(output, []byte("\n")); err == nil && trees != len(ours) {
			err = fmt.Errorf("the Berkeley Parser gave %d trees for %d sentences", trees, len(ours))
		}
		return u, err
	}}
}

// austenYardstick is a fixed amount of work, for jobs that no other program does. It is checked against a plain parse.
func (b *bench) austenYardstick() rival {
	gum, austen := b.data("gum/gum.pcfg"), b.glob("lattices/librivox/austen*.slf")
	return rival{name: "yardstick `lattices`", run: func([]result) (usage, error) {
		var results []result
		if _, err := b.espalier(&results, append([]string{"parse", "-g", gum}, austen...)...)(); err != nil {
			return usage{}, err
		}
		return b.yardstick("lattices", gum, austen).run(results)
	}}
}
