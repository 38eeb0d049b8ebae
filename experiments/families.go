package experiments

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/cfg/metadet"
	"github.com/espalier/espalier/cfg/stg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/tag"
)

func families() []family {
	return []family{barHillelFamily(), uselessFamily(), tagFamily(), metadetFamily(), idlpFamily(), segmentsFamily()}
}

func letters(n int) []string { return slices.Repeat([]string{"a"}, n) }

// chain returns the lattice of n states that reads only the letter a.
func chain(n int) *lattice.Lattice { return lattice.FromWords(letters(n - 1)) }

func readCFG(rules string) (*cfg.Grammar, error) {
	g, _, err := cfg.Read(strings.NewReader(rules), "built-in grammar")
	return g, err
}

// barHillelFamily is section 2 of Lang: right sides of length p cost n^(p+1), and binary form n^3.
func barHillelFamily() family {
	rules := func(p int, binary bool) counter {
		return func(ctx context.Context, n int) (int, error) {
			g, err := readCFG("S -> 'a' |" + strings.Repeat(" S", p))
			if err != nil {
				return 0, err
			}
			if binary {
				g = g.Binary()
			}
			_, rules, err := cfg.BarHillel(ctx, g, chain(n))
			return rules, err
		}
	}
	return family{name: "bar-hillel", title: "Bar-Hillel's construction, for right sides of length p", n: "states",
		curves: []curve{
			{label: "rules, p = 4", theory: "n^5", sizes: []int{4, 6, 8, 12, 16}, count: rules(4, false)},
			{label: "rules, p = 3", theory: "n^4", sizes: []int{4, 8, 12, 16, 24}, count: rules(3, false)},
			{label: "rules, p = 4 in binary form", theory: "n^3", sizes: []int{4, 8, 16, 32, 48}, count: rules(4, true)},
		}}
}

// uselessFamily shows how little of the raw construction a parse uses, on an
// English sentence that grows by prepositional phrases.
func uselessFamily() family {
	onSentence := func(count func(context.Context, *cfg.Grammar, *lattice.Lattice) (int, error)) counter {
		return func(ctx context.Context, n int) (int, error) {
			g, err := sampleGrammar("english/grammar.pcfg")
			if err != nil {
				return 0, err
			}
			return count(ctx, g.CFG, lattice.FromWords(strings.Fields("i saw the man"+strings.Repeat(" in the park", (n-5)/3))))
		}
	}
	raw := func(count func(all, useful, rules int) int) counter {
		return onSentence(func(ctx context.Context, g *cfg.Grammar, l *lattice.Lattice) (int, error) {
			f, rules, err := cfg.BarHillel(ctx, g, l)
			if err != nil {
				return 0, err
			}
			return count(len(g.Names)*l.NumStates()*l.NumStates(), namedNodes(f), rules), nil
		})
	}
	items := func(algorithm cfg.Algorithm) counter {
		return onSentence(func(ctx context.Context, g *cfg.Grammar, l *lattice.Lattice) (int, error) {
			_, items, err := cfg.Compile(g).Intersect(ctx, l, algorithm)
			return items, err
		})
	}
	sizes := []int{8, 14, 23, 32, 44}
	return family{name: "useless", title: "The raw construction beside CKY and Earley", n: "states", curves: []curve{
		{label: "raw rules", theory: "n^3", sizes: sizes, count: raw(func(_, _, rules int) int { return rules })},
		{
			label:  "useless raw items",
			theory: "n^2",
			sizes:  sizes,
			count:  raw(func(all, useful, _ int) int { return all - useful }),
		},
		{label: "CKY items", theory: "n^2", sizes: sizes, count: items(cfg.CKY)},
		{label: "Earley items", theory: "n^2", sizes: sizes, count: items(cfg.Earley)},
		{label: "useful raw items", theory: "n^2", sizes: sizes, count: raw(func(_, useful, _ int) int { return useful })},
	}}
}

func namedNodes(f *forest.Forest) (count int) {
	for v := range forest.Symbol(f.NumNodes()) {
		if f.Label(v) != forest.Hidden {
			count++
		}
	}
	return count
}

// tagFamily is section 3 of Lang, on trees that adjoin into each other's spines
// and put words on both sides.
func tagFamily() family {
	const trees = "(S a)\n(S a (S (S*)))\n(S (S (S*)) a)\n"
	parse := func(literally bool, count func(f *forest.Forest, made int) int) counter {
		return func(ctx context.Context, n int) (int, error) {
			g, _, err := tag.Read(strings.NewReader(trees), "built-in grammar")
			if err != nil {
				return 0, err
			}
			intersect := g.Intersect
			if literally {
				intersect = g.IntersectLiterally
			}
			f, made, err := intersect(ctx, chain(n))
			if err != nil {
				return 0, err
			}
			return count(f, made), nil
		}
	}
	made := func(_ *forest.Forest, made int) int { return made }
	edges := func(f *forest.Forest, _ int) int { return f.NumEdges() }
	sizes := []int{4, 8, 12, 16, 20, 24}
	return family{name: "tag", title: "Tree-adjoining grammars", n: "states", curves: []curve{
		{label: "rules of Lang's construction", theory: "n^6", sizes: []int{3, 4, 5, 6, 7, 8}, count: parse(true, made)},
		{label: "edges of the parser's forest", theory: "n^6", sizes: sizes, count: parse(false, edges)},
		{label: "items of the parser", theory: "n^4", sizes: sizes, count: parse(false, made)},
	}}
}

// metadetFamily lets the machine of Nederhof and Bertsch's Example 3 start
// anywhere in a run of a's. Earley is given the same description as rules.
func metadetFamily() family {
	const (
		automaton = "%pda Loop\n%initial X\n%final P\nX 'a' -> X Y\nX Y -> X\nX 'b' -> X Z\nX Z -> P\n%language 'a'* Loop\n"
		grammar   = "S -> Skip Loop\nSkip -> Skip 'a' |\nLoop -> X 'b'\nX -> X 'a' |\n"
	)
	offline := func(loopFree bool) counter {
		return func(ctx context.Context, n int) (int, error) {
			a, _, err := metadet.Read(strings.NewReader(automaton), "built-in automaton")
			if err != nil {
				return 0, err
			}
			_, items, err := a.Offline(ctx, append(letters(n-1), "b"), loopFree)
			return items, err
		}
	}
	earley := func(ctx context.Context, n int) (int, error) {
		g, err := readCFG(grammar)
		if err != nil {
			return 0, err
		}
		_, items, err := cfg.Compile(g).Recognize(ctx, lattice.FromWords(append(letters(n-1), "b")), cfg.Earley)
		return items, err
	}
	sizes := []int{16, 32, 64, 128, 256, 512, 1024}
	return family{name: "metadet", title: "Meta-deterministic recognition", n: "words", curves: []curve{
		{label: "items without Construction 2", theory: "n^2", sizes: sizes, count: offline(false)},
		{label: "Earley items", theory: "n^2", sizes: sizes, count: earley},
		{label: "items with Construction 2", theory: "n", sizes: sizes, count: offline(true)},
	}}
}

// idlpFamily has one ID rule of n children, and a sentence of n words. Each
// word fits one child, or in the worst case every child.
func idlpFamily() family {
	read := func(n int, ambiguous bool) (*stg.Grammar, *lattice.Lattice, error) {
		children := make([]string, n)
		words := letters(n)
		lexicon := ""
		for i := range n {
			children[i] = "C" + strconv.Itoa(i)
			if !ambiguous {
				words[i] += strconv.Itoa(i)
			}
			lexicon += fmt.Sprintf("%s -> '%s'\n", children[i], words[i])
		}
		g, _, err := stg.Read(strings.NewReader("S -> {"+strings.Join(children, ", ")+"}\n"+lexicon), "built-in grammar")
		return g, lattice.FromWords(words), err
	}
	direct := func(ambiguous bool) counter {
		return func(ctx context.Context, n int) (int, error) {
			g, sentence, err := read(n, ambiguous)
			if err != nil {
				return 0, err
			}
			_, items, err := g.Intersect(ctx, sentence)
			return items, err
		}
	}
	expanded := func(ctx context.Context, n int) (int, error) {
		g, _, err := read(n, false)
		if err != nil {
			return 0, err
		}
		plain, err := g.Flatten(ctx)
		if err != nil {
			return 0, err
		}
		return len(plain.Rules), nil
	}
	sizes := []int{2, 4, 6, 8, 10, 12, 14}
	return family{name: "idlp", title: "Direct ID/LP parsing beside expansion", n: "children of the rule", curves: []curve{
		{label: "rules after expansion", theory: "n!", exponential: true, sizes: []int{2, 3, 4, 5, 6, 7, 8}, count: expanded},
		{label: "direct items, ambiguous words", theory: "2^n", exponential: true, sizes: sizes, count: direct(true)},
		{label: "direct items, distinct words", theory: "n", sizes: sizes, count: direct(false)},
	}}
}

// segmentsFamily is the forest of all strings of n letters a and b, branching
// to the left. Each of the 2^(n-1) chains of pushes before the first word is a segment.
func segmentsFamily() family {
	read := func(n int) (*forest.Forest, *cfg.Grammar, error) {
		var rules strings.Builder
		for i := n; i > 1; i-- {
			fmt.Fprintf(&rules, "A%d -> A%d 'a' | A%[2]d 'b'\n", i, i-1)
		}
		f, err := readCFG(rules.String() + "A1 -> 'a' | 'b'\n")
		if err != nil {
			return nil, nil, err
		}
		g, err := readCFG("S -> S X | 'a' | 'b'\nX -> 'a' | 'b'\n")
		return f.Forest(), g, err
	}
	by := func(m method, count func(run) int) counter {
		return func(ctx context.Context, n int) (int, error) {
			f, g, err := read(n)
			if err != nil {
				return 0, err
			}
			r, err := compile(g).intersect(ctx, m, f)
			return count(r), err
		}
	}
	items := func(r run) int { return r.items }
	sizes := []int{2, 4, 6, 8, 10, 12, 14}
	return family{name: "segments", title: "A forest on which the segment algorithms are exponential",
		n: "nonterminals", curves: []curve{
			{
				label:       "segments",
				theory:      "2^n",
				exponential: true,
				sizes:       sizes,
				count:       by(segmentCKY, func(r run) int { return r.segments }),
			},
			{label: "CKY items", theory: "2^n", exponential: true, sizes: sizes, count: by(segmentCKY, items)},
			{label: "Earley items", theory: "2^n", exponential: true, sizes: sizes, count: by(segmentEarley, items)},
			{label: "items after shared unfolding", theory: "n^2", sizes: sizes, count: by(sharedUnfolding, items)},
		}}
}
