package format

import (
	"slices"
	"strings"
)

// The functions here say whether a line, without spaces at its ends, has the
// shape of a format. They pass truncated lines, for the reader to refuse.

func isJSON(line string) bool {
	rest, ok := strings.CutPrefix(line, "{")
	rest = strings.TrimLeft(rest, blanks)
	if !ok || !strings.HasPrefix(rest, `"`) {
		return false
	}
	key, rest, closed := strings.Cut(rest[1:], `"`)
	rest = strings.TrimLeft(rest, blanks)
	return !strings.Contains(key, " ") && (!closed || rest == "" || rest[0] == ':')
}

func isPLFLine(line string) bool {
	rest := strings.TrimLeft(line, "(),"+blanks)
	brackets := line[:len(line)-len(rest)]
	depth := strings.Count(brackets, "(") - strings.Count(brackets, ")")
	if rest == "" {
		return line == "()" || strings.Count(line, "(") > 1
	}
	return line[0] == '(' && depth >= 2 && (isQuote(rest[0]) || strings.HasPrefix(rest, "‘")) &&
		(depth > 2 || strings.Contains(rest, ","))
}

func isSLFLine(line string) bool {
	c := &cursor{line: line}
	switch name, value := c.slfField(); name {
	case "I", "J", "N", "L", "NODES", "LINKS", "start", "end":
		if value != "" && !isWhole(value) {
			return false
		}
	case "VERSION", "V", "UTTERANCE", "U", "SUBLAT", "base",
		"lmname", "lmscale", "wdpenalty", "acscale", "prscale", "ngscale", "duscale", "tscale", "vocab", "hmms", "dir":
	default:
		return false
	}
	if !c.moreSLF() {
		return true
	}
	name, value := c.slfField()
	return name != "" || len(value) == 1 && !c.more()
}

func isStartDirective(line string) bool {
	rest, ok := strings.CutPrefix(line, "%")
	r := rowOf(rest)
	return ok && r.fields[0] == "start" && (r.n <= 2 || r.fields[2][0] == '#')
}

func isRule(line string) bool {
	left, _, found := strings.Cut(line, "->")
	if !found {
		left, _, found = strings.Cut(line, "→")
	}
	return found && rowOf(left).n == 1 && !strings.HasSuffix(left, "-")
}

func isNBestLine(line string) bool {
	id, _, found := strings.Cut(line, separator)
	return found && rowOf(id).n == 1
}

func isMeshLine(line string) bool {
	r := rowOf(line)
	if r.fields[0] == "name" {
		return r.n <= 2
	}
	keywords := []string{"numaligns", "posterior", "transposterior", "align", "info", "reference", "hyps", "time"}
	return slices.Contains(keywords, r.fields[0]) && (r.n == 1 || isReal(r.fields[1]))
}

// isMeshOnly reports whether a line is one that no sentence would be.
func isMeshOnly(r row) bool {
	return r.fields[0] == "numaligns" || r.fields[0] == "align" && isWhole(r.fields[1]) && isReal(r.fields[3])
}

func isArc(r *row) bool {
	return r.n >= 3 && r.n <= 5 && isWhole(r.fields[0]) && isWhole(r.fields[1]) &&
		(r.n < 5 || isReal(r.fields[4]) || isKaldiWeight(r.fields[4]))
}

func isFinal(r *row) bool {
	return isWhole(r.fields[0]) && (r.n == 1 || r.n == 2 && (isReal(r.fields[1]) || isKaldiWeight(r.fields[1])))
}
