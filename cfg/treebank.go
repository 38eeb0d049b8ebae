package cfg

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Treebank says how a grammar's words and names differ from those of the trees
// that it was made from. Files keep it in comments, which NLTK passes over.
type Treebank struct {
	// Lowercase says that an input's words are to be put in lower case.
	Lowercase bool
	// WordClasses says that words such as UNK-LC-ing stand for those that the grammar lacks.
	WordClasses bool
	// Labels gives the treebank's label for each that NLTK could not read as a name.
	// Those of the Penn Treebank, such as PRP$ for PRPS, need not be listed.
	Labels map[string]string
}

// treebankComment begins each of those comments.
const treebankComment = "# espalier: "

func (t Treebank) comments() string {
	var lines strings.Builder
	if t.Lowercase {
		lines.WriteString(treebankComment + "lowercase\n")
	}
	if t.WordClasses {
		lines.WriteString(treebankComment + "word-classes\n")
	}
	for _, name := range slices.Sorted(maps.Keys(t.Labels)) {
		fmt.Fprintf(&lines, "%slabel %q %q\n", treebankComment, name, t.Labels[name])
	}
	return lines.String()
}

// readTreebank reads the comments before a file's first rule. Any that it does not know stay comments.
func readTreebank(source string) (t Treebank) {
	for line := range strings.Lines(source) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '#' && line[0] != '%' {
			break
		}
		switch setting, _ := strings.CutPrefix(line, treebankComment); setting {
		case "lowercase":
			t.Lowercase = true
		case "word-classes":
			t.WordClasses = true
		default:
			t.readLabel(setting)
		}
	}
	return t
}

func (t *Treebank) readLabel(setting string) {
	var name, label string
	if _, err := fmt.Sscanf(setting, "label %q %q", &name, &label); err != nil {
		return
	}
	if t.Labels == nil {
		t.Labels = map[string]string{}
	}
	t.Labels[name] = label
}
