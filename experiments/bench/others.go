package main

import (
	_ "embed"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed nltk_counts.py
var nltkCounts string

func (b *bench) comparisons() ([]comparison, error) {
	atis, atisErr := b.sentences("grammars/atis_sentences.txt", " : ")
	talk, talkErr := b.sentences("grammars/commandtalk_sentences.txt", " : ")
	xtag, xtagErr := b.sentences("tag/xtag-backbone/expected.tsv", "\t")
	choices, choicesErr := b.confusionNetwork(xtag)
	gum, lm := b.data("gum/gum.pcfg"), b.data("forests/lm5.arpa.gz")
	austen := b.glob("lattices/librivox/austen*.slf")
	parse := func(name, yardstick, grammar string, inputs ...string) comparison {
		return comparison{
			name:  name,
			args:  append([]string{"parse", "-g", grammar}, inputs...),
			rival: b.yardstick(yardstick, grammar, inputs),
		}
	}
	rescore := func(name string, inputs ...string) comparison {
		return comparison{
			name:  name,
			args:  append([]string{"rescore", "--lm", lm}, inputs...),
			rival: b.yardstick("forests", lm, inputs),
		}
	}
	count := func(name, grammar, input string) comparison {
		return comparison{name: name, args: []string{"parse", "--count", "-g", grammar, input}, rival: nltk(grammar, input)}
	}
	ordinary := slices.DeleteFunc(b.glob("forests/cfg/*"), func(path string) bool {
		return strings.Contains(path, "bn-hiero-11") || strings.Contains(path, "zh-australia")
	})
	return []comparison{
		{name: "200 GUM sentences, `gum.pcfg`, beside BitPar",
			args:  []string{"parse", "-g", gum, b.data("gum/test.txt")},
			rival: b.bitPar(gum, b.data("gum/test.txt"))},
		parse("200 GUM sentences, `gum.pcfg`", "sentences", gum, b.data("gum/test.txt")),
		parse("the same, `gum-parent.pcfg`", "sentences", b.data("gum/gum-parent.pcfg"), b.data("gum/test.txt")),
		{name: "the same, `gum.pcfg` with `--total`",
			args:  []string{"parse", "--total", "-g", gum, b.data("gum/test.txt")},
			rival: b.itself("itself without", []string{"parse", "-g", gum, b.data("gum/test.txt")})},
		parse("50 ATIS lattices", "lattices", b.data("lattices/atis/atis-speech.cfg"), b.glob("lattices/atis/*.slf")...),
		{name: "5 Austen lattices, `gum.pcfg`, `--grammar-scale 9.5`",
			args:  append([]string{"parse", "--grammar-scale", "9.5", "-g", gum}, austen...),
			rival: b.austenYardstick()},
		parse("5 Austen lattices, `gum.pcfg`", "lattices", gum, austen...),
		{name: "10 LibriVox lattices, `cards.cfg`",
			args:  append([]string{"parse", "-g", b.data("lattices/librivox/cards.cfg")}, b.glob("lattices/librivox/*.slf")...),
			rival: b.openFst(b.data("lattices/librivox/cards.cfg"), b.glob("lattices/librivox/*.slf"))},
		count("98 ATIS sentences, counted", b.data("grammars/atis.cfg"), atis),
		count("162 CommandTalk sentences, counted", b.data("grammars/commandtalk.cfg"), talk),
		{
			name: "32 XTAG sentences, counted",
			args: []string{"parse", "--count", "-g", b.data("tag/xtag-backbone/trees.txt"), xtag},
		},
		{
			name: "a 100-state lattice, three words a step, XTAG",
			args: []string{"parse", "-g", b.data("tag/xtag-backbone/trees.txt"), choices},
		},
		rescore("13 forests, 5-gram", ordinary...),
		rescore("`bn-hiero-11`, 5-gram", b.data("forests/cfg/bn-hiero-11.cfg.gz")),
		{name: "`zh-australia`, 5-gram", args: []string{"rescore", "--lm", lm, b.data("forests/cfg/zh-australia.cfg.gz")}},
	}, errors.Join(atisErr, talkErr, xtagErr, choicesErr)
}

func (b *bench) besideOthers() error {
	comparisons, err := b.comparisons()
	if err != nil {
		return err
	}
	if err := b.compare(comparisons); err != nil || b.peers["released"] == "" {
		return err
	}
	for i, c := range comparisons {
		comparisons[i].rival = b.released(c.args...)
	}
	return b.compare(comparisons)
}

// sentences writes out what follows the separator on each line that begins with a count.
func (b *bench) sentences(name, separator string) (path string, err error) {
	content, err := os.ReadFile(b.data(name))
	if err != nil {
		return "", err
	}
	var sentences []byte
	for line := range strings.Lines(string(content)) {
		count, words, _ := strings.Cut(line, separator)
		if _, err := strconv.Atoi(strings.TrimSpace(count)); err == nil {
			sentences = append(sentences, words...)
		}
	}
	path = filepath.Join(b.scratch, filepath.Base(name)+".txt")
	return path, os.WriteFile(path, sentences, 0o666)
}

// confusionNetwork writes the first words of a text as a lattice, each beside two random others.
func (b *bench) confusionNetwork(textPath string) (path string, err error) {
	const steps = 99
	content, err := os.ReadFile(textPath)
	words := slices.DeleteFunc(strings.Fields(string(content)), func(word string) bool {
		return word == "." || word == "?"
	})
	if len(words) < steps {
		return "", errors.Join(err, errors.New("too few words in "+textPath))
	}
	var arcs []byte
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range steps {
		for _, word := range []string{words[i], words[rng.IntN(len(words))], words[rng.IntN(len(words))]} {
			arcs = fmt.Appendf(arcs, "%d %d %s %[3]s %.3f\n", i, i+1, word, 3*rng.Float64())
		}
	}
	path = filepath.Join(b.scratch, "choices.txt")
	return path, os.WriteFile(path, fmt.Appendln(arcs, steps), 0o666)
}

// sameScores requires each of theirs to be our best score, or no number where we found nothing.
func sameScores(ours []result, theirs []string, tolerance float64) error {
	if len(ours) != len(theirs) {
		return fmt.Errorf("%d results against %d", len(ours), len(theirs))
	}
	for i, r := range ours {
		score, err := strconv.ParseFloat(theirs[i], 64)
		if (err == nil) != (len(r.Best) > 0) || err == nil && math.Abs(score-r.Best[0].Score) > tolerance {
			return fmt.Errorf("input %s: our %v against their %s", r.ID, r.Best, theirs[i])
		}
	}
	return nil
}

// yardstick takes the CPU time that the yardstick reports, which leaves out compiling it and converting files.
func (b *bench) yardstick(job, model string, inputs []string) rival {
	return rival{name: "yardstick `" + job + "`", run: func(ours []result) (u usage, err error) {
		output, _, err := execute(filepath.Join(b.shared, "baselines", "baseline"),
			append([]string{job, model}, inputs...)...)
		if err != nil {
			return u, err
		}
		var values []string
		for line := range strings.Lines(string(output)) {
			_, value, _ := strings.Cut(strings.TrimSpace(line), "\t")
			values = append(values, value)
		}
		u.cpu, err = strconv.ParseFloat(values[len(values)-1], 64)
		return u, errors.Join(err, sameScores(ours, values[:len(values)-1], 1e-4))
	}}
}

func nltk(grammar, input string) rival {
	const python = "/usr/bin/python3" // Debian's, which has Debian's NLTK
	if exec.Command(python, "-c", "import nltk").Run() != nil {
		return rival{name: "NLTK is not installed"}
	}
	return rival{name: "NLTK", run: func(ours []result) (usage, error) {
		output, u, err := execute(python, "-c", nltkCounts, grammar, input)
		if err == nil && !slices.EqualFunc(ours, strings.Fields(string(output)), func(r result, count string) bool {
			return r.Count == count
		}) {
			err = errors.New("NLTK's counts differ from ours")
		}
		return u, err
	}}
}

// openFst composes each lattice with a finite grammar. Making the binary files is not timed.
func (b *bench) openFst(grammar string, lattices []string) rival {
	if _, err := exec.LookPath("fstcompose"); err != nil {
		return rival{name: "OpenFst is not installed"}
	}
	symbols := filepath.Join(b.scratch, "words.txt")
	compile := func(source string) (string, error) {
		target := filepath.Join(b.scratch, filepath.Base(source)+".fst")
		_, _, err := execute("bash", "-o", "pipefail", "-c",
			`"$0" convert --to openfst "$1" | fstcompile --isymbols="$2" --osymbols="$2" | fstarcsort > "$3"`,
			b.binary, source, symbols, target)
		return target, err
	}
	return rival{name: "OpenFst", run: func(ours []result) (total usage, err error) {
		if _, _, err := execute(b.binary, slices.Concat([]string{
			"convert", "--to", "kaldi", "--write-symbols", symbols, grammar,
		}, lattices)...); err != nil {
			return total, err
		}
		model, err := compile(grammar)
		var scores []string
		for _, lattice := range lattices {
			input, compileErr := compile(lattice)
			output, u, runErr := execute("bash", "-o", "pipefail", "-c",
				`fstcompose "$0" "$1" | fstshortestpath | fstprint`, input, model)
			err, total.cpu = errors.Join(err, compileErr, runErr), total.cpu+u.cpu
			scores = append(scores, pathScore(string(output)))
		}
		return total, errors.Join(err, sameScores(ours, scores, 1e-2))
	}}
}

// pathScore adds up the costs in the text of a one-path transducer.
func pathScore(text string) string {
	if text == "" {
		return "empty"
	}
	score := 0.0
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) == 2 || len(fields) == 5 {
			cost, _ := strconv.ParseFloat(fields[len(fields)-1], 64) // a wrong sum fails the comparison
			score -= cost
		}
	}
	return fmt.Sprint(score)
}
