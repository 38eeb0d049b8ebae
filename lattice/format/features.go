package format

import (
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
)

// scoreFeature is the feature in which we write an edge's score. Unless the
// weights list it, it weighs 1.
const scoreFeature = "LogWeight"

// forestReader has what the readers of decoders' forests share.
type forestReader struct {
	*cursor
	vocabulary
	forest   *forest.Builder
	names    []string        // of the nodes so far
	children []forest.Symbol // of the edge being read

	weighed   bool   // some feature has a weight
	unweighed string // some feature that has none
}

func newForestReader(c *cursor, o *Options) *forestReader {
	return &forestReader{cursor: c, vocabulary: vocabulary{options: o}, forest: forest.NewBuilder(nil, nil)}
}

func (r *forestReader) addNode(name string) forest.Symbol {
	r.names = append(r.names, name)
	return r.forest.Node(int32(len(r.names) - 1))
}

func (r *forestReader) addWord(word string) {
	if label := r.label(word); label != lattice.Empty {
		r.children = append(r.children, forest.Word(label))
	}
}

func (r *forestReader) weight(feature string) float64 {
	weight, listed := r.options.Weights[feature]
	switch {
	case listed:
		r.weighed = true
	case feature == scoreFeature:
		return 1
	case r.unweighed == "":
		r.unweighed = feature
	}
	return weight
}

// finish returns the forest of the last node.
func (r *forestReader) finish() Input {
	if r.err != nil {
		return Input{}
	}
	switch {
	case r.unweighed == "" || r.weighed:
	case r.options.Weights == nil:
		r.warn("the forest has features, such as "+text.Quote(r.unweighed)+
			", but no weights, so they all count for 0", "give the decoder's weights with Options.Weights")
	default:
		r.warn("the weights name none of the forest's features, such as "+text.Quote(r.unweighed)+
			", so they all count for 0", "check the file given to Options.Weights")
	}
	if len(r.names) == 0 {
		r.addNode("N0")
	}
	r.forest.SetTables(r.words.Names, r.names)
	return Input{Forest: r.forest.Finish(forest.Symbol(len(r.names) - 1))}
}

// parseChild reads the 3 of [3].
func parseChild(token string) (number int64, ok bool) {
	if len(token) < len("[0]") || token[0] != '[' || token[len(token)-1] != ']' {
		return 0, false
	}
	return parseWhole(token[1 : len(token)-1])
}
