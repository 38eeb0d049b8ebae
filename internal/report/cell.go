package report

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
)

type cellKind int

const (
	missingCell cellKind = iota
	textCell
	literalCell // a number or a truth value
	bigCell     // a string in JSON, whose readers would round it
)

// Cell is one value: exact for programs, and rounded for people.
type Cell struct {
	kind         cellKind
	exact, shown string
}

// Text returns a cell of words.
func Text(s string) Cell { return Cell{kind: textCell, exact: s, shown: s} }

// Missing returns a cell with no value: null in JSON, empty in CSV, and the reason for people.
func Missing(reason string) Cell { return Cell{kind: missingCell, exact: "", shown: reason} }

// Int returns the cell of a count.
func Int(n int) Cell {
	return Cell{kind: literalCell, exact: strconv.Itoa(n), shown: abridge(big.NewInt(int64(n)))}
}

// Big returns the cell of a count of any size. JSON has it as a decimal string.
func Big(n *big.Int) Cell { return Cell{kind: bigCell, exact: n.String(), shown: abridge(n)} }

// Whole is like [Big], but JSON has it as a number.
func Whole(n *big.Int) Cell { return Cell{kind: literalCell, exact: n.String(), shown: abridge(n)} }

// Float returns the cell of a number rounded to so many decimals.
func Float(x float64, decimals int) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Missing("-")
	}
	s := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		s = strings.TrimPrefix(s, "-")
	}
	return Cell{kind: literalCell, exact: s, shown: s}
}

// Bool returns a cell that people see as yes or no.
func Bool(b bool) Cell {
	if b {
		return Cell{kind: literalCell, exact: "true", shown: "yes"}
	}
	return Cell{kind: literalCell, exact: "false", shown: "no"}
}

// Milliseconds returns the cell of a time.
func Milliseconds(d time.Duration) Cell { return Float(d.Seconds()*1000, 1) }

// abridge writes up to seven digits in full, and more as in 3.9e7.
func abridge(n *big.Int) string {
	digits := n.String()
	if len(digits) > 7 {
		return strings.NewReplacer("e+0", "e", "e+", "e").Replace(new(big.Float).SetInt(n).Text('e', 1))
	}
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}
