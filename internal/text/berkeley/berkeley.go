// Package berkeley reads the latent-variable grammars that the Berkeley Parser's
// WriteGrammarToTextFile writes, in linear time. They come as two files:
//
//	x.grammar   NP_3 -> DT_0 NN_1 2.5E-4
//	x.lexicon   NN otter [1.0E-5, 3.2E-4]     a weight for each of NN_0, NN_1, ...
package berkeley

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/flat/grow"
	"github.com/espalier/espalier/internal/flat/symbol"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/treebank"
)

const startName = "ROOT_0"

// IsGrammar reports whether a file's decoded beginning is that of the phrasal rules.
func IsGrammar(head []byte) bool {
	fields := firstFields(head)
	if !hasRuleShape(fields) {
		return false
	}
	_, ok := parseWeight(fields[len(fields)-1])
	return ok && treebank.HasSubstate(fields[0]) && treebank.HasSubstate(fields[2])
}

// IsLexicon reports whether a file's decoded beginning is that of the lexical rules.
func IsLexicon(head []byte) bool {
	fields := firstFields(head)
	if len(fields) < 3 || fields[1] == "->" || fields[2][0] != '[' || !strings.HasSuffix(fields[len(fields)-1], "]") {
		return false
	}
	// Java writes every double with a point, which tells one from a citation such as [12].
	weight := strings.Trim(fields[2], "[,]")
	_, ok := parseWeight(weight)
	return ok && strings.Contains(weight, ".")
}

func firstFields(head []byte) []string {
	line := bytes.TrimSpace(head)
	if end := bytes.IndexAny(line, "\r\n"); end >= 0 {
		line = line[:end]
	}
	return appendFields(nil, string(line))
}

// appendFields splits at spaces and tabs alone: any other white space may be part of a word.
func appendFields(fields []string, line string) []string {
	begin := 0
	for i := 0; i <= len(line); i++ {
		if i < len(line) && line[i] != ' ' && line[i] != '\t' {
			continue
		}
		if i > begin {
			fields = append(fields, line[begin:i])
		}
		begin = i + 1
	}
	return fields
}

func hasRuleShape(fields []string) bool {
	return (len(fields) == 4 || len(fields) == 5) && fields[1] == "->"
}

func parseWeight(field string) (weight float64, ok bool) {
	weight, err := strconv.ParseFloat(field, 64)
	return weight, err == nil && weight >= 0 && weight <= math.MaxFloat64
}

// LexiconBeside returns the path of the lexicon that belongs to a grammar's file.
// If there is none, it returns the path that one would have.
func LexiconBeside(grammar string) string {
	plain := strings.TrimSuffix(grammar, ".gz")
	folder, name := filepath.Split(plain)
	if at := strings.LastIndex(name, "grammar"); at >= 0 {
		name = name[:at] + "lexicon" + name[at+len("grammar"):]
	} else {
		name = strings.TrimSuffix(name, filepath.Ext(name)) + ".lexicon"
	}
	expected := folder + name + grammar[len(plain):]
	for _, path := range []string{expected, folder + name, folder + name + ".gz"} {
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return expected
}

// File is a reader, with its name for messages.
type File struct {
	io.Reader
	Name string
}

// Read reads a grammar from its two files. Rules of weight 0 are left out.
func Read(rules, lexicon File) (g *cfg.Grammar, warnings []string, err error) {
	r := &reader{substates: map[string][]forest.Symbol{}}
	if err := r.readLines(rules, r.phrasal); err != nil {
		return nil, nil, err
	}
	phrasal := len(r.rules)
	if err := r.readLines(lexicon, r.lexical); err != nil {
		return nil, nil, err
	}
	if len(r.rules) == phrasal {
		return nil, nil, &text.Error{File: lexicon.Name, Cause: "there are no words in the lexicon", Remedy: writeAgain}
	}
	start := r.names.Lookup(startName)
	if start < 0 {
		return nil, nil, &text.Error{File: rules.Name, Cause: "there is no rule for " + startName, Remedy: writeAgain}
	}
	g = &cfg.Grammar{
		Names:    r.names.Names,
		Words:    r.words.Names,
		Start:    forest.Symbol(start),
		Rules:    slices.Clip(r.rules),
		Treebank: cfg.Treebank{WordClasses: true},
	}
	return g, r.warnings, nil
}

const writeAgain = "write the files again with WriteGrammarToTextFile"

type reader struct {
	lines    *text.Lines
	line     string
	fields   []string
	warnings []string

	names, words symbol.Table
	substates    map[string][]forest.Symbol // by tag
	rules        []cfg.Rule
	spare        []forest.Symbol
}

func (r *reader) readLines(file File, read func() error) error {
	r.lines = text.NewLines(file.Reader, file.Name)
	for r.lines.Next() {
		r.line = r.lines.Text()
		r.fields = appendFields(r.fields[:0], r.line)
		if len(r.fields) == 0 {
			continue
		}
		if err := read(); err != nil {
			return err
		}
	}
	r.warnings = append(r.warnings, r.lines.Warnings...)
	return r.lines.Err()
}

func (r *reader) phrasal() error {
	fields := r.fields
	if !hasRuleShape(fields) {
		return r.lines.ErrorAt(0, "this is not a rule of a Berkeley grammar", "write it as in NP_0 -> DT_1 NN_0 0.25")
	}
	weight, err := r.weight(fields[len(fields)-1])
	if err != nil {
		return err
	}
	children := fields[2 : len(fields)-1]
	// The file lists the empty chain of unary rules as A -> A 1.0, which is no rule.
	if weight == 0 || weight == 1 && len(children) == 1 && children[0] == fields[0] {
		return nil
	}
	rhs := r.rightSide(len(children))
	lhs := r.name(fields[0])
	for i, child := range children {
		rhs[i] = r.name(child)
	}
	r.add(lhs, rhs, weight)
	return nil
}

func (r *reader) lexical() error {
	fields := r.fields
	if len(fields) < 3 || fields[2][0] != '[' || !strings.HasSuffix(fields[len(fields)-1], "]") {
		return r.lines.ErrorAt(0, "this is not an entry of a Berkeley lexicon", "write it as in NN otter [0.5, 0.25]")
	}
	var rhs []forest.Symbol
	for substate, field := range fields[2:] {
		weight, err := r.weight(strings.Trim(field, "[,]"))
		if err != nil {
			return err
		}
		if weight == 0 {
			continue
		}
		if rhs == nil {
			rhs = r.rightSide(1)
			rhs[0] = forest.Word(r.words.Intern(fields[1]))
		}
		r.add(r.tag(fields[0], substate), rhs, weight)
	}
	return nil
}

func (r *reader) weight(field string) (float64, error) {
	weight, ok := parseWeight(field)
	if !ok {
		return 0, r.lines.ErrorAt(strings.LastIndex(r.line, field), text.Quote(field)+" is not a weight",
			"write a number that is not negative")
	}
	return weight, nil
}

func (r *reader) name(name string) forest.Symbol { return forest.Symbol(r.names.Intern(name)) }

// tag returns the symbol of a tag's substate, without spelling its name for every word.
func (r *reader) tag(tag string, substate int) forest.Symbol {
	const unnamed = -1
	symbols := r.substates[tag]
	for len(symbols) <= substate {
		symbols = append(symbols, unnamed)
		r.substates[tag] = symbols
	}
	if symbols[substate] == unnamed {
		symbols[substate] = r.name(tag + "_" + strconv.Itoa(substate))
	}
	return symbols[substate]
}

func (r *reader) rightSide(length int) []forest.Symbol {
	if len(r.spare) < length {
		const chunk = 4096 // right sides are cut from chunks, to save an allocation for each
		r.spare = make([]forest.Symbol, chunk)
	}
	rhs := r.spare[:length:length]
	r.spare = r.spare[length:]
	return rhs
}

func (r *reader) add(lhs forest.Symbol, rhs []forest.Symbol, weight float64) {
	r.rules = grow.Append(r.rules, cfg.Rule{LHS: lhs, RHS: rhs, Score: math.Log(weight)})
}
