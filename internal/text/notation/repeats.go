package notation

import (
	"slices"
	"strings"

	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/table"
	"github.com/espalier/espalier/internal/text"
)

// PlainRule is a rule without its weight.
type PlainRule struct {
	LHS forest.Symbol
	RHS []forest.Symbol
}

func (r PlainRule) hash() uint64 {
	const multiplier = 0x9e3779b97f4a7c15 // odd, and with well-mixed bits
	hash := uint64(r.LHS) + 1
	for _, s := range r.RHS {
		hash = (hash^hash>>29)*multiplier + uint64(uint32(s))
	}
	return hash
}

// WarnOfRepeats returns a warning if some of n rules are listed more than once.
// Each is then a rule of its own, which other tools do not all agree on.
func WarnOfRepeats(file string, names, words []string, n int, rule func(i int) PlainRule) []string {
	var firsts table.Table
	var repeated []PlainRule
	named := map[int32]bool{}
	for i := range n {
		r := rule(i)
		first, isNew := firsts.Insert(r.hash(), int32(i))
		if isNew || named[first] {
			continue
		}
		if earlier := rule(int(first)); earlier.LHS == r.LHS && slices.Equal(earlier.RHS, r.RHS) {
			named[first] = true
			repeated = append(repeated, r)
		}
	}
	if len(repeated) == 0 {
		return nil
	}
	spell := func(r PlainRule) string {
		parts := []string{names[r.LHS], "->"}
		for _, s := range r.RHS {
			if s.IsWord() {
				parts = append(parts, QuoteWord(words[s.WordIndex()]))
			} else {
				parts = append(parts, names[s])
			}
		}
		return text.Quote(strings.Join(parts, " "))
	}
	return []string{file + ": rules that are listed again count again, and give parses that look alike: " +
		text.Abridge(repeated, spell)}
}
