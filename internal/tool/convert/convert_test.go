package convert_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/testkit"
	"github.com/espalier/espalier/internal/tool/convert"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/nonrec"
)

func written(t *testing.T, o convert.Options, write func(*convert.Writer) error) string {
	t.Helper()
	var out bytes.Buffer
	w, err := convert.NewWriter(&out, o, format.WriteOptions{})
	require.NoError(t, err)
	require.NoError(t, write(w))
	return out.String()
}

func converted(t *testing.T, o convert.Options, in espalier.Input) espalier.Input {
	t.Helper()
	file := written(t, o, func(w *convert.Writer) error { return w.WriteInput(t.Context(), "id", in) })
	for entry := range espalier.ReadInputs(strings.NewReader(file), "file", format.Options{}) {
		back, err := entry.Load()
		require.NoError(t, err, file)
		return back
	}
	t.Fatal("nothing was written")
	return in
}

// scores lists the sorted scores of each sentence.
func scores(in espalier.Input) map[string][]float64 {
	bySentence := map[string][]float64{}
	add := func(words []string, score float64) {
		key := strings.Join(words, " ")
		bySentence[key] = append(bySentence[key], score)
		slices.Sort(bySentence[key])
	}
	if in.Forest != nil {
		for words, score := range nonrec.Enumerate(in.Forest) {
			add(words, score)
		}
		return bySentence
	}
	for _, path := range testkit.Paths(in.Lattice, 50) {
		add(path.Words, path.Score)
	}
	return bySentence
}

func logSum(scores []float64) float64 {
	sum := 0.0
	for _, score := range scores {
		sum += math.Exp(score)
	}
	return math.Log(sum)
}

func TestPathsAndScoresAreKept(t *testing.T) {
	formats := []format.Format{format.SLF, format.Kaldi, format.PLF, format.OpenFst, format.NBest, format.Forest, format.TargetGraph, convert.CFG, convert.Binary}
	for seed := range 60 {
		l := testkit.RandomLattice(testkit.Random(seed), []string{"a", "it's", `"`}, 6)
		in := espalier.Input{Lattice: l}
		if seed%2 == 0 {
			in = espalier.Input{Forest: l.Forest()}
		}
		want, total := scores(in), math.Inf(-1)
		for _, of := range want {
			total = logSum([]float64{total, logSum(of)})
		}
		for _, c := range []struct {
			convert.Options
			change func([]float64) []float64
		}{
			{convert.Options{}, slices.Clone[[]float64]},
			{convert.Options{Determinize: true}, func(of []float64) []float64 { return of[len(of)-1:] }},
			{convert.Options{Minimize: true, Sum: true}, func(of []float64) []float64 { return []float64{logSum(of)} }},
			{convert.Options{Minimize: true, Sum: true, Push: true}, func(of []float64) []float64 { return []float64{logSum(of) - total} }},
		} {
			for _, c.To = range formats {
				got := scores(converted(t, c.Options, in))
				require.Len(t, got, len(want), "seed %d, %+v", seed, c.Options)
				for sentence, of := range want {
					require.InDeltaSlice(t, c.change(of), got[sentence], 1e-7, "seed %d, %+v", seed, c.Options)
					require.Len(t, got[sentence], len(c.change(of)))
				}
			}
		}
	}
}

func readGrammar(t *testing.T, file string) *espalier.Grammar {
	t.Helper()
	g, err := espalier.ReadGrammar(strings.NewReader(file), "grammar", espalier.GrammarOptions{})
	require.NoError(t, err, file)
	return g
}

func convertedGrammar(t *testing.T, o convert.Options, g *espalier.Grammar) string {
	t.Helper()
	return written(t, o, func(w *convert.Writer) error { return w.WriteGrammar(t.Context(), "id", g) })
}

func parse(t *testing.T, g *espalier.Grammar, sentence string) espalier.Result {
	t.Helper()
	p, err := espalier.NewParser(g, nil, espalier.Options{Total: true})
	require.NoError(t, err)
	result, err := p.Parse(t.Context(), espalier.Sentence(strings.Fields(sentence)...))
	require.NoError(t, err)
	require.False(t, result.Empty, sentence)
	return result
}

func TestFormsOfAGrammarKeepItsWeights(t *testing.T) {
	plain := []format.Format{convert.CFG, convert.Reduced, convert.Binary, convert.CNF, convert.TAG}
	for _, c := range []struct {
		grammar, sentence string
		weight            float64
		forms             []format.Format
	}{
		{"S -> PRP$ 'b' 'c' [1e-3] | PRP$ [0.999]\nPRP$ -> 'a'", "a b c", 0.001, plain},
		{"S -> PRP$ 'b' 'c' [1e-3] | PRP$ [0.999]\nPRP$ -> 'a'", "a", 0.999, plain},
		{"S -> A A 'b'\nA -> 'a' [0.25] | [0.75]", "a b", 0.375, plain},
		{"S -> 'a'+ 'b'? [0.5]", "a a b", 0.5, plain},
		{"S -> { 'a', 'b', 'c' } [0.3]\n%lp 'a' < 'b'", "c a b", 0.3, plain},
		{"#JSGF V1.0;\ngrammar g;\npublic <s> = /3/ yes+ | /1/ no;", "yes yes", 0.75, plain},
		{"%grammar M\nM -> 'a' M 'b' [0.5] | 'c'\n%language M+", "a c b c", 0.5, plain},
		{"(S (A!) b) [0.5]\n(A a) [0.2]", "a b", 0.1, []format.Format{convert.CFG, convert.CNF, convert.TAG, convert.Reduced}},
		{"(S c) [0.5]\n(S@NA a (S (S*) b)) [0.2]", "a a c b b", 0.02, []format.Format{convert.TAG, convert.Reduced}},
	} {
		for _, to := range c.forms {
			file := convertedGrammar(t, convert.Options{To: to}, readGrammar(t, c.grammar))
			require.InDelta(t, math.Log(c.weight), *parse(t, readGrammar(t, file), c.sentence).Total, 1e-9, file)
		}
	}
}

func TestNormalizeAndPush(t *testing.T) {
	g := readGrammar(t, "S -> A | 'b'\nA -> 'a' [2] | 'c' [6]")
	for o, want := range map[convert.Options]float64{
		{To: convert.CFG}: 2, {To: convert.CFG, Normalize: true}: 0.125, {To: convert.CNF, Normalize: true}: 0.125,
		{To: convert.CFG, Push: true}: 2.0 / 9, {To: format.Forest, Normalize: true}: 2.0 / 9,
	} {
		require.InDelta(t, math.Log(want), *parse(t, readGrammar(t, convertedGrammar(t, o, g)), "a").Total, 1e-12, "%+v", o)
	}
}
