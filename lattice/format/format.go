// Package format reads and writes the files in which recognisers and decoders
// keep their candidates: sentences, lattices, n-best lists and forests.
//
// [Read] cuts a file into entries as it goes, holding one at a time, and leaves
// the parsing to [Entry.Load]. Time and memory are linear in an entry's text,
// whatever numbers it declares. docs/formats.md describes each format.
package format

import (
	"bufio"
	"io"
	"iter"
	"slices"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/text"
)

// Format names a file format.
type Format string

// The formats that [Read] knows.
const (
	Text        Format = "text"         // one sentence a line
	SLF         Format = "slf"          // HTK's standard lattice format
	Kaldi       Format = "kaldi"        // an archive of lattices, text or binary, or an scp file
	PLF         Format = "plf"          // the lattices of Moses and cdec, one a line
	OpenFst     Format = "openfst"      // a binary automaton, or the text of fstprint
	NBest       Format = "nbest"        // the n-best lists of Moses and cdec
	Mesh        Format = "mesh"         // SRILM's confusion networks
	Forest      Format = "forest"       // the grammar notation
	TargetGraph Format = "target-graph" // the forests of cdec and Moses
	CdecJSON    Format = "cdec-json"    // cdec's older forests
	K2          Format = "k2"           // the text of k2's automata
	Sphinx      Format = "sphinx"       // PocketSphinx's own lattices
	SphinxNBest Format = "sphinx-nbest" // and its n-best lists
	Fairseq     Format = "fairseq"      // the output of fairseq-generate
	Treebank    Format = "treebank"     // the sentences of bracketed trees
	JSONLines   Format = "jsonl"        // an input of any kind a line, as JSON
	CTC         Format = "ctc"          // a recogniser's matrices, as NumPy, CSV or JSON
	List        Format = "list"         // sentences as the candidates of one input; never detected
)

// Options says what a file does not. The zero value suits most files.
type Options struct {
	// Format is found from the content if it is empty.
	Format Format
	// Symbols spells the numbered words of Kaldi, OpenFst and k2 files.
	Symbols *Symbols
	// Spelt says that the labels of Kaldi or OpenFst text are words even if all are digits, so that 0 is one too.
	Spelt bool
	// Acceptor says that the fourth column of OpenFst text is a cost.
	Acceptor bool
	// Weights weighs the features of a decoder's forest or PLF lattice; unlisted ones weigh 0.
	Weights map[string]float64
	// Ignore lists more words to read as empty.
	Ignore []string
	// AcousticScale and GraphScale replace the scales of a= and l= in SLF, and scale Kaldi's two costs.
	AcousticScale, GraphScale *float64
	// Probabilities reads PLF scores as Moses does, not as logarithms.
	Probabilities bool
	// Matrix says how to read matrices. Those in CSV or JSON are recognised only if it has labels.
	Matrix ctc.Options
	// ReadForest reads the grammar notation, which belongs to a package above this one.
	ReadForest func(r io.Reader, name string) (Input, error)
}

// Read yields the entries of a file. The name is its path, or "-" for standard
// input; it appears in messages and gives the ID where the format has none.
// A fault of the whole file is a last entry whose Load fails. Only the
// iteration uses r, so entries can be loaded after it is closed.
// Standard input may stay open: an entry comes as soon as its end is known.
// Loading an entry of a Kaldi scp file opens the archive that it names.
func Read(r io.Reader, name string, o Options) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		if isMatrixFile(name, o.Format) {
			yieldMatrices(r, name, o.Matrix, yield)
			return
		}
		o := o // each iteration learns from the file anew
		r, stream := r, text.StreamOf(r)
		if stream == nil && name == "-" {
			stream = text.NewStream(r)
			r = stream
		}
		in, head, format, err := open(r, stream, name, o.Format)
		if o.Format == "" && format != JSONLines && ctc.Detect(head, o.Matrix.Labels) {
			yieldMatrices(in, name, o.Matrix, yield)
			return
		}
		if err != nil {
			yield(failed(text.Stem(name), err))
			return
		}
		s := newSource(in, name, &o, yield)
		s.stream = stream
		s.cut(format, head)
	}
}

// open decodes r and settles its format. The head is valid until in is read.
func open(
	r io.Reader, stream *text.Stream, name string, given Format,
) (in *bufio.Reader, head []byte, _ Format, err error) {
	in, err = text.Decode(r)
	if err != nil {
		return nil, nil, "", text.InFile(name, err)
	}
	head = text.Available(in)
	hasVariants := given == Kaldi || given == OpenFst
	if given == "" || hasVariants {
		head = peekHead(in, stream)
	}
	switch found := binaryFormat(head); {
	case given == "":
		found, err = Detect(head, name)
		return in, head, found, err
	case found == "":
		return in, head, given, refuseBinary(head, name)
	case !hasVariants:
		cause := "this is a binary file of the format " + string(found) + ", not " + string(given)
		return nil, nil, "", &text.Error{File: name, Cause: cause, Remedy: "leave out Options.Format"}
	}
	return in, head, given, nil
}

// cut yields every entry of the source.
func (s *source) cut(format Format, head []byte) {
	switch format {
	case Text:
		if s.options.Format == "" {
			s.block.warnings = notProse(head, s.Name)
		}
		s.cutLines(parseSentence)
	case JSONLines:
		s.cutJSONLines()
	case List:
		s.cutWhole(parseList)
	case Treebank:
		s.cutTreebank()
	case PLF:
		s.cutLines(parsePLFOrSentence)
	case Sphinx:
		s.cutSections(sphinxSections, parseSphinxLattice)
	case SphinxNBest:
		s.cutWhole(parseSphinxNBest)
	case Fairseq:
		s.cutFairseq()
	case K2:
		s.cutK2()
	case SLF:
		s.cutSections(slfSections, parseSLF)
	case Mesh:
		s.cutSections(meshSections, parseMesh)
	case Kaldi, OpenFst:
		s.cutAutomata(format, head)
	case NBest:
		s.cutNBest()
	case Forest:
		s.FoldSpaces = false // the notation may quote them
		s.cutWhole(parseForest)
	case TargetGraph:
		s.cutWhole(parseTargetGraph)
	case CdecJSON:
		s.cutWhole(parseCdecJSON)
	default:
		s.fail(text.Stem(s.Name), &text.Error{
			File: s.Name, Cause: "there is no input format " + text.Quote(string(format)),
			Remedy: "choose text, slf, kaldi, plf, openfst, nbest, mesh, forest, target-graph, cdec-json, " +
				"k2, sphinx, sphinx-nbest, fairseq, treebank, list, jsonl or ctc",
		})
	}
	s.finish()
}

// cutAutomata tells apart the kinds of file that go by the names of Kaldi and OpenFst.
func (s *source) cutAutomata(format Format, head []byte) {
	switch binaryFormat(head) {
	case OpenFst:
		s.cutBinaryFst()
		return
	case Kaldi:
		s.cutBinaryArchive()
		return
	}
	switch _, sample := sampleOf(head); {
	case format == OpenFst && sample.isK2():
		s.cutK2()
	case format == OpenFst:
		s.cutWhole(parseOpenFst)
	case sample.isScript(s.Name):
		s.cutScript()
	default:
		s.options.Spelt = s.options.Spelt || s.options.Symbols == nil && sample.spellsWords()
		s.cutKaldi()
	}
}

func parseForest(c *cursor, o *Options) Input {
	if o.ReadForest == nil {
		c.failEntry("this is a forest in the grammar notation, and no reader was given for it", "set Options.ReadForest")
		return Input{}
	}
	var input Input
	input, c.err = o.ReadForest(c.reader(), c.file)
	c.warnings = slices.Concat(c.warnings, input.Warnings)
	return input
}
