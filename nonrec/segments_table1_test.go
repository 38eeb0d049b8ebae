package nonrec

import (
	"context"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/nonrec/internal/fixture"
	"github.com/espalier/espalier/semiring"
)

const table1Rows = 6

// forestMethod is one way to intersect a forest with a grammar. It also returns its items.
type forestMethod struct {
	name  string
	parse func(context.Context, *forest.Forest) (*forest.Forest, int, error)
}

// forestMethods returns CKY, Earley, unfolding, and unfolding to a minimal
// lattice. The last merges derivations, so it keeps the total but not the count.
func forestMethods(rules *cfg.Grammar) (methods []forestMethod) {
	g, parser := Compile(rules), cfg.Compile(rules)
	for _, a := range segmentAlgorithms {
		methods = append(methods, forestMethod{a.name, func(ctx context.Context, f *forest.Forest) (*forest.Forest, int, error) {
			parses, stats, err := a.parse(ctx, f, g)
			return parses, stats.Items, err
		}})
	}
	viaLattice := func(name string, unfold func(context.Context, *forest.Forest) (*lattice.Lattice, error)) forestMethod {
		return forestMethod{name, func(ctx context.Context, f *forest.Forest) (*forest.Forest, int, error) {
			l, err := unfold(ctx, f)
			if err != nil {
				return nil, 0, err
			}
			return parser.Intersect(ctx, l, cfg.Auto)
		}}
	}
	minimal := func(ctx context.Context, f *forest.Forest) (*lattice.Lattice, error) {
		return UnfoldMinimal(ctx, f, semiring.Log)
	}
	return append(methods, viaLattice("unfold", Unfold), viaLattice("minimal", minimal))
}

func TestSegmentsEqualUnfoldingOnTable1(t *testing.T) {
	t.Parallel()
	methods := forestMethods(fixture.CorpusGrammar(t, "table1/grammar.cfg"))
	for row := 1; row <= table1Rows; row++ {
		f := fixture.Table1Forest(t, row)
		var answers []segmentAnswers
		for _, method := range methods[:3] {
			parses, _, err := method.parse(t.Context(), f)
			require.NoError(t, err)
			answers = append(answers, answersOfParses(t, parses))
		}
		require.Positive(t, answers[2].count)
		requireSameAnswers(t, answers[2], answers[0], fmt.Sprint("cky, row ", row))
		requireSameAnswers(t, answers[2], answers[1], fmt.Sprint("earley, row ", row))
	}
}

func TestSegmentCKYIsCheapOnTable1(t *testing.T) {
	g := Compile(fixture.CorpusGrammar(t, "table1/grammar.cfg"))
	for row := 1; row <= table1Rows; row++ {
		f := fixture.Table1Forest(t, row)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := CKY(budget.WithWork(t.Context(), 1_000_000), f, g)
		runtime.ReadMemStats(&after)
		require.NoError(t, err, "row %d", row)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(100<<20), "row %d: bytes allocated", row)
	}
}

func BenchmarkTable1(b *testing.B) {
	methods := forestMethods(fixture.CorpusGrammar(b, "table1/grammar.cfg"))
	for row := 1; row <= table1Rows; row++ {
		f := fixture.Table1Forest(b, row)
		for _, method := range methods {
			b.Run(fmt.Sprintf("row%d/%s", row, method.name), func(b *testing.B) {
				b.ReportAllocs()
				items := 0
				for b.Loop() {
					var err error
					_, items, err = method.parse(b.Context(), f)
					require.NoError(b, err)
				}
				b.ReportMetric(float64(items), "items")
			})
		}
	}
}
