// Package train estimates PCFGs: from a treebank by relative frequency, in
// linear time, and from inputs without trees by inside-outside EM, where an
// iteration costs one whole parse forest an input.
package train

import (
	"context"
	"errors"
	"io"

	"github.com/espalier/espalier/cfg"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/internal/text/treebank"
	"github.com/espalier/espalier/internal/tool/train"
)

// ReadTrees reads Penn-bracketed trees, without the ids that some treebanks keep in them.
// The name is used in messages.
func ReadTrees(r io.Reader, name string) (trees []*forest.Tree, warnings []string, err error) {
	reader := treebank.NewReader(r, name)
	for reader.Next() {
		trees = append(trees, reader.Tree())
	}
	if err := reader.Err(); err != nil {
		return nil, nil, err
	}
	return trees, reader.Warnings(), nil
}

// LoadTrees reads the trees of a file, or of a folder's files in the order of
// their names, without hidden files and subfolders.
func LoadTrees(path string) (trees []*forest.Tree, warnings []string, err error) {
	paths, err := filekind.List(path)
	if err != nil {
		return nil, nil, err
	}
	for _, path := range paths {
		file, err := filekind.Open(path)
		if err != nil {
			return nil, nil, err
		}
		fileTrees, fileWarnings, err := ReadTrees(file, path)
		file.Close()
		if err != nil {
			return nil, nil, err
		}
		trees = append(trees, fileTrees...)
		warnings = append(warnings, fileWarnings...)
	}
	return trees, warnings, nil
}

// TreeOptions says how trees are changed before their rules are counted.
type TreeOptions struct {
	StripFunctions bool // NP-SBJ-1 becomes NP
	Lowercase      bool // words are put in lower case
	Rare           int  // words seen at most this often become <unk>
	Parent         bool // phrases carry their parent's label, as in NP^S
	// WordClasses has rare words, or at least those seen once, become classes such as UNK-LC-ing in place of <unk>.
	WordClasses bool
	// Markov, unless nil, binarises the rules so that each child depends on only so many before it.
	Markov *int
}

// FromTrees returns the relative frequencies of the trees' rules, under names
// that NLTK reads. Empty elements (-NONE-) do not count. The trees stay as they are.
func FromTrees(ctx context.Context, trees []*forest.Tree, o TreeOptions) (g *cfg.Grammar, err error) {
	defer budget.Recover(&err)
	if o.Rare < 0 {
		return nil, errors.New("TreeOptions.Rare cannot be negative")
	}
	if o.Markov != nil && *o.Markov < 0 {
		return nil, errors.New("TreeOptions.Markov cannot be negative")
	}
	meter := budget.NewMeter(ctx)
	counts := train.NewCounts(train.TreeOptions(o))
	for _, tree := range trees {
		meter.Spend(train.WorkPerTree)
		if tree != nil {
			counts.Add(tree)
		}
	}
	g = counts.Grammar()
	if g == nil {
		return nil, errors.New("there are no trees to learn from")
	}
	return g, nil
}
