package experiments

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/report"
)

// The longest list of [NBest] unless the user says otherwise. The samples'
// grammars are small enough for a longer one.
const (
	DefaultListed = 1000
	SampleListed  = 100_000
)

// maxListed is far past what anyone reranks. Every string of a list is held in memory.
const maxListed = 10_000_000

// NBest compares two ways to the best candidate of each input: parsing its N
// best distinct strings one at a time, for N up to most, and intersecting the whole.
func NBest(ctx context.Context, m Model, inputs Inputs, most int) (report.Report, error) {
	rows, failures, err := rerankEach(ctx, m, inputs, most)
	if err != nil {
		return report.Report{}, err
	}
	return withFailures(nbestReport(rows, most), failures), nil
}

// reached is the best score found, or minus infinity, and what it took.
type reached struct {
	score float64
	cost
}

type rerankRow struct {
	id    string
	whole reached
	exact bool
	lists []reached // for each of listSizes
	// winner is the rank, from 1, of the best string of the longest list, or 0.
	winner int
}

// listSizes returns 1, 2, 5, 10, 20, ... and last of all most.
func listSizes(most int) (sizes []int) {
	for power := 1; power < most; power *= 10 {
		for _, digit := range []int{1, 2, 5} {
			if digit*power < most {
				sizes = append(sizes, digit*power)
			}
		}
	}
	return append(sizes, most)
}

type reranker struct {
	Model
	lister *espalier.Parser
}

func rerankEach(ctx context.Context, m Model, inputs Inputs, most int) (rows []rerankRow, failures []error, err error) {
	if most < 1 || most > maxListed {
		return nil, nil, fmt.Errorf("the longest list must have from 1 to %d strings, not %d", maxListed, most)
	}
	r := reranker{Model: m}
	r.lister, err = m.baseline()
	if err != nil {
		return nil, nil, err
	}
	return measureEach(ctx, inputs, func(ctx context.Context, id string, in espalier.Input) (rerankRow, error) {
		row := rerankRow{id: id}
		if err := r.intersect(ctx, &row, in); err != nil {
			return row, err
		}
		err := r.rerank(ctx, &row, in, most)
		return row, err
	})
}

func bestScore(r espalier.Result) float64 {
	if len(r.Best) == 0 {
		return math.Inf(-1)
	}
	return r.Best[0].Score
}

func (r reranker) intersect(ctx context.Context, row *rerankRow, in espalier.Input) (err error) {
	row.whole.cost, err = measure(func() error {
		result, err := r.Parser.Parse(ctx, in)
		row.whole.score, row.exact = bestScore(result), result.Exact
		return err
	})
	return err
}

// rerank lists the strings anew for each size, but parses each string once and adds up the times.
func (r reranker) rerank(ctx context.Context, row *rerankRow, in espalier.Input, most int) error {
	in, _, err := r.lister.Rescore(ctx, in)
	if err != nil {
		return err
	}
	candidates := in.AsForest()
	best := math.Inf(-1)
	parsed := 0
	var parsing time.Duration
	for _, size := range listSizes(most) {
		start := time.Now()
		list, err := candidates.KBest(ctx, size, true)
		if err != nil {
			return err
		}
		listing := time.Since(start)
		for ; parsed < len(list); parsed++ {
			score, err := r.score(ctx, list[parsed])
			if err != nil {
				return err
			}
			if score > best+sameScore {
				best, row.winner = score, parsed+1
			}
		}
		parsing += time.Since(start) - listing
		row.lists = append(row.lists, reached{score: best, cost: cost{finished: true, elapsed: listing + parsing}})
	}
	return nil
}

// sameScore allows for sums that were taken in another order.
const sameScore = 1e-6

func (r reranker) score(ctx context.Context, d *forest.Derivation) (float64, error) {
	words := d.Words()
	result, err := r.Parser.Parse(ctx, espalier.Sentence(words...))
	// Both the lister and the parser have charged the penalty.
	return d.Score() + bestScore(result) - r.WordPenalty*float64(len(words)), err
}
