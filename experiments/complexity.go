package experiments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/progress"
	"github.com/espalier/espalier/internal/report"
)

// family is a kind of input that grows with n, and the counts that are compared on it.
type family struct {
	name, title string
	n           string // what n counts
	curves      []curve
}

// curve is one count as a function of n.
type curve struct {
	label  string
	theory string // how it grows in the limit
	// exponential fits b^n instead of n^k.
	exponential bool
	sizes       []int
	count       counter
}

type counter func(ctx context.Context, n int) (int, error)

// sample is one point of a curve.
type sample struct {
	n, total int
	cost
}

// Complexity measures how each algorithm's work grows on inputs built to show
// its bound, and fits the growth. A curve ends where it passes work steps.
func Complexity(ctx context.Context, work int64) (report.Report, error) {
	return complexity(ctx, families(), work)
}

func complexity(ctx context.Context, families []family, work int64) (report.Report, error) {
	fits := report.Table{Name: "complexity", Title: "How the work grows", Notes: []string{
		fmt.Sprintf("Each fit is by least squares on the logarithms of a curve's last %d counts.", fitPoints),
	}}
	points := report.Table{Name: "complexity-points", Title: "The points of each curve", Detail: true}
	var plots []report.Plot
	for f := range progress.Over(ctx, slices.Values(families)) {
		plot := report.Plot{
			Name: "complexity-" + f.name, Title: f.title,
			X: report.Axis{Label: "n (" + f.n + ")", Log: true}, Y: report.Axis{Label: "count", Log: true},
		}
		for _, c := range f.curves {
			samples, err := c.sample(ctx, work)
			if err != nil {
				return report.Report{}, fmt.Errorf("%s, %s: %w", f.name, c.label, err)
			}
			for _, s := range samples {
				points.Append(append(c.names(f), s.fields()...))
			}
			fit := c.fit(samples)
			fits.Append(append(c.names(f), fit.fields()...))
			plot.Series = append(plot.Series, report.Series{Label: c.label + ": " + fit.String(), Points: fit.points})
			// An exponential is a straight line only over a linear axis.
			plot.X.Log = plot.X.Log && !c.exponential
		}
		plots = append(plots, plot)
	}
	return report.Report{Tables: []report.Table{fits, points}, Plots: plots}, nil
}

func (c curve) sample(ctx context.Context, work int64) (samples []sample, err error) {
	for _, n := range c.sizes {
		s := sample{n: n}
		s.cost, err = measure(func() (err error) {
			s.total, err = c.count(budget.WithWork(ctx, work), n)
			return err
		})
		if !s.finished {
			break
		}
		samples = append(samples, s)
	}
	return samples, err
}

func (c curve) names(f family) []report.Field {
	return []report.Field{report.Text(f.name).As("family", "family"), report.Text(c.label).As("curve", "what is counted")}
}

func (s sample) fields() []report.Field {
	return []report.Field{
		s.count(s.n).As("n", "n"), s.count(s.total).As("count", "count"), s.milliseconds().AsTimed("ms", "ms"),
	}
}

// fitted is a curve with its points and their growth.
type fitted struct {
	curve
	points         []report.Point
	last           sample
	exponent, base float64 // one of them at most is a number
}

func (c curve) fit(samples []sample) fitted {
	f := fitted{curve: c, exponent: math.NaN(), base: math.NaN()}
	for _, s := range samples {
		f.points = append(f.points, report.Point{X: float64(s.n), Y: float64(s.total)})
		f.last = s
	}
	if c.exponential {
		f.base = base(f.points)
	} else {
		f.exponent = exponent(f.points)
	}
	return f
}

func (f fitted) String() string {
	switch {
	case !math.IsNaN(f.exponent):
		return fmt.Sprintf("n^%.2f", f.exponent)
	case !math.IsNaN(f.base):
		return fmt.Sprintf("%.2f^n", f.base)
	default:
		return "too few points"
	}
}

func (f fitted) fields() []report.Field {
	return append([]report.Field{
		report.Text(f.theory).As("theory", "theory"),
		report.Text(f.String()).As("fit", "fit"),
		report.Float(f.exponent, 2).As("exponent", ""),
		report.Float(f.base, 2).As("base", ""),
	}, f.last.fields()...)
}
