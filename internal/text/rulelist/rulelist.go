// Package rulelist reads the grammars of tools that write a weighted rule a line, without quotes:
//
//	weight LHS RHS...             BitPar, disco-dop, and Eisner's .gr files
//	weight bias LHS --> RHS...    Johnson's programs; both numbers are optional
//	LHS RHS [RHS] yield weight    disco-dop's LCFRS, where it is context-free
//
// The words are in a lexicon file or, without one, the symbols that have no rule.
package rulelist

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/grammarkind"
	"github.com/espalier/espalier/internal/text/notation"
	"github.com/espalier/espalier/semiring"
)

// File is the decoded content of a file, and its name for messages.
type File struct {
	Name    string
	Content []byte
}

// reader numbers all symbols of the rules as nonterminals, until it knows which are words.
type reader struct {
	symbols, words symbol.Table
	rules          []cfg.Rule
	warnings       []string
	zeroSeen       bool
}

// Read reads rules, and the first of the lexicons that has a tag which they use.
func Read(rules File, lexicons []File) (g *cfg.Grammar, warnings []string, err error) {
	r := new(reader)
	// In a treebank's grammar # is a tag, and elsewhere it begins a comment.
	if err := r.readRules(rules, len(lexicons) == 0); err != nil {
		return nil, nil, err
	}
	if len(r.rules) == 0 {
		return nil, nil, &text.Error{File: rules.Name, Cause: "there are no rules in the file"}
	}
	if i := slices.IndexFunc(lexicons, r.usesTagsOf); i >= 0 {
		err = r.readLexicon(lexicons[i])
	} else {
		r.takeUndefinedAsWords(rules.Name, lexicons)
	}
	if err != nil {
		return nil, nil, err
	}
	g = &cfg.Grammar{Names: r.symbols.Names, Words: r.words.Names, Rules: r.rules, Start: r.start()}
	divideCounts(g)
	return g, r.warnings, nil
}

func (r *reader) readRules(file File, inlineComments bool) error {
	lines := text.NewLines(bytes.NewReader(file.Content), file.Name)
	for lines.Next() {
		fields := strings.Fields(lines.Text())
		if len(fields) == 0 || strings.HasPrefix(fields[0], "#") && !isRuleOfHash(fields) {
			continue
		}
		weight, symbols, fault := splitRule(fields, inlineComments)
		if fault != nil {
			return lines.ErrorAt(0, fault.Cause, fault.Remedy)
		}
		rule := cfg.Rule{LHS: forest.Symbol(r.symbols.Intern(symbols[0]))}
		for _, child := range symbols[1:] {
			rule.RHS = append(rule.RHS, forest.Symbol(r.symbols.Intern(child)))
		}
		if err := r.add(lines, rule, weight); err != nil {
			return err
		}
	}
	r.warnings = append(r.warnings, lines.Warnings...)
	return lines.Err()
}

func isRuleOfHash(fields []string) bool {
	return fields[0] == "#" && len(fields) == 3 && fields[1] == grammarkind.LongArrow && fields[2] == "#"
}

// splitRule returns the weight of a line, and its left side followed by its right.
func splitRule(fields []string, inlineComments bool) (weight string, symbols []string, fault *text.Error) {
	arrow := slices.Index(fields, grammarkind.LongArrow)
	switch {
	case arrow == 1:
		return "1", slices.Delete(fields, arrow, arrow+1), nil
	case arrow == 2 || arrow == 3:
		return fields[0], slices.Delete(fields, arrow, arrow+1)[arrow-1:], nil
	case grammarkind.IsYieldRule(fields):
		return splitYieldRule(fields)
	case len(fields) < 2 || !grammarkind.IsNumber(fields[0]):
		return "", nil, &text.Error{
			Cause:  "expected a weight and a nonterminal at the start of this line",
			Remedy: "write a rule as in 0.5 S NP VP",
		}
	}
	symbols = fields[1:]
	isComment := func(field string) bool { return strings.HasPrefix(field, "#") }
	if comment := slices.IndexFunc(symbols, isComment); inlineComments && comment > 1 {
		symbols = symbols[:comment]
	}
	return fields[0], symbols, nil
}

func splitYieldRule(fields []string) (weight string, symbols []string, fault *text.Error) {
	n := len(fields)
	switch yield := fields[n-2]; yield {
	case "0", "01":
		return fields[n-1], fields[:n-2], nil
	case "10":
		return fields[n-1], []string{fields[0], fields[2], fields[1]}, nil
	default:
		return "", nil, &text.Error{
			Cause:  "the yield " + text.Quote(yield) + " makes this rule discontinuous, which is not context-free",
			Remedy: "have disco-dop split the discontinuous nodes and write a PCFG",
		}
	}
}

func (r *reader) add(lines *text.Lines, rule cfg.Rule, weight string) error {
	score, ok := parseWeight(weight)
	at := max(0, strings.Index(lines.Text(), weight))
	switch {
	case !ok:
		return lines.ErrorAt(at, text.Quote(weight)+" is not a weight",
			"write a count or a probability, not its logarithm, as in 12, 0.5 or 1/3")
	case !semiring.IsZero(score):
		rule.Score = score
		r.rules = append(r.rules, rule)
	case !r.zeroSeen:
		r.zeroSeen = true
		warning := lines.ErrorAt(at, "rules of weight 0 can never be used, and are left out", "")
		r.warnings = append(r.warnings, warning.Error())
	}
	return nil
}

func parseWeight(weight string) (score float64, ok bool) {
	above, below, isFraction := strings.Cut(weight, "/")
	score, ok = notation.ParseWeight(above)
	if !isFraction {
		return score, ok
	}
	divisor, err := strconv.ParseFloat(below, 64)
	return score - math.Log(divisor), ok && err == nil && divisor > 0 && divisor <= math.MaxFloat64
}

// takeUndefinedAsWords renumbers the symbols, of which only those with rules stay nonterminals.
func (r *reader) takeUndefinedAsWords(file string, unfitLexicons []File) {
	var names symbol.Table
	for i, rule := range r.rules {
		r.rules[i].LHS = forest.Symbol(names.Intern(r.symbols.Names[rule.LHS]))
	}
	for _, rule := range r.rules {
		for i, child := range rule.RHS {
			spelling := r.symbols.Names[child]
			rule.RHS[i] = forest.Symbol(names.Lookup(spelling))
			if !rule.RHS[i].IsNode() {
				rule.RHS[i] = forest.Word(r.words.Intern(spelling))
			}
		}
	}
	r.symbols = names
	const remedy = "; give the lexicon with GrammarOptions.Lemmas"
	hasLowerCase := func(word string) bool { return strings.ContainsFunc(word, unicode.IsLower) }
	hasUpperCase := func(word string) bool { return strings.ContainsFunc(word, unicode.IsUpper) }
	switch {
	case len(unfitLexicons) > 0:
		r.warnings = append(r.warnings, unfitLexicons[0].Name+": this has no tag of "+file+", and is not used"+remedy)
	case slices.ContainsFunc(r.words.Names, hasUpperCase) && !slices.ContainsFunc(r.words.Names, hasLowerCase):
		r.warnings = append(r.warnings, file+": no lexicon was found, so "+
			text.Abridge(r.words.Names, text.Quote)+" are read as words; if they are tags"+strings.Replace(remedy, ";", ",", 1))
	}
}

// start is the usual name of a root, since many of these files are sorted, or else the first rule's left side.
func (r *reader) start() forest.Symbol {
	used := make([]bool, len(r.symbols.Names))
	for _, rule := range r.rules {
		for _, child := range rule.RHS {
			if child.IsNode() {
				used[child] = true
			}
		}
	}
	for _, name := range []string{"ROOT", "TOP", "VROOT", "START", "S1"} {
		if root := r.symbols.Lookup(name); root >= 0 && !used[root] {
			return forest.Symbol(root)
		}
	}
	return r.rules[0].LHS
}

// divideCounts turns counts into probabilities, as the tools do. Weights that
// are probabilities already stay, even if some rules were pruned.
func divideCounts(g *cfg.Grammar) {
	const rounding = 0.01 // of a sum of many probabilities, each with few digits
	totals := semiring.Zeros(len(g.Names))
	for _, rule := range g.Rules {
		totals[rule.LHS] = semiring.Log.Plus(totals[rule.LHS], rule.Score)
	}
	if slices.Max(totals) <= rounding {
		return
	}
	for i, rule := range g.Rules {
		g.Rules[i].Score -= totals[rule.LHS]
	}
}
