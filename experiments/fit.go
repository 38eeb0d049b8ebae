package experiments

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/espalier/espalier/internal/report"
)

// fitPoints is how many of a curve's last points are fitted. Terms of lower
// order bend the start of every curve.
const fitPoints = 3

// exponent fits y = c x^k by least squares on logarithms, and returns k.
func exponent(points []report.Point) float64 { return logSlope(points, math.Log) }

// base fits y = c b^x likewise, and returns b.
func base(points []report.Point) float64 {
	return math.Exp(logSlope(points, func(x float64) float64 { return x }))
}

// logSlope returns the slope of log y against scale(x), or NaN if there are too few points.
func logSlope(points []report.Point, scale func(float64) float64) float64 {
	if len(points) < fitPoints {
		return math.NaN()
	}
	var xs, ys []float64
	for _, p := range points[len(points)-fitPoints:] {
		xs = append(xs, scale(p.X))
		ys = append(ys, math.Log(p.Y))
	}
	_, slope := stat.LinearRegression(xs, ys, nil, false)
	return slope
}
