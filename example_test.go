package espalier_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
	"github.com/espalier/espalier/ngram"
)

const rules = `
S  -> NP 'barks' [0.5] | NPs 'bark' [0.5]
NP -> 'the' 'dog' [0.5] | 'a' 'dog' [0.5]
NPs -> 'the' 'dogs'
`

func mustParser(o espalier.Options) *espalier.Parser {
	g, err := espalier.ReadGrammar(strings.NewReader(rules), "dogs.pcfg", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	parser, err := espalier.NewParser(g, nil, o)
	if err != nil {
		log.Fatal(err)
	}
	return parser
}

// The best grammatical entry of an n-best list.
func Example() {
	g, err := espalier.ReadGrammar(strings.NewReader(rules), "dogs.pcfg", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	parser, err := espalier.NewParser(g, nil, espalier.Options{Count: true})
	if err != nil {
		log.Fatal(err)
	}
	const list = `utt1 ||| a dogs bark ||| am= -10 ||| -10
utt1 ||| the dogs bark ||| am= -11 ||| -11
utt1 ||| a dog barks ||| am= -12 ||| -12
`
	for entry := range espalier.ReadInputs(strings.NewReader(list), "list.nbest", format.Options{}) {
		input, err := entry.Load()
		if err != nil {
			log.Fatal(err)
		}
		result, err := parser.Parse(context.Background(), input)
		if err != nil {
			log.Fatal(err)
		}
		if result.Empty {
			fmt.Printf("%s: %s\n", entry.ID, result.Message)
			continue
		}
		best := result.Best[0]
		fmt.Printf("%s: %v %.2f, of %v parses\n", entry.ID, best.Tree, best.Score, result.Count)
	}
	// Output: utt1: (S (NPs the dogs) bark) -11.69, of 2 parses
}

// An empty result explains itself.
func ExampleParser_Check() {
	result, err := mustParser(espalier.Options{}).Check(context.Background(), espalier.Sentence("the", "dog", "bark"))
	fmt.Println(result.Empty, err)
	fmt.Println(result.Message)
	// Output:
	// true <nil>
	// no candidate is grammatical; the longest grammatical prefix is "the dog", and word 3, "bark", cannot follow it
}

func ExampleParser_Parse_edits() {
	result, err := mustParser(espalier.Options{Edits: 1}).Parse(context.Background(), espalier.Sentence("a", "barks", "dog"))
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range result.Best {
		fmt.Printf("%v %+v\n", c.Words, c.Edits)
	}
	// Output: [a dog barks] [{Op:swap Position:1 From:barks dog To:dog barks}]
}

// The shared forest answers further questions.
func ExampleParser_Intersect() {
	parses, _, err := mustParser(espalier.Options{}).Intersect(context.Background(), espalier.Sentence("the", "<*>"))
	if err != nil {
		log.Fatal(err)
	}
	for d, err := range parses.Derivations(context.Background()) {
		fmt.Printf("%.2f %v %v\n", d.Score(), d.Words(), err)
	}
	// Output:
	// -0.69 [the dogs bark] <nil>
	// -1.39 [the dog barks] <nil>
}

// Rescoring a generation forest with an n-gram model.
func ExampleNewParser_rescoring() {
	const arpa = `\data\
ngram 1=5
ngram 2=1

\1-grams:
-1 <s> 0
-1 </s>
-1 dogs -0.5
-1 bark 0
-1 barks 0

\2-grams:
-0.1 dogs bark

\end\
`
	lm, _, err := ngram.Read(strings.NewReader(arpa), "tiny.arpa")
	if err != nil {
		log.Fatal(err)
	}
	parser, err := espalier.NewParser(nil, lm, espalier.Options{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	for entry := range espalier.ReadInputs(strings.NewReader("S -> 'dogs' V\nV -> 'barks' [0.7] | 'bark' [0.3]"), "say.forest", format.Options{}) {
		input, err := entry.Load()
		if err != nil {
			log.Fatal(err)
		}
		result, err := parser.Parse(context.Background(), input)
		if err != nil {
			log.Fatal(err)
		}
		for _, c := range result.Best {
			fmt.Printf("%.2f %v\n", c.Score, c.Words)
		}
	}
	// Output:
	// -6.04 [dogs bark]
	// -8.42 [dogs barks]
}

// Every lattice in a folder.
func ExampleOpenInputs() {
	g, err := espalier.LoadGrammar("corpora/english/grammar.pcfg", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	parser, err := espalier.NewParser(g, nil, espalier.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for entry := range espalier.OpenInputs("corpora/english/lattices", format.Options{}) {
		input, err := entry.Load()
		if err != nil {
			log.Fatal(err)
		}
		result, err := parser.Parse(context.Background(), input)
		if err != nil {
			log.Fatal(err)
		}
		for _, c := range result.Best {
			fmt.Println(entry.ID, c.Words)
		}
	}
	// Output:
	// book [she read the red book]
	// cream [we like ice cream]
	// dogs [the dogs bark at night]
	// flowers [my cat ate the flower]
	// knight [the knight rode to the sea]
	// telescope [i saw the man with a telescope]
}

func ExampleFileError() {
	_, err := espalier.ReadGrammar(strings.NewReader("S -> NP\nNP -> 'dogs"), "dogs.cfg", espalier.GrammarOptions{})
	if fault, ok := errors.AsType[*espalier.FileError](err); ok {
		fmt.Println(fault.File, fault.Line, fault.Column)
	}
	_, err = espalier.LoadGrammar("missing.cfg", espalier.GrammarOptions{})
	fmt.Println(errors.Is(err, fs.ErrNotExist))
	// Output:
	// dogs.cfg 2 7
	// true
}

// How likely each word is, once the grammar has had its say.
func ExampleParser_Posteriors() {
	var b lattice.Builder
	b.AddArc(0, 1, "the", -1)
	b.AddArc(0, 1, "a", -2)
	b.AddArc(1, 2, "dog", -1)
	b.AddArc(1, 2, "fog", 0)
	b.AddArc(2, 3, "barks", 0)
	b.SetFinal(3, 0)
	heard, err := b.Finish()
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	l, result, err := mustParser(espalier.Options{}).Posteriors(ctx, espalier.Input{Lattice: heard})
	if err != nil || result.Empty {
		log.Fatal(err, result.Message)
	}
	posteriors, err := l.Posteriors(ctx)
	if err != nil {
		log.Fatal(err)
	}
	for i, arc := range l.Arcs {
		fmt.Printf("%s %.2f\n", l.Words[arc.Label], math.Exp(posteriors[i]))
	}
	// Output:
	// the 0.73
	// a 0.27
	// dog 1.00
	// barks 1.00
}

// The palindromes round a c in a text.
func ExampleParser_Match() {
	const automaton = `
%grammar Palindrome
P -> 'a' P 'a' | 'b' P 'b' | 'c'
%language Palindrome
`
	g, err := espalier.ReadGrammar(strings.NewReader(automaton), "palindromes.mda", espalier.GrammarOptions{})
	if err != nil {
		log.Fatal(err)
	}
	parser, err := espalier.NewParser(g, nil, espalier.Options{})
	if err != nil {
		log.Fatal(err)
	}
	matches, err := parser.Match(context.Background(), strings.Fields("b a b c b a a a c a"))
	if err != nil {
		log.Fatal(err)
	}
	for span := range matches.Longest() {
		fmt.Println(span)
	}
	// Output:
	// {1 6}
	// {7 10}
}
