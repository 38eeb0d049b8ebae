// Package flagnames rewrites the library's messages for the command's users.
//
// The library names an option as a program sets it, as in Options.FoldCase or
// Options.Format=text. The command shows these as --fold-case and --from text.
package flagnames

import (
	"regexp"
	"strings"
	"unicode"
)

// irregular has the flags that are not their option's name in lower case with hyphens.
var irregular = map[string]string{
	"Format":  "--from",
	"K":       "-k",
	"LMScale": "--lm-scale",
	"Unknown": "--unk",
	"Workers": "-j",
}

// calls has the advice that names a function, and the same advice for the command.
var calls = map[string]string{
	"read it with ngram.Read":           "give it with --lm",
	"read it with espalier.ReadGrammar": "give it to -g",
	"read it with espalier.ReadInputs":  "give the grammar after -g, and inputs after that",
}

// mention matches quoted text too, so that a user's word is never taken for an option.
var mention = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\b\w*Options\.[A-Z]\w*=?|read it with \w+\.\w+`)

// Translate returns message with flags in place of options.
func Translate(message string) string {
	return mention.ReplaceAllStringFunc(message, translateMention)
}

func translateMention(found string) string {
	if advice, ok := calls[found]; ok {
		return advice
	}
	_, option, isOption := strings.Cut(found, "Options.")
	if !isOption || strings.HasPrefix(found, `"`) {
		return found
	}
	if name, hasValue := strings.CutSuffix(option, "="); hasValue {
		return Flag(name) + " "
	}
	return Flag(option)
}

// Flag returns the flag that sets the option of the given name.
func Flag(option string) string {
	if flag, ok := irregular[option]; ok {
		return flag
	}
	var flag strings.Builder
	flag.WriteByte('-')
	for _, letter := range option {
		if unicode.IsUpper(letter) {
			flag.WriteByte('-')
		}
		flag.WriteRune(unicode.ToLower(letter))
	}
	return flag.String()
}
