package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// dictionary is where Debian's pocketsphinx-en-us puts it.
const dictionary = "/usr/share/pocketsphinx/model/en-us/cmudict-en-us.dict"

// belowWords times matrices under grammars, --fuzzy, and a long confusion network.
func (b *bench) belowWords() error {
	commands := b.data("ctc/ocr/grammars/commands.cfg")
	items := b.glob("ctc/ocr/commands/*.npy")
	decode := func(grammar string, matrices ...string) []string {
		return append([]string{"parse", "-g", grammar, "--labels", b.data("ctc/ocr/labels.json")}, matrices...)
	}
	var comparisons []comparison
	for _, set := range []string{"commands", "fields", "arith"} {
		matrices := b.glob("ctc/ocr/" + set + "/*.npy")
		comparisons = append(comparisons, comparison{
			name:  fmt.Sprintf("%d OCR matrices, `%s`", len(matrices), set),
			args:  decode(b.data("ctc/ocr/grammars/"+set+".cfg"), matrices...),
			rival: b.yardstick("ctc", set, matrices),
		})
	}

	repeating, repeatingErr := b.extended(commands, "repeating.cfg", "%start Many\nMany -> Many S | S\n")
	names, namesErr := b.extended(commands, "names.cfg", madeUpNames(100_000))
	long, longErr := b.joinedMatrices(items, 10)
	if err := errors.Join(repeatingErr, namesErr, longErr); err != nil {
		return err
	}
	const copies = 50 // of the wide matrices, so that starting the process does not count
	wide := append([]string{"--labels", b.data("ctc/ocr/labels-full.json")},
		slices.Repeat(b.glob("ctc/ocr/full/commands-*.npy"), copies)...)
	home := append([]string{"-g", b.data("commands/home.gram")}, b.glob("commands/lattices/*")...)
	cases := filepath.Join(b.shared, "cases", "results")
	deletions := []string{"parse", "-g", filepath.Join(cases, "list.cfg"), filepath.Join(cases, "delete1000.mesh")}
	comparisons = append(comparisons,
		comparison{
			name:  "90 OCR matrices of ten commands each",
			args:  decode(repeating, long...),
			rival: b.itself("the same frames as 900 matrices", decode(repeating, slices.Repeat(items, 10)...)),
		},
		comparison{
			name:  "100 OCR matrices of 6,625 columns",
			args:  append([]string{"parse", "-g", commands}, wide...),
			rival: b.itself("`info` on them", append([]string{"info"}, wide...)),
		},
		comparison{
			name:  "90 OCR matrices, `commands` with 100,000 names",
			args:  decode(names, items...),
			rival: b.itself("the first of them alone", decode(names, items[0])),
		},
		comparison{name: "1,000 slots with deletions", args: deletions, rival: b.released(deletions...)},
	)
	if _, err := os.Stat(dictionary); err == nil {
		comparisons = append(comparisons, comparison{
			name:  "150 command lattices, `--fuzzy 50 --lexicon`, beside `--edits 2`",
			args:  append([]string{"parse", "--fuzzy", "50", "--lexicon", dictionary}, home...),
			rival: b.released(append([]string{"parse", "--edits", "2", "--edit-cost", "200"}, home...)...),
		})
	}
	return b.compare(comparisons)
}

// itself is the command on another job.
func (b *bench) itself(name string, args []string) rival {
	return rival{name: name, run: func([]result) (usage, error) { return b.espalier(new([]result), args...)() }}
}

// extended writes a grammar with more rules.
func (b *bench) extended(grammar, name, rules string) (path string, err error) {
	content, err := os.ReadFile(grammar)
	if err != nil {
		return "", err
	}
	path = filepath.Join(b.scratch, name)
	return path, os.WriteFile(path, append(content, rules...), 0o666)
}

// madeUpNames returns rules for distinct names of two to four syllables.
func madeUpNames(count int) string {
	const consonants, vowels = "bcdfghjklmnprstvwz", "aeiou"
	rng := rand.New(rand.NewPCG(1, 1))
	seen := map[string]bool{}
	var rules strings.Builder
	for len(seen) < count {
		var name []byte
		for range 2 + rng.IntN(3) {
			name = append(name, consonants[rng.IntN(len(consonants))], vowels[rng.IntN(len(vowels))])
		}
		if !seen[string(name)] {
			seen[string(name)] = true
			fmt.Fprintf(&rules, "Name -> '%s'\n", name)
		}
	}
	return rules.String()
}

// joinedMatrices writes for each of the OCR matrices one that has its frames, and those of the next n-1.
func (b *bench) joinedMatrices(paths []string, n int) (joined []string, err error) {
	const columns, bytesPerValue = 97, 2
	for i := range paths {
		var values []byte
		for j := range n {
			content, err := os.ReadFile(paths[(i+j)%len(paths)])
			if err != nil {
				return nil, err
			}
			_, rows, _ := bytes.Cut(content, []byte(" \n")) // the header is padded with spaces
			values = append(values, rows...)
		}
		header := fmt.Sprintf("{'descr': '<f2', 'fortran_order': False, 'shape': (%d, %d), }\n",
			len(values)/columns/bytesPerValue, columns)
		content := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
		path := filepath.Join(b.scratch, fmt.Sprintf("joined-%d.npy", i))
		if err := os.WriteFile(path, slices.Concat(content, []byte(header), values), 0o666); err != nil {
			return nil, err
		}
		joined = append(joined, path)
	}
	return joined, nil
}
