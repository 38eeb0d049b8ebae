package metadet

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

const countAndPal = `%pda Count                  # a stateless deterministic pushdown automaton
%initial X
%final P
X 'a' -> X Y                # push, reading a word (leave the word out to read nothing)
X Y -> X                    # pop
X 'b' -> X Z
X Z -> P
%grammar Pal                # an LR(0) grammar; its first rule gives the start symbol
M -> 'a' M 'a' | 'b' M 'b' | 'c'
%language Count Pal* | Pal 'b'?
`

// file turns semicolons into line breaks.
func file(lines string) string { return strings.ReplaceAll(lines, "; ", "\n") }

const machineM = "%pda M; %initial X; %final P; "

func TestTreesShowMachinesAndPhrases(t *testing.T) {
	a := mustRead(t, countAndPal)
	require.Empty(t, a.Defects())
	require.Equal(t, []string{"a", "b", "c"}, a.Vocabulary())
	require.Equal(t, []string{"( (Count a a b) (Pal (M c)) (Pal (M b (M c) b)))"}, trees(t, a, "a a b c b c b"))
	require.Equal(t, []string{"( (Pal (M c)) b)"}, trees(t, a, "c b"))
	require.Equal(t, []string{"(Count b)"}, trees(t, a, "b"))

	sums := mustRead(t, file("%grammar Sum; T -> 'n' | '(' E ')'; E -> E '+' T | T; %start E; %language Sum"))
	require.Equal(t, []string{"(Sum (E (E (E (T n)) + (T n)) + (T n)))"}, trees(t, sums, "n + n + n"))
}

func TestWithStartPicksAMachine(t *testing.T) {
	whole := mustRead(t, countAndPal)
	a, err := whole.WithStart("Pal")
	require.NoError(t, err)
	require.Equal(t, []string{"(Pal (M c))"}, trees(t, a, "c"))
	require.Empty(t, trees(t, a, "c b"))
	_, err = whole.WithStart("M")
	require.ErrorContains(t, err, "it has: Count, Pal")
}

func TestUpperIsMinimal(t *testing.T) {
	a := mustRead(t, file("%grammar A; S -> 'a'; %language (A | A A | A* A)+ 'b' | 'b'"))
	upper := a.Upper()
	require.Equal(t, []string{"A", "'b'"}, upper.Words)
	require.Equal(t, []lattice.Arc{{From: 0, To: 0, Label: 0}, {From: 0, To: 1, Label: 1}}, upper.Arcs)
	require.Equal(t, 2, a.Sizes()["upper_states"])
	require.Len(t, trees(t, a, "a a a a b"), 1)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, source := range []string{
		"\ufeff" + strings.ReplaceAll(countAndPal, "\n", "\r\n"),
		strings.NewReplacer(" -> ", "->", "'", `"`, " | ", "\n\t| ").Replace(countAndPal),
		"%language Count Pal* \\\n | Pal 'b'?\n" + countAndPal[:strings.Index(countAndPal, "%language")],
	} {
		require.Equal(t, []string{"( (Count a b) (Pal (M c)))"}, trees(t, mustRead(t, source), "a b c"))
	}
}

func TestFaults(t *testing.T) {
	for lines, want := range map[string]string{
		"":                      "test.mda: there is no %language line",
		"X 'a' -> X Y":          "1:1: this line belongs to no machine",
		"%pda":                  "1:1: %pda takes one name",
		"%dpda M":               `1:1: "%dpda" has no meaning`,
		"%pda M; %grammar M":    `2:10: line 1 already has a machine "M"`,
		"%pda M; %final P":      `1:6: the machine "M" has no initial symbol`,
		"%pda M; %initial P":    `1:6: the machine "M" has no final symbol`,
		"%grammar G":            `1:10: the grammar "G" has no rules`,
		"%grammar G; %final P":  "2:1: %final belongs in a %pda",
		"%grammar G; X Y -> Z":  "2:1: this is not a rule",
		"%grammar G; S -> 'a'*": "2:9: * has no meaning here",

		"%grammar G; S -> H; %grammar H; S -> 'a'": `2:6: "H" is a machine`,
		"%grammar G; S -> 'a'; %start T":           `3:8: no rule of this grammar mentions the start symbol "T"`,

		machineM + "%initial Y":             "4:10: line 2 already gave this machine another %initial",
		machineM + "X 'a' -> Y":             `4:7: a push must keep "X"`,
		machineM + "X 'a' -> Y Z":           `4:7: a push must keep "X"`,
		machineM + "X a -> X Y":             "4:5: a pop must leave one stack symbol",
		machineM + "X Y 'a' -> Z":           "4:1: this is not a transition",
		machineM + "X Y -> Z [1] [2]":       "4:14: this is a second weight",
		machineM + "X Y -> Z [-1]":          "4:10: \"[-1]\" is not a weight",
		machineM + "X 'a -> X Y":            "4:3: this quote is never closed",
		machineM + "X Y -> Z; X Y -> P":     "5:1: the machine M is not deterministic: with Y on top, X Y -> P (line 5) clashes with X Y -> Z (line 4)",
		machineM + "X 'a' -> X Y; X -> X P": "X -> X P (line 5) clashes with X 'a' -> X Y (line 4)",
		machineM + "X -> X P; Y X -> P":     "Y X -> P (line 5) clashes with X -> X P (line 4)",
		machineM + "Y X -> P; X 'a' -> X P": "X 'a' -> X P (line 5) clashes with Y X -> P (line 4)",

		machineM + "X 'a' -> X Y; X 'b' -> X Y; X 'b' -> X P": "X 'b' -> X P (line 6) clashes with X 'b' -> X Y (line 5)",

		"%grammar G; S -> 'a' 'b'; S -> 'a'":     "3:6: the grammar G is not LR(0), it has a shift/reduce conflict: after 'a' it could end S -> 'a' . (line 3) or read on in S -> 'a' . 'b' (line 2)",
		"%grammar G; S -> A | 'a'; A -> 'a'":     "reduce/reduce conflict: after 'a' it could end S -> 'a' . (line 2) or end A -> 'a' . (line 3)",
		"%grammar G; S -> 'a' S 'b' | ''":        "at the start it could end S -> . (line 2) or read on in S -> . 'a' S 'b' (line 2)",
		"%grammar G; S -> S | 'a'; %language G":  "has an accept/reduce conflict: after S it could end S -> S . (line 2) or stop",
		"%language":                              "1:1: %language needs an expression",
		"%language 'a'; %language 'b'":           "2:1: line 1 already gave the language",
		"%language 'a' B":                        `1:15: there is no machine "B"`,
		"%language ('a' | 'b'":                   "1:11: this ( is never closed",
		"%language 'a')":                         "1:14: this ) closes nothing",
		"%language * 'a'":                        `1:11: expected a machine, a word or ( here, not "*"`,
		"%language 'a' [0.5]":                    "1:15: %language takes no weights",
		"%language " + strings.Repeat("(", 9999): "1:1011: brackets are nested deeper than the limit of 1000",

		"%language ('a'|'b')* 'a'" + strings.Repeat(" ('a'|'b')", 30): "1:1: the language is too large",
		exponentialGrammar(14): `1:10: the machine "G" is too large`,
	} {
		_, _, err := Read(strings.NewReader(file(lines)), "test.mda")
		require.ErrorAs(t, err, new(*text.Error), lines)
		require.ErrorContains(t, err, want)
	}
}

// exponentialGrammar has an LR(0) state for each set of letters not yet seen.
func exponentialGrammar(letters int) string {
	source := "%grammar G"
	for i := range letters {
		source += fmt.Sprintf("; S -> A%d; A%d -> 'end%d'", i, i, i)
		for j := range letters {
			if j != i {
				source += fmt.Sprintf(" | '%d' A%d", j, i)
			}
		}
	}
	return source
}

func TestDefects(t *testing.T) {
	for lines, want := range map[string]string{
		machineM + "X 'a' -> X P; X 'b' -> X Y; %language M":        "line 5: no accepting run of the machine M uses this",
		machineM + "X 'a' -> X Y; %language M":                      "line 1: the machine M accepts nothing",
		machineM + "X 'a' -> X Y; %language M 'a'":                  "the language is empty",
		machineM + "X 'a' -> X Y; %language 'a'":                    "line 3: no transition of M mentions",
		machineM + "X 'a' -> X P; %language 'a'":                    "line 1: the language does not use the machine M",
		machineM + "X -> X P; %language M*":                         "infinitely many derivations",
		"%grammar G; S -> 'a' | b; %language G":                     "line 2: the grammar G has no rule for b",
		"%grammar G; S -> 'a'; S -> 'a' L; L -> L 'b'; %language G": "lines 3, 4: no sentence of the grammar G uses",
	} {
		require.Contains(t, strings.Join(mustRead(t, file(lines)).Defects(), "\n"), want)
	}
}

func TestZeroWeightsAreLeftOutWithAWarning(t *testing.T) {
	a, warnings, err := Read(strings.NewReader(file(machineM+"X 'a' -> X P [0]; %grammar G; S -> 'a' [0] | 'a' 'b'; %language M | G")), "z")
	require.NoError(t, err)
	require.Equal(t, []string{"z:4:14: transitions and rules of weight 0 can never be used, and are left out"}, warnings)
	require.Empty(t, trees(t, a, "a"))
	require.Len(t, trees(t, a, "a b"), 1)
}

func TestEndlessRunsAreGivenUp(t *testing.T) {
	for lines, want := range map[string]string{
		"Y -> Y Y":                     "line 6: the machine M can go on for ever",
		"Y -> Y Z; Y Z -> Y":           "lines 6, 7: the machine M can go on for ever",
		"Y -> Y Z; Z -> Z W; Z W -> Y": "lines 6, 7, 8: the machine M can go on for ever",
		"P -> P P":                     "line 6: the machine M can go on for ever",
	} {
		a := mustRead(t, file(machineM+"X 'a' -> X P; X 'b' -> X Y; "+lines+"; %language M"))
		require.Contains(t, a.Defects()[0], want)
		require.Equal(t, []string{"(M a)"}, trees(t, a, "a"))
		got, err := a.Recognize(t.Context(), letters("b"))
		require.NoError(t, err)
		require.Zero(t, got.Prefix)
	}
}

func TestRepeatingAnEmptyMachineIsInfinitelyAmbiguous(t *testing.T) {
	f := parse(t, mustRead(t, file("%grammar G; S -> S 'a' | [0.5]; %language G*")), letters("a"))
	require.True(t, f.Cyclic())
	total, err := f.Total(t.Context())
	require.NoError(t, err)
	require.InDelta(t, 0.693147, total, 1e-6) // 2 * 0.5 * 2
}

func FuzzRead(f *testing.F) {
	f.Add(countAndPal, "a b c")
	f.Add(sampleText(f, "prepal.mda"), "a c a")
	f.Add(file("%grammar G; S -> S 'a' => x | [0.5]; "+machineM+"X -> X P; %language (G | M '')+"), "a a")
	f.Fuzz(func(t *testing.T, source, sentence string) {
		a, _, err := Read(strings.NewReader(source), "fuzz")
		if err != nil {
			require.ErrorAs(t, err, new(*text.Error))
			return
		}
		a.Defects()
		ctx, words := budget.WithWork(context.Background(), 1e6), strings.Fields(sentence)
		got, err := a.Recognize(ctx, words)
		if parses, _, limit := a.Intersect(ctx, lattice.FromWords(words)); err == nil && limit == nil {
			require.Equal(t, got.Accepted, !parses.Empty())
		}
	})
}
