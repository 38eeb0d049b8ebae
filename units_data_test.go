package espalier_test

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

// printedDigits is the precision of the reference tables.
const printedDigits = 1e-4

// namedRows returns the rows of a reference table by the names of its columns.
func namedRows(t testing.TB, name string) (rows []map[string]string) {
	table := testkit.Table(t, name)
	for _, cells := range table[1:] {
		row := map[string]string{}
		for i, cell := range cells {
			row[table[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func numberIn(t testing.TB, cell string) float64 {
	x, err := strconv.ParseFloat(cell, 64)
	require.NoError(t, err)
	return x
}

func onlyInput(t testing.TB, path string, o format.Options) (in espalier.Input) {
	for entry := range espalier.OpenInputs(path, o) {
		var err error
		in, err = entry.Load()
		require.NoError(t, err)
	}
	return in
}

func withLabels(t testing.TB, name string) format.Options {
	labels, _, err := ctc.ReadLabels(testkit.Open(t, name), name)
	require.NoError(t, err)
	return format.Options{Matrix: ctc.Options{Labels: labels}}
}

func parserFor(t testing.TB, grammar string, o espalier.Options) *espalier.Parser {
	g, err := espalier.LoadGrammar(testkit.Data(t, grammar), espalier.GrammarOptions{})
	require.NoError(t, err)
	p, err := espalier.NewParser(g, nil, o)
	require.NoError(t, err)
	return p
}

func requireScore(t *testing.T, p *espalier.Parser, in espalier.Input, id, score string) espalier.Result {
	result, err := p.Parse(t.Context(), in)
	require.NoError(t, err, id)
	require.True(t, result.Exact, id)
	require.InDelta(t, numberIn(t, score), result.Best[0].Score, printedDigits, id)
	return result
}

func TestOCRMatrices(t *testing.T) {
	parsers := map[string]*espalier.Parser{}
	for _, set := range []string{"commands", "fields", "arith"} {
		parsers[set] = parserFor(t, "ctc/ocr/grammars/"+set+".cfg", espalier.Options{})
	}
	parsers["oog"] = parsers["commands"]
	labels := withLabels(t, "ctc/ocr/labels.json")
	rows := namedRows(t, "ctc/ocr/expected.tsv")
	require.Len(t, rows, 300)
	for _, row := range rows {
		set, _, _ := strings.Cut(row["id"], "-")
		in := onlyInput(t, testkit.Data(t, "ctc/ocr/"+set+"/"+row["id"]+".npy"), labels)
		best := requireScore(t, parsers[set], in, row["id"], row["best_score"]).Best[0]
		require.InDelta(t, numberIn(t, row["greedy_score"])-best.Score, best.Gap, printedDigits)
	}
}

// The references' scores are for exactly their labels, so each character is a word, and none a separator.
func TestRealMatrices(t *testing.T) {
	for _, row := range namedRows(t, "ctc/real/index.tsv") {
		var labels []string
		require.NoError(t, json.NewDecoder(testkit.Open(t, "ctc/real/"+row["labels"])).Decode(&labels))
		space := int(numberIn(t, row["space"]))
		reference := row["reference"]
		if labels[space] == "|" {
			reference += " "
		}
		for column, label := range labels {
			labels[column] = strings.ReplaceAll(label, "|", "¦")
		}
		labels[space] = "_"
		g := &cfg.Grammar{Names: []string{"S"}, Rules: make([]cfg.Rule, 1)}
		g.Words = slices.Compact(slices.Sorted(slices.Values(labels)))
		for _, letter := range strings.ReplaceAll(reference, " ", "_") {
			g.Rules[0].RHS = append(g.Rules[0].RHS, forest.Word(int32(slices.Index(g.Words, string(letter)))))
		}
		p, err := espalier.NewParser(&espalier.Grammar{CFG: g}, nil, espalier.Options{Total: true})
		require.NoError(t, err)
		o := ctc.Options{Labels: ctc.NewLabels(labels), Blank: new(int(numberIn(t, row["blank"])))}
		in := onlyInput(t, testkit.Data(t, "ctc/real/"+row["id"]+".npy"), format.Options{Matrix: o})
		result := requireScore(t, p, in, row["id"], row["reference_best_path"])
		require.InDelta(t, numberIn(t, row["reference_sum"]), *result.Total, printedDigits, row["id"])
	}
}

func TestMisheardCommands(t *testing.T) {
	const dictionary = "/usr/share/pocketsphinx/model/en-us/cmudict-en-us.dict"
	for column, o := range map[string]espalier.Options{"letters_score": {Fuzzy: 60}, "phones_score": {Fuzzy: 50}} {
		t.Run(column, func(t *testing.T) {
			if column == "phones_score" {
				var err error
				o.Lexicon, _, err = espalier.LoadLexicon(dictionary)
				if err != nil && os.Getenv("CI") != "true" {
					t.Skip("Debian's pocketsphinx-en-us is not installed")
				}
				require.NoError(t, err)
			}
			p := parserFor(t, "commands/home.gram", o)
			rows := namedRows(t, "commands/expected.tsv")
			require.Len(t, rows, 150)
			for _, row := range rows {
				in := onlyInput(t, testkit.Data(t, "commands/lattices/"+row["id"]+".slf.gz"), format.Options{})
				best := requireScore(t, p, in, row["id"], row[column]).Best[0]
				require.Len(t, best.Times, len(best.Words))
			}
		})
	}
}

func TestLongLatticesAgreeWithTheChart(t *testing.T) {
	g := grammarOf(t, "S -> S W [0.5] | W [0.5]\nW -> 'a' [0.2] | 'a' 'b' [0.3] | 'ab' [0.1] | 'b' B\nB -> 'b' | 'aa' [0.1]")
	for seed := range 8 {
		rng := testkit.Random(seed)
		var b lattice.Builder
		const slots = 130
		for slot := range slots {
			for _, word := range []string{"a", unitWords[rng.IntN(4)], []string{"", "b", "bab"}[rng.IntN(3)]} {
				b.AddArc(slot, min(slots, slot+1+rng.IntN(len(word)+1)/2), word, -3*rng.Float64())
			}
			b.AddArc(slot, slot+1, "a", -4)
		}
		b.SetFinal(slots, -1)
		l, err := b.Finish()
		require.NoError(t, err)
		var results [2]espalier.Result
		for i, algorithm := range []espalier.Algorithm{espalier.Auto, espalier.Earley} {
			o := espalier.Options{K: 1 + seed%2*5, Unique: seed%4 == 1, Total: true, Algorithm: algorithm}
			p, err := espalier.NewParser(g, nil, o)
			require.NoError(t, err)
			results[i], err = p.Parse(t.Context(), espalier.Input{Lattice: l})
			require.NoError(t, err)
		}
		require.Regexp(t, "^thin.*forward$", results[0].Stats.Method)
		require.InDelta(t, *results[1].Total, *results[0].Total, 1e-8)
		require.Len(t, results[0].Best, len(results[1].Best))
		for i, c := range results[1].Best {
			require.InDelta(t, c.Score, results[0].Best[i].Score, 1e-8, fmt.Sprint(seed, i))
		}
	}
}
