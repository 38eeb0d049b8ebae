package notation

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// ParseWeight returns the logarithm of a non-negative number. The exponent may
// be past the range of float64, as acoustic scores make it.
func ParseWeight(s string) (score float64, ok bool) {
	s = strings.TrimSpace(s)
	if x, err := strconv.ParseFloat(s, 64); err == nil && x > 1e-300 && x <= math.MaxFloat64 {
		return math.Log(x), true
	}
	mantissa, exponent, scientific := strings.Cut(strings.ToLower(s), "e")
	power := 0.0
	if scientific {
		var err error
		// A score of 1e100 has an exponent of a hundred digits, which no integer type holds.
		power, err = strconv.ParseFloat(exponent, 64)
		if err != nil || strings.Trim(exponent, "+-0123456789") != "" || math.IsInf(power*math.Ln10, 0) {
			return 0, false
		}
	}
	if fraction, small := strings.CutPrefix(strings.TrimPrefix(mantissa, "0"), "."); small && fraction != "" {
		digits := strings.TrimLeft(fraction, "0")
		mantissa, power = "0."+digits, power-float64(len(fraction)-len(digits))
	}
	x, err := strconv.ParseFloat(mantissa, 64)
	return math.Log(x) + power*math.Ln10, err == nil && x >= 0 && x <= math.MaxFloat64
}

// FormatWeight spells the weight whose logarithm is score. It avoids an
// exponent where it can, because NLTK reads none.
func FormatWeight(score float64) string {
	if math.Abs(score) < 200 {
		x := math.Exp(score)
		// Fourteen digits give back 0.1 for ln 0.1, where Exp alone may be off in the last place.
		if short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 13, 64), 64); math.Abs(math.Log(short)-score) < 1e-15 {
			x = short
		}
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	power := math.Floor(score / math.Ln10)
	// For a huge score the difference is all rounding, and could make the mantissa 0 or infinite.
	mantissa := math.Exp(min(max(score-power*math.Ln10, 0), math.Ln10))
	return strconv.FormatFloat(mantissa, 'f', -1, 64) + "e" + strconv.FormatFloat(power, 'f', 0, 64)
}

// QuoteWord spells a word, with escapes only where nothing else will do.
func QuoteWord(word string) string {
	quote := byte('\'')
	if strings.Contains(word, "'") && !strings.Contains(word, `"`) {
		quote = '"'
	}
	quoted := append(make([]byte, 0, len(word)+2), quote)
	for i := range len(word) {
		if word[i] == quote || word[i] == '\\' && (i+1 == len(word) || word[i+1] == '\\' || word[i+1] == quote) {
			quoted = append(quoted, '\\')
		}
		quoted = append(quoted, word[i])
	}
	return string(append(quoted, quote))
}

// SpellNames returns distinct spellings that read back as names, changing as
// few as it can. defined says whether a name will be the left side of a rule.
func SpellNames(names []string, defined func(i int) bool) []string {
	spelt, taken := make([]string, len(names)), make(map[string]bool, len(names))
	for i, name := range names {
		if !taken[name] && spellName(name, defined(i)) == name {
			spelt[i], taken[name] = name, true
		}
	}
	for i, name := range names {
		if spelt[i] != "" {
			continue
		}
		for name = spellName(name, defined(i)); taken[name]; {
			name += "_" + strconv.Itoa(i)
		}
		spelt[i], taken[name] = name, true
	}
	return spelt
}

func spellName(name string, defined bool) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '\\' || r == '\u200b' || !defined && r < 128 && (class[r] != plain || r == '@') {
			return '_'
		}
		return r
	}, strings.ReplaceAll(name, "->", "_"))
	if name == "" || name == "<" || strings.IndexByte(`#'"|%`, name[0]) >= 0 || startsWithCurlyQuote(name) ||
		strings.HasPrefix(name, "→") {
		return "_" + name
	}
	return name
}
