package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/cli/render"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/treebank"
)

// subject is one thing to draw: a source, or else trees.
type subject struct {
	source
	trees []titledTree
	// ofWholeFile marks a fault that --id must not hide.
	ofWholeFile bool
}

// titleDecimals keeps the score in the title of a tree short.
const titleDecimals = 2

type titledTree struct {
	title string
	tree  *forest.Tree
}

func treeTitle(id string, score record.Score, rejected bool) string {
	title := id + ": " + score.Format(titleDecimals)
	if rejected {
		title += ", " + record.StatusRejected
	}
	return title
}

func fileFault(id string, err error) subject {
	return subject{source: failedSource(id, err), ofWholeFile: true}
}

// subjects yields what there is to draw in a file.
func (d *drawing) subjects(a *app, r io.Reader, name string) iter.Seq[subject] {
	in, head, err := sniff(r, name)
	kind, guessed := filekind.Of(head, name), d.inputs.Format == ""
	holdsTrees := isResults(head) || kind == filekind.TAG || kind == filekind.XMG || treebank.Begins(head)
	switch {
	case err != nil:
		return slices.Values([]subject{fileFault(text.Stem(name), err)})
	case guessed && d.models.grammar != nil && holdsTrees:
		err := &text.Error{
			File:   name,
			Cause:  "this file holds trees already, not inputs to parse",
			Remedy: "leave out -g, or add --from text if these are sentences",
		}
		return slices.Values([]subject{fileFault(text.Stem(name), err)})
	case guessed && isResults(head):
		return resultSubjects(in, name)
	case guessed && kind == filekind.TAG && !isTreebank(head, name), guessed && kind == filekind.XMG:
		return d.elementarySubjects(a, grammarSource(in, name, kind, d.ownOptions()))
	case guessed && treebank.Begins(head):
		return treebankSubjects(a, in, name)
	}
	sources := d.inputs.sources(in, name, d.ownOptions(), filekind.Of)
	return mapped(sources, func(s source) subject { return subject{source: s} })
}

// ownOptions are those of the file drawn. With -g they are the grammar's.
func (d *drawing) ownOptions() espalier.GrammarOptions {
	if d.models.grammar != nil {
		return espalier.GrammarOptions{}
	}
	return d.models.grammarOptions
}

// isTreebank tells plain trees from a TAG, whose notation takes them in.
func isTreebank(head []byte, name string) bool {
	if !treebank.Begins(head) || strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".tag") {
		return false
	}
	// Without weights, names or a start symbol, the two readings give the same picture.
	marks := []string{") [", ": (", "%start"}
	return !slices.ContainsFunc(marks, func(mark string) bool { return bytes.Contains(head, []byte(mark)) })
}

func isResults(head []byte) bool {
	first, _, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	return bytes.HasPrefix(first, []byte("{")) && bytes.Contains(first, []byte(`"id"`)) &&
		bytes.Contains(first, []byte(`"status"`))
}

func treebankSubjects(a *app, r io.Reader, name string) iter.Seq[subject] {
	return func(yield func(subject) bool) {
		trees := treebank.NewReader(r, name)
		trees.Verbatim = true
		defer func() { a.warn(trees.Warnings()...) }()
		for number := 1; trees.Next(); number++ {
			id := strconv.Itoa(number)
			if !yield(subject{source: source{id: id}, trees: []titledTree{{title: id, tree: trees.Tree()}}}) {
				return
			}
		}
		if trees.Err() != nil {
			yield(fileFault(text.Stem(name), trees.Err()))
		}
	}
}

func (d *drawing) elementarySubjects(a *app, s source) iter.Seq[subject] {
	return func(yield func(subject) bool) {
		loaded, err := s.load()
		if err != nil {
			yield(fileFault(s.id, err))
			return
		}
		a.warn(loaded.Warnings...)
		for name, tree := range loaded.grammar.TAG.Trees() {
			if !yield(subject{source: source{id: name}, trees: []titledTree{{title: name, tree: tree}}}) {
				return
			}
		}
	}
}

// resultSubjects yields the trees in the output of parse --json.
func resultSubjects(r io.Reader, name string) iter.Seq[subject] {
	return func(yield func(subject) bool) {
		lines := text.NewLines(r, name)
		for lines.Next() {
			if len(bytes.TrimSpace(lines.Bytes())) > 0 && !yield(resultSubject(lines)) {
				return
			}
		}
		if lines.Err() != nil {
			yield(fileFault(text.Stem(name), lines.Err()))
		}
	}
}

func resultSubject(line *text.Lines) subject {
	var result struct {
		ID, Status, Message string
		Best                []struct {
			Score record.Score
			Tree  string
		}
	}
	if err := json.Unmarshal(line.Bytes(), &result); err != nil || result.Status == "" {
		return fileFault(text.Stem(line.Name),
			line.ErrorAt(0, "this is not a result written by parse --json", "keep one result a line"))
	}
	s := subject{source: source{id: result.ID}}
	for _, c := range result.Best {
		if tree, ok := readResultTree(c.Tree); ok {
			title := treeTitle(result.ID, c.Score, result.Status == record.StatusRejected)
			s.trees = append(s.trees, titledTree{title: title, tree: tree})
		} else if c.Tree != "" {
			return fileFault(text.Stem(line.Name),
				line.ErrorAt(0, "a tree of this result is damaged or nested too deeply", ""))
		}
	}
	if s.trees == nil {
		s.source = failedSource(s.id, errors.New("there is no tree: "+cmp.Or(render.Printable(result.Message),
			"the result was made without a grammar")))
	}
	return s
}

// readResultTree reads what [forest.Tree.String] wrote. There a blank after the first bracket
// means a root without a label, whereas a treebank may put one before a label.
func readResultTree(brackets string) (*forest.Tree, bool) {
	children, unlabelled := strings.CutPrefix(brackets, "( ")
	if unlabelled {
		brackets = "(ROOT " + children
	}
	trees := treebank.NewReader(strings.NewReader(brackets), "")
	trees.Verbatim = true
	if !trees.Next() {
		return nil, false
	}
	if unlabelled {
		trees.Tree().Label = ""
	}
	return trees.Tree(), true
}
