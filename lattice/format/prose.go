package format

import (
	"slices"
	"strings"
	"unicode"

	"github.com/espalier/espalier/internal/text"
)

// notProse returns a warning if a file that fits no format is plainly not sentences either.
func notProse(head []byte, name string) []string {
	_, s := sampleOf(head)
	if len(s.lines) == 0 {
		return nil
	}
	// Unlike commands such as "channel 5", a table counts from 0.
	inTable := func(line string) bool { return len(s.rows) > 1 && s.rows[0].fields[1] == "0" && isTableEntry(line) }
	for _, kind := range []struct {
		fits         func(line string) bool
		what, remedy string
	}{
		{fits: isJSONPart, what: "JSON", remedy: `write each input as an object on one line, as in {"sentence": "go home"}`},
		{fits: isCTMLine, what: "a CTM transcript, a word a line", remedy: "join each utterance's words on one line"},
		{fits: isCoNLLLine, what: "CoNLL columns, a word a line", remedy: "join each sentence's words on one line"},
		{fits: isNumbersLine, what: "a table of numbers", remedy: "if it is a CTC matrix, give its Options.Labels"},
		{
			fits: isSRILMHypothesis, what: "an n-best list with scores first, as SRILM has them",
			remedy: "rewrite each line as id ||| words ||| total",
		},
		{fits: isNamedTree, what: "a TAG", remedy: "read it with espalier.ReadGrammar"},
		{fits: hasBars, what: "a phrase table or parallel text", remedy: "cut out the column with the sentences"},
		{fits: endsInID, what: "transcripts that end in their ids", remedy: "remove those with sed 's/ *([^(]*$//'"},
		{fits: beginsWithID, what: "transcripts that begin with their ids", remedy: "remove those with cut -d' ' -f2-"},
		{fits: inTable, what: "a symbol table", remedy: "give it to Options.Symbols"},
		{fits: hasColumns, what: "columns between tabs", remedy: "take out the one with the sentences with cut -f"},
		{fits: isRecord, what: "comma-separated values", remedy: "take out the column with the sentences"},
		{fits: isMarkup, what: "markup, settings or a log", remedy: "keep only the sentences"},
	} {
		if s.mostly(kind.fits) {
			warning := text.Error{
				File:   name,
				Cause:  "each line is read as a sentence, but this looks like " + kind.what,
				Remedy: kind.remedy + ", or give Options.Format=text if they are sentences",
			}
			return []string{warning.Error()}
		}
	}
	return nil
}

func isFraction(field string) bool { return isReal(field) && strings.Contains(field, ".") }

func hasDigit(s string) bool { return strings.ContainsFunc(s, unicode.IsDigit) }

// isCTMLine knows: file channel start duration word [confidence].
func isCTMLine(line string) bool {
	r := rowOf(line)
	return r.n >= 5 && !isReal(r.fields[0]) && len(r.fields[1]) == 1 && isFraction(r.fields[2]) && isFraction(r.fields[3])
}

// isJSONPart knows a line that begins with a key, and the brackets that indented JSON has on lines of their own.
func isJSONPart(line string) bool {
	key, isQuoted := strings.CutPrefix(strings.TrimLeft(line, "[{ "), `"`)
	_, afterKey, _ := strings.Cut(key, `"`)
	return isQuoted && strings.HasPrefix(afterKey, ":") || slices.Contains([]string{"[", "{", "}", "},", "]", "],"}, line)
}

func isCoNLLLine(line string) bool {
	const leastTabs = 5
	return isWhole(rowOf(line).fields[0]) && strings.Count(line, "\t") >= leastTabs
}

func isNumbersLine(line string) bool {
	fields := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(",;[]"+blanks, c) })
	allNumbers := !slices.ContainsFunc(fields, func(field string) bool { return !isReal(field) })
	return len(fields) > 1 && allNumbers && slices.ContainsFunc(fields, isFraction)
}

// isSRILMHypothesis knows a line that begins with a negative score.
func isSRILMHypothesis(line string) bool {
	r := rowOf(line)
	score := strings.Trim(r.fields[0], "()")
	return r.n > 1 && isReal(score) && score[0] == '-' && (isFraction(score) || isReal(r.fields[1])) &&
		strings.ContainsFunc(line, unicode.IsLetter)
}

func isNamedTree(line string) bool {
	name, tree := cutField(line)
	return strings.HasSuffix(name, ":") && strings.HasPrefix(tree, "(") && strings.Count(tree, "(") > 1
}

func hasBars(line string) bool { return strings.Contains(line, separator) }

// isID knows a name such as utt001 or sw02001-A_000098: letters and digits, of which two stand together.
func isID(field string) bool {
	digits := strings.IndexFunc(field, unicode.IsDigit)
	if digits < 0 || strings.ContainsAny(field, "+*/=^(),:") {
		return false
	}
	lettersFirst := digits >= 3 && unicode.IsLetter(rune(field[0]))
	return lettersFirst || strings.Count(field, "-")+strings.Count(field, "_") >= 2 && len(field) > len("2026-01-31")
}

// endsInID knows sclite's "words (id)", and PocketSphinx's "words (id score)".
func endsInID(line string) bool {
	open := strings.LastIndex(line, " (")
	if open < 0 || !strings.HasSuffix(line, ")") || strings.ContainsAny(line, "+*/=") {
		return false
	}
	r := rowOf(line[open+2 : len(line)-1])
	return r.n == 1 && hasDigit(r.fields[0]) && line[open+2] != ' ' ||
		r.n == 2 && strings.HasPrefix(r.fields[1], "-") && isReal(r.fields[1])
}

func beginsWithID(line string) bool {
	r := rowOf(line)
	return r.n > 1 && isID(r.fields[0]) && !hasColumns(line)
}

func isTableEntry(line string) bool {
	r := rowOf(line)
	return r.n == 2 && !isReal(r.fields[0]) && isWhole(r.fields[1])
}

// hasColumns passes a sentence whose words are all apart by tabs.
func hasColumns(line string) bool {
	return strings.Contains(line, "\t") && (strings.Contains(line, " ") || hasDigit(line))
}

// isRecord knows commas with no space after them, as prose never has twice in a line but in numbers.
func isRecord(line string) bool {
	tight := 0
	for i := 1; i < len(line)-1; i++ {
		inNumber := isWhole(line[i-1:i]) && isWhole(line[i+1:i+2])
		if line[i] == ',' && !isBlank(line[i+1]) && !inNumber {
			tight++
		}
	}
	first, _, _ := strings.Cut(line, ",")
	return tight > 1 && !strings.Contains(line, "(") || tight == 1 && (isWhole(first) || isID(first))
}

func isMarkup(line string) bool {
	r := rowOf(line)
	isTag := line[0] == '<' && strings.HasSuffix(line, ">") && (r.n == 1 || strings.Contains(line, `="`))
	isSetting := r.fields[1] == "=" && len(r.fields[0]) > 2 && !hasDigit(r.fields[0])
	isLog := slices.Contains([]string{"INFO:", "LOG", "WARNING:", "ERROR:"}, r.fields[0])
	return isTag || isSetting || isLog || strings.HasPrefix(line, `["`) || strings.HasPrefix(line, `[{`)
}
