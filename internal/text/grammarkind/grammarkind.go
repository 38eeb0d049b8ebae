// Package grammarkind knows the grammar files of other tools by their first
// bytes. It needs none of their readers, so that the readers of inputs can use it too.
package grammarkind

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/espalier/espalier/internal/text"
)

// Kind is a kind of grammar file. It reads as a noun in messages.
type Kind string

// The kinds.
const (
	None        Kind = ""
	SRGS        Kind = "an SRGS grammar"
	FSG         Kind = "a Sphinx finite-state grammar"
	RuleList    Kind = "a list of weighted rules"
	Synchronous Kind = "a table of synchronous rules, as cdec and Joshua have them"
)

// sampleLines are enough for a nonterminal of a sorted treebank grammar to be used as well as defined.
const sampleLines = 300

var (
	// xmlProlog is what may stand before the first element.
	xmlProlog = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?s:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*>)*`)
	})
	// srgsRoot tells SRGS from XMG, whose files also begin with <grammar>.
	srgsRoot = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?s)<(\w+:)?grammar\b([^>]*w3\.org/2001/06/grammar|.*?<(\w+:)?rule\s)`)
	})
)

// Of returns the kind of a file from its decoded beginning. With isGrammar,
// the file is known to be one, and less evidence will do.
func Of(head []byte, name string, isGrammar bool) Kind {
	if trimmed := bytes.TrimSpace(head); bytes.HasPrefix(trimmed, []byte("<")) && bytes.Contains(head, []byte("grammar")) {
		if srgsRoot().Match(trimmed[len(xmlProlog().Find(trimmed)):]) {
			return SRGS
		}
	}
	lines := text.NewLines(bytes.NewReader(head), name)
	var rows [][]string
	tabs := false
	for len(rows) < sampleLines && lines.Next() {
		fields := strings.Fields(lines.Text())
		switch {
		case len(fields) == 0:
		case len(rows) == 0 && strings.EqualFold(fields[0], "#ABNF"):
			return SRGS
		case fields[0] == "FSG_BEGIN":
			return FSG
		case strings.HasPrefix(fields[0], "#"):
		case len(rows) == 0 && !mayBeginRules(fields):
			return None
		default:
			tabs = tabs || bytes.ContainsRune(lines.Bytes(), '\t')
			rows = append(rows, fields)
		}
	}
	hinted := tabs || slices.Contains([]string{".gr", ".rules", ".lt"}, filepath.Ext(strings.TrimSuffix(name, ".gz")))
	switch {
	case mostly(rows, isSynchronousRule):
		return Synchronous
	case mostly(rows, hasLongArrow), mostly(rows, IsYieldRule):
		return RuleList
	case mostly(rows, isWeightedRule) && (isGrammar || hinted && looksLikeRules(rows)):
		return RuleList
	}
	return None
}

// mayBeginRules spares all other files the reading of a sample.
func mayBeginRules(first []string) bool {
	return isSynchronousRule(first) || hasLongArrow(first) || IsYieldRule(first) || isWeightedRule(first)
}

func mostly(rows [][]string, fits func([]string) bool) bool {
	n := 0
	for _, row := range rows {
		if fits(row) {
			n++
		}
	}
	return 2*n > len(rows)
}

func isSynchronousRule(row []string) bool {
	return len(row) > 2 && row[1] == "|||" && strings.HasPrefix(row[0], "[") && strings.HasSuffix(row[0], "]")
}

// LongArrow separates the sides of a rule in the files of Mark Johnson's programs.
const LongArrow = "-->"

// hasLongArrow knows "weight bias LHS --> RHS", where both numbers may be left out.
func hasLongArrow(row []string) bool {
	arrow := slices.Index(row, LongArrow)
	if arrow < 1 || arrow > 3 || IsNumber(row[arrow-1]) || strings.Contains(row[arrow-1], ":") { // as in subtitles
		return false
	}
	return arrow == 1 || IsNumber(row[0]) && IsNumber(row[arrow-2])
}

// IsYieldRule knows disco-dop's "LHS RHS [RHS] yield weight", whose yield says how the children's spans join.
func IsYieldRule(row []string) bool {
	n := len(row)
	if n != 4 && n != 5 || IsNumber(row[0]) || IsNumber(row[1]) || !IsNumber(row[n-1]) {
		return false
	}
	yield := row[n-2]
	return strings.Trim(yield, "01,") == "" && strings.Contains(yield, "0") && strings.Contains(yield, "1") == (n == 5)
}

func isWeightedRule(row []string) bool {
	return len(row) > 2 && IsNumber(row[0]) && !IsNumber(row[1]) && row[1] != "|||" && row[1] != "->"
}

// looksLikeRules tells rules from numbered sentences: some left side is used in
// a right side, and the numbers do not just count up.
func looksLikeRules(rows [][]string) bool {
	rows = slices.DeleteFunc(slices.Clone(rows), func(row []string) bool { return !isWeightedRule(row) })
	defined, numbers := map[string]bool{}, map[string]bool{}
	for _, row := range rows {
		numbers[row[0]] = true
		defined[row[1]] = true
	}
	for left := range defined {
		if left == strings.ToLower(left) && left != strings.ToUpper(left) {
			return false // a word in lower case
		}
	}
	usesNonterminal := func(row []string) bool {
		return slices.ContainsFunc(row[2:], func(symbol string) bool { return defined[symbol] })
	}
	countsUp := len(numbers) == len(rows) && !slices.ContainsFunc(rows, func(row []string) bool {
		return strings.ContainsAny(row[0], "./e")
	})
	return !countsUp && slices.ContainsFunc(rows, usesNonterminal)
}

// IsNumber knows the shape of a weight: decimal, hexadecimal or a fraction.
func IsNumber(field string) bool {
	digits := strings.TrimLeft(field, "+-.")
	if digits == "" || digits[0] < '0' || digits[0] > '9' {
		return false
	}
	if strings.HasPrefix(digits, "0x") {
		return true
	}
	return strings.Trim(digits, "0123456789.eE+-/") == ""
}
