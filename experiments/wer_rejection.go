package experiments

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/report"
)

// verdicts counts what becomes of the inputs at one threshold. A command is an input whose reference is grammatical.
type verdicts struct {
	right, wrong, rejected         int
	othersAccepted, othersRejected int
}

func verdictsAt(rows []utterance, maxGap float64) (v verdicts) {
	for _, u := range rows {
		switch accepted := !u.parsed.missing && u.parsed.gap <= maxGap; {
		case !u.isCommand && accepted:
			v.othersAccepted++
		case !u.isCommand:
			v.othersRejected++
		case !accepted:
			v.rejected++
		case u.parsed.sameLetters:
			v.right++
		default:
			v.wrong++
		}
	}
	return v
}

// gapsOf returns, in order, the distinct finite gaps of the results that keep accepts.
func gapsOf(rows []utterance, keep func(utterance) bool) (gaps []float64) {
	for _, u := range rows {
		if !u.parsed.missing && !math.IsInf(u.parsed.gap, 1) && keep(u) {
			gaps = append(gaps, u.parsed.gap)
		}
	}
	slices.Sort(gaps)
	return slices.Compact(gaps)
}

// thresholds returns round numbers up to the widest gap of a right answer, past which nothing is
// gained; the user's own; and infinity, which is no threshold.
func thresholds(rows []utterance, own *float64) []float64 {
	const steps = 10 // at most, which keeps the table short
	list := []float64{0, math.Inf(1)}
	if own != nil {
		list = append(list, *own)
	}
	gaps := gapsOf(rows, func(u utterance) bool { return u.parsed.sameLetters })
	if len(gaps) > 0 && slices.Max(gaps) > 0 {
		widest := slices.Max(gaps)
		step := roundUp(widest / steps)
		for i := range int(math.Ceil(widest / step)) {
			list = append(list, float64(i+1)*step)
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

// roundUp returns the next number that is 1, 2 or 5 times a power of ten.
func roundUp(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, digit := range []float64{1, 2, 5} {
		if x <= digit*power {
			return digit * power
		}
	}
	return 10 * power
}

func rejectionTable(rows []utterance, own *float64) report.Table {
	all := verdictsAt(rows, 0)
	others := all.othersAccepted + all.othersRejected
	t := report.Table{
		Name:  "wer-rejection",
		Title: fmt.Sprintf("Rejection (commands: %d; other sentences: %d)", len(rows)-others, others),
		Notes: []string{"A command is an input whose reference is grammatical. " + bestThreshold(rows)},
	}
	for _, maxGap := range thresholds(rows, own) {
		v := verdictsAt(rows, maxGap)
		t.Append([]report.Field{
			thresholdCell(maxGap).As("max_gap", "--max-gap"),
			report.Int(v.right).As("right", "right"),
			report.Int(v.wrong).As("wrong", "wrong"),
			report.Int(v.rejected).As("rejected", "rejected"),
			report.Int(v.othersAccepted).As("others_accepted", "others accepted"),
			report.Int(v.othersRejected).As("others_rejected", ""),
		})
	}
	return t
}

// thresholdCell shows a number with the decimals that it needs.
func thresholdCell(maxGap float64) report.Cell {
	if math.IsInf(maxGap, 1) {
		return report.Missing("none")
	}
	const mostDecimals, rounding = 9, 1e-6
	decimals := 0
	for x := maxGap; decimals < mostDecimals && math.Abs(x-math.Round(x)) > rounding*x; x *= 10 {
		decimals++
	}
	return report.Float(maxGap, decimals)
}

// bestThreshold describes the lowest threshold that makes the most right decisions.
func bestThreshold(rows []utterance) string {
	gaps := slices.Compact(append([]float64{0}, gapsOf(rows, func(utterance) bool { return true })...))
	good := func(maxGap float64) int {
		v := verdictsAt(rows, maxGap)
		return v.right + v.othersRejected
	}
	best := slices.MaxFunc(gaps, func(a, b float64) int { return cmp.Compare(good(a), good(b)) })
	// Rounded up, so that the number can be used as it is printed.
	const hundredths = 100
	return fmt.Sprintf("Most decisions are right at --max-gap %g: %d of %d.",
		math.Ceil(best*hundredths)/hundredths, good(best), len(rows))
}

// rejectionPlot has shares, since there are seldom as many other sentences as commands.
func rejectionPlot(rows []utterance) report.Plot {
	const points = 40
	widest := 1.0
	if gaps := gapsOf(rows, func(utterance) bool { return true }); len(gaps) > 0 {
		widest = cmp.Or(slices.Max(gaps), widest)
	}
	series := []report.Series{
		{Label: "commands right"},
		{Label: "commands wrong"},
		{Label: "commands rejected"},
		{Label: "others accepted", Dashed: true},
	}
	for i := range points + 1 {
		maxGap := widest * (float64(i) / points)
		v := verdictsAt(rows, maxGap)
		add := func(line, count, of int) {
			if of > 0 {
				series[line].Points = append(series[line].Points, report.Point{X: maxGap, Y: percent(count, of)})
			}
		}
		for line, count := range []int{v.right, v.wrong, v.rejected} {
			add(line, count, v.right+v.wrong+v.rejected)
		}
		add(len(series)-1, v.othersAccepted, v.othersAccepted+v.othersRejected)
	}
	return report.Plot{
		Name:   "wer-rejection",
		Title:  "What a threshold accepts",
		X:      report.Axis{Label: "--max-gap"},
		Y:      report.Axis{Label: "% of commands, or of other sentences"},
		Series: slices.DeleteFunc(series, func(s report.Series) bool { return len(s.Points) == 0 }),
	}
}

func percent(count, of int) float64 { return 100 * float64(count) / float64(of) }
