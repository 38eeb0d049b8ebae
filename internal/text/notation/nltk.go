package notation

import (
	"strconv"
	"strings"
	"unicode"
)

// NLTKNames returns distinct spellings that NLTK reads as nonterminals too,
// changing as few as it can.
func NLTKNames(names []string) []string {
	spelt, taken := make([]string, len(names)), make(map[string]bool, len(names))
	for i, name := range names {
		if !taken[name] && nltkName(name) == name {
			spelt[i], taken[name] = name, true
		}
	}
	for i, name := range names {
		if spelt[i] != "" {
			continue
		}
		for name = nltkName(name); taken[name]; {
			name += "_"
		}
		spelt[i], taken[name] = name, true
	}
	return spelt
}

// nltkName spells out the Penn Treebank's punctuation tags, and fits any other
// name to NLTK's pattern [\w/][\w/^<>-]*.
func nltkName(name string) string {
	switch name {
	case "``":
		return "LQUOTE"
	case "''":
		return "RQUOTE"
	case "-LRB-", "-RRB-":
		return name[1:4]
	case "":
		return "_"
	}
	var spelt strings.Builder
	for i, r := range strings.ReplaceAll(name, "->", "_") {
		switch {
		case unicode.IsLetter(r) || unicode.IsNumber(r) || r == '/' || i > 0 && strings.ContainsRune("^<>-", r):
			spelt.WriteRune(r)
		case r == '$' && i > 0:
			spelt.WriteByte('S')
		case strings.Trim(name, "$,.:#") == "":
			spelt.WriteString([...]string{"DOLLAR", "COMMA", "PERIOD", "COLON", "HASH"}[strings.IndexRune("$,.:#", r)])
		default:
			spelt.WriteByte('_')
		}
	}
	return spelt.String()
}

// NLTKReadsWord reports whether NLTK, which has no escapes, reads word back from [QuoteWord].
func NLTKReadsWord(word string) bool { return len(QuoteWord(word)) == len(word)+2 }

// FormatProbability is [FormatWeight] for NLTK's PCFGs: rounding never takes
// it above 1, and it has no exponent unless it is too small for a float64.
func FormatProbability(score float64) string {
	weight := FormatWeight(min(score, 0))
	mantissa, exponent, scientific := strings.Cut(weight, "e-")
	if zeros, _ := strconv.Atoi(exponent); scientific && zeros <= 324 {
		whole, fraction, _ := strings.Cut(mantissa, ".")
		return "0." + strings.Repeat("0", zeros-len(whole)) + whole + fraction
	}
	return weight
}
