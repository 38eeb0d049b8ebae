package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/semiring"
)

// growth is a job on an input that is made for it, at some size.
type growth struct {
	name  string
	args  []string
	input func() ([]byte, error)
	// threads says to time it on two threads too.
	threads bool
}

func (b *bench) growths() []growth {
	gum := []string{"parse", "-g", b.data("gum/gum.pcfg")}
	english := []string{"parse", "-g", "corpora/english/grammar.pcfg"}
	automaton := []string{"check", "-g", "corpora/automata/loop.mda"}
	austen := b.glob("lattices/librivox/austen*.slf")
	chained := func(times int) func() ([]byte, error) {
		return func() ([]byte, error) { return chain(slices.Repeat(austen, times)) }
	}
	archived := func(n int) func() ([]byte, error) { return func() ([]byte, error) { return archive(n) } }
	line := func(n int) func() ([]byte, error) {
		return func() ([]byte, error) { return []byte(strings.Repeat("a ", n-1) + "b\n"), nil }
	}
	words := func(n int) func() ([]byte, error) {
		return func() ([]byte, error) {
			text, err := os.ReadFile(b.data("gum/test.txt"))
			all := bytes.Fields(text)
			return bytes.Join(all[:min(n, len(all))], []byte(" ")), err
		}
	}
	file := func(path string) func() ([]byte, error) { return func() ([]byte, error) { return os.ReadFile(path) } }
	return []growth{
		{name: "a sentence of 40 words, `gum.pcfg`", args: gum, input: words(40), threads: false},
		{name: "a sentence of 400 words", args: gum, input: words(400), threads: true},
		{name: "an Austen lattice, 504 nodes, `gum.pcfg`", args: gum, input: file(austen[0]), threads: false},
		{name: "the five end to end, 1,669 nodes", args: gum, input: chained(1), threads: true},
		{name: "those three times, 5,007 nodes", args: gum, input: chained(3), threads: true},
		{
			name:    "an AMI lattice of 4,967 nodes, `gum.pcfg`",
			args:    append(slices.Clip(gum), "--fold-case"),
			input:   file(b.data("lattices/formats/slf/htk-ami-140580.lat.gz")),
			threads: false,
		},
		{name: "an archive of 10,000 small lattices", args: english, input: archived(10_000), threads: false},
		{name: "an archive of 100,000", args: english, input: archived(100_000), threads: true},
		{name: "an automaton checks 1,000,000 words", args: automaton, input: line(1_000_000), threads: false},
		{name: "an automaton checks 10,000,000 words", args: automaton, input: line(10_000_000), threads: false},
	}
}

func (b *bench) scale() error {
	t := table{heading: []string{"job", "CPU s", "MB", "exact", "times as fast with `-j 2`", "as the last release"}}
	for _, g := range b.growths() {
		if !b.only.MatchString(g.name) {
			continue
		}
		path := filepath.Join(b.scratch, "input")
		content, err := g.input()
		if err == nil {
			err = os.WriteFile(path, content, 0o666)
		}
		if err != nil {
			return err
		}
		var results []result
		args := append(slices.Clip(g.args), path)
		jobs := []job{b.espalier(&results, args...), b.released(args...).job(&results)}
		if g.threads {
			jobs = append(jobs, b.espalier(&results, append(slices.Clip(args), "-j", "2")...))
		}
		used, err := b.repeat(jobs...)
		if err != nil {
			return err
		}
		var threaded, released string
		if g.threads {
			threaded = fmt.Sprintf("%.2f", used[0].wall/used[2].wall)
		}
		if used[1].cpu > 0 {
			released = fmt.Sprintf("%.2f", used[1].cpu/used[0].cpu)
		}
		t.row(g.name, seconds(used[0].cpu), used[0].memory(), exactness(results), threaded, released)
	}
	return nil
}

func readLattices(paths []string) (lattices []*lattice.Lattice, err error) {
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		for entry := range format.Read(bytes.NewReader(content), path, format.Options{}) {
			in, err := entry.Load()
			if err != nil {
				return nil, err
			}
			lattices = append(lattices, in.Lattice)
		}
	}
	return lattices, nil
}

// encode writes n lattices, going round those given.
func encode(to format.Format, n int, lattices ...*lattice.Lattice) ([]byte, error) {
	var out bytes.Buffer
	w, err := format.NewWriter(&out, to, format.WriteOptions{})
	for i := 0; i < n && err == nil; i++ {
		err = w.Write(context.Background(), fmt.Sprint("utterance", i), format.Input{Lattice: lattices[i%len(lattices)]})
	}
	return out.Bytes(), err
}

// chain joins lattices end to end, as one long utterance.
func chain(paths []string) ([]byte, error) {
	parts, err := readLattices(paths)
	if err != nil {
		return nil, err
	}
	whole := &lattice.Lattice{Final: []float64{0}}
	for _, part := range parts {
		states, words := int32(whole.NumStates()), int32(len(whole.Words))
		for state, score := range whole.Final {
			if !semiring.IsZero(score) {
				whole.Arcs = append(whole.Arcs, lattice.Arc{
					From: int32(state), To: states + part.Start, Label: lattice.Empty, Score: score,
				})
				whole.Final[state] = semiring.Zero()
			}
		}
		for _, arc := range part.Arcs {
			arc.From, arc.To = arc.From+states, arc.To+states
			if arc.Label != lattice.Empty {
				arc.Label += words
			}
			whole.Arcs = append(whole.Arcs, arc)
		}
		whole.Words = append(whole.Words, part.Words...)
		whole.Final = append(whole.Final, part.Final...)
	}
	return encode(format.OpenFst, 1, whole) // SLF would add nodes
}

func archive(n int) ([]byte, error) {
	paths, _ := filepath.Glob("corpora/english/lattices/*.slf") // the pattern is well-formed
	lattices, err := readLattices(paths)
	if err != nil {
		return nil, err
	}
	return encode(format.Kaldi, n, lattices...)
}
