package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// refuseBinary names the binary files that users are likely to bring.
func refuseBinary(head []byte, name string) error {
	const fstMagic = "\xd6\xfd\xb2\x7e"
	begins := func(b []byte, magic string) bool { return bytes.HasPrefix(b, []byte(magic)) }
	key, value, _ := bytes.Cut(head, []byte(" "))
	fault := &text.Error{File: name}
	switch {
	case begins(head, fstMagic) && bytes.Contains(head[:min(len(head), 64)], []byte("lattice")),
		!bytes.ContainsRune(key, '\n') && (begins(value, fstMagic) || begins(value, "\x00B")):
		fault.Cause = "this is a binary Kaldi archive"
		fault.Remedy = "convert it with lattice-copy ark:FILE ark,t:FILE.txt (for a gzipped one, 'ark:gunzip -c FILE |')"
	case begins(head, fstMagic):
		fault.Cause, fault.Remedy = "this is a binary OpenFst file", "convert it with fstprint FILE FILE.txt"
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
func refuseForeign(lines []string, name string) error {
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
	case strings.HasPrefix(first, "#JSGF"):
		fault.Cause, fault.Remedy = "this is a JSGF grammar, not an input", "give it to -g"
	case first == "#!MLF!#":
		fault.Cause = "this is an HTK master label file, which holds transcripts"
		fault.Remedy = "give the SLF lattices that HVite or HDecode write with -z"
	case isScriptLine(first):
		fault.Cause = "this is a Kaldi script file, which only points into archives"
		fault.Remedy = "convert it with lattice-copy scp:FILE ark,t:FILE.txt; " + orSentences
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

// isScriptLine knows a key with an offset into an archive, as in "utt1 lat.1.ark:12".
func isScriptLine(line string) bool {
	r := rowOf(line)
	_, offset, found := strings.Cut(r.fields[1], ".ark:")
	return r.n == 2 && found && isWhole(offset)
}
