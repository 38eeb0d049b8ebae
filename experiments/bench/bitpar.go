package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
)

// bitPar has BitPar find the best parses of sentences. Writing its files is not timed.
// It smooths its lexicon, so its scores are not compared with ours, but it must parse as many.
func (b *bench) bitPar(grammar, sentences string) rival {
	binary, ok := b.peers["bitpar"]
	if !ok {
		return rival{name: "no `-peer bitpar=`"}
	}
	return rival{name: "BitPar", run: func(ours []result) (usage, error) {
		args, err := b.writeForBitPar(grammar, sentences)
		if err != nil {
			return usage{}, err
		}
		output, u, err := execute(binary, args...)
		if trees := bytes.Count(append([]byte("\n"), output...), []byte("\n(")); err == nil && trees != len(ours) {
			err = fmt.Errorf("BitPar gave %d trees for %d sentences", trees, len(ours))
		}
		return u, err
	}}
}

// writeForBitPar writes a grammar, a lexicon and an input of a word a line, and returns the arguments that name them.
func (b *bench) writeForBitPar(grammarPath, sentencesPath string) (args []string, err error) {
	g, err := espalier.LoadGrammar(grammarPath, espalier.GrammarOptions{})
	if err != nil {
		return nil, err
	}
	sentences, err := os.ReadFile(sentencesPath)
	rules, lexicon := bitParGrammar(g.CFG)
	words := strings.NewReplacer(" ", "\n", "\n", "\n\n").Replace(string(sentences))
	args = []string{"-q", "-v", "-s", g.CFG.Names[g.CFG.Start]}
	for i, content := range []string{rules, lexicon, words} {
		path := filepath.Join(b.scratch, fmt.Sprint("bitpar", i))
		err = errors.Join(err, os.WriteFile(path, []byte(content), 0o666))
		args = append(args, path)
	}
	return args, err
}

// bitParGrammar takes a grammar whose words stand alone in their rules.
func bitParGrammar(g *cfg.Grammar) (rules, lexicon string) {
	const occurrences = 1e6 // of each nonterminal: BitPar wants frequencies
	var phrasal, lexical strings.Builder
	tags := make([]string, len(g.Words))
	for _, rule := range g.Rules {
		frequency := occurrences * math.Exp(rule.Score)
		if rule.RHS[0].IsWord() {
			tags[rule.RHS[0].WordIndex()] += fmt.Sprintf("\t%s %f", g.Names[rule.LHS], frequency)
			continue
		}
		fmt.Fprintf(&phrasal, "%f %s", frequency, g.Names[rule.LHS])
		for _, child := range rule.RHS {
			phrasal.WriteString(" " + g.Names[child])
		}
		phrasal.WriteString("\n")
	}
	for i, word := range g.Words {
		lexical.WriteString(word + tags[i] + "\n")
	}
	return phrasal.String(), lexical.String()
}
