package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/grammarkind"
)

// refuseBinary names the binary files that users are likely to bring.
func refuseBinary(head []byte, name string) error {
	begins := func(b []byte, magic string) bool { return bytes.HasPrefix(b, []byte(magic)) }
	key, value, _ := bytes.Cut(head, []byte(" "))
	fault := &text.Error{File: name}
	switch {
	case !bytes.ContainsRune(key, '\n') && begins(value, kaldiBinaryMark):
		fault.Cause = "this is a binary Kaldi archive of features, alignments or the like, not of lattices"
		fault.Remedy = "give the lat.N.gz that the decoder wrote"
	case begins(head, "\x5c\xf3\xb2\x7e"), begins(head, "\x5c\x51\x56\x00"):
		fault.Cause, fault.Remedy = "this is an OpenFst archive (FAR)", "unpack it with farextract, and give the files"
	case begins(head, "Trie Language Model"), bytes.Contains(head[:min(len(head), 32)], []byte("Darpa Trigram LM\x00")):
		fault.Cause, fault.Remedy = "this is a binary Sphinx language model, not an input", "read it with ngram.Read"
	case begins(head, "mmap lm "):
		fault.Cause = "this is a binary KenLM language model, not an input"
		fault.Remedy = "take the ARPA file it was built from, and read it with ngram.Read"
	case begins(head, "\x16\x00\x00\x00\x00\x00\x00\x00serialization::archive"):
		fault.Cause = "this is a binary Boost archive, such as a cdec forest"
		fault.Remedy = "have cdec write the forest with --show_target_graph"
	case begins(head, "%PDF-"), begins(head, `{\rtf`):
		fault.Cause, fault.Remedy = "this is a PDF or RTF document", "save it as plain text"
	case isBinary(head):
		fault.Cause = "this is not text: it holds NUL bytes"
		fault.Remedy = "give the text form of the file; if it is UTF-16 without a byte-order mark, convert it with iconv"
	default:
		return nil
	}
	return fault
}

// isBinary tells a binary file from a text with a stray NUL, which spoils one entry only.
func isBinary(head []byte) bool {
	if bytes.IndexByte(head, 0) < 0 {
		return false
	}
	controls := 0
	for _, c := range head {
		if c < ' ' && !text.IsSpace(rune(c)) {
			controls++
		}
	}
	return controls > 1 && controls > len(head)/50
}

// refuseForeign names the text files that are no inputs, given their first lines.
func refuseForeign(head []byte, lines []string, name string) error {
	const asGrammar = "read it with espalier.ReadGrammar"
	grammar := grammarkind.Of(head, name, false)
	has := func(prefix string) bool {
		const headerLines = 30 // a format shows itself early, after a few comments at most
		return slices.ContainsFunc(lines[:min(len(lines), headerLines)], func(line string) bool {
			return strings.HasPrefix(line, prefix)
		})
	}
	fault := &text.Error{File: name}
	switch first := lines[0]; {
	case first == `\data\`, has(`\data\`) && has("ngram"):
		fault.Cause, fault.Remedy = "this is an ARPA language model, not an input", "read it with ngram.Read"
	case strings.HasPrefix(first, "#JSGF"), has("public <") && strings.HasSuffix(lines[len(lines)-1], ";"):
		fault.Cause, fault.Remedy = "this is a JSGF grammar, not an input", asGrammar
	case first == "#!MLF!#":
		fault.Cause = "this is an HTK master label file, which holds transcripts"
		fault.Remedy = "give the SLF lattices that HVite or HDecode write with -z"
	case grammar == grammarkind.Synchronous:
		fault.Cause = "this is " + string(grammar) + ", which is not read"
		fault.Remedy = "have the decoder write its forest with --show_target_graph, or an n-best list"
	case grammar == grammarkind.RuleList && len(lines) == 1: // too little to go by
		return nil
	case grammar != grammarkind.None:
		fault.Cause, fault.Remedy = "this is "+string(grammar)+", not an input", asGrammar+"; "+orSentences
	case has("%pda"), has("%grammar"), has("%language"):
		fault.Cause, fault.Remedy = "this is an automaton, not an input", asGrammar
	case first == "NBestList1.0", first == "NBestList2.0":
		fault.Cause = "this is an n-best list of SRILM's"
		fault.Remedy = "rewrite each line as id ||| words ||| total, with the total a natural logarithm"
	case first == "WEBVTT", first == "1" && len(lines) > 1 && strings.Contains(lines[1], " --> ") && has("00:"),
		strings.HasPrefix(first, `File type = "ooTextFile`):
		fault.Cause = "this is a file of subtitles or a Praat TextGrid"
		fault.Remedy = "write its sentences one a line; " + orSentences
	case strings.HasPrefix(first, "<?xml"), strings.HasPrefix(strings.ToLower(first), "<!doctype "):
		fault.Cause, fault.Remedy = "this is XML or HTML, which is no input format", orSentences
	case strings.HasPrefix(first, "version https://git-lfs"):
		fault.Cause, fault.Remedy = "this is a Git LFS pointer, not the file itself", "fetch that with git lfs pull"
	case (first == "version 2" || strings.HasPrefix(first, "name ") && has("nodes ")) && has("initial ") && has("final "):
		fault.Cause = "this is an SRILM word lattice or PFSG"
		fault.Remedy = "convert a PFSG with lattice-tool -in-lattice FILE -write-htk -out-lattice FILE.slf, " +
			"and a word lattice with wlat-to-pfsg before that"
	default:
		return nil
	}
	return fault
}
