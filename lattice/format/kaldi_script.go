package format

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

// isScript reports whether a sample is one of Kaldi's scp files, whose lines point into archives.
func (s sample) isScript(name string) bool {
	return len(s.lines) > 0 && (extension(name) == ".scp" || s.mostly(isScriptLine))
}

// isScriptLine knows a key with a place in a file, as in "utt1 lat.1.ark:12", or with a command that reads a file.
func isScriptLine(line string) bool {
	_, place := cutField(line)
	if command, piped := strings.CutSuffix(place, "|"); piped {
		return strings.Contains(command, " ") && strings.ContainsAny(command, "/.") && !strings.Contains(line, "||") &&
			!strings.HasPrefix(line, "|") && !strings.Contains(line, "->")
	}
	path, _, ok := cutOffset(place)
	return ok && strings.ContainsAny(path, `./\`) && !strings.Contains(path, "://") && !isReal(path) &&
		(rowOf(path).n == 1 || strings.HasSuffix(path, ".ark"))
}

// cutField splits a line after its first field.
func cutField(line string) (first, rest string) {
	c := &cursor{line: line}
	first = c.field()
	return first, strings.Trim(line[c.at:], blanks)
}

func cutOffset(place string) (path string, offset int64, ok bool) {
	colon := strings.LastIndexByte(place, ':')
	offset, ok = parseWhole(place[colon+1:])
	return place[:max(colon, 0)], offset, ok && colon > 0
}

// cutScript makes an entry of each line. Its archive is opened only by Load, so a shard opens only its own.
func (s *source) cutScript() {
	for s.next() {
		if key, _ := cutField(s.Text()); key != "" && !isKaldiComment([]byte(key)) {
			s.keep()
			s.emit(key, parseScriptLine)
		}
	}
}

func parseScriptLine(c *cursor, o *Options) Input {
	const rewrite = "have lattice-copy scp:FILE ark:FILE.ark write an archive, and give that"
	c.nextLine()
	c.field()
	c.more()
	place := strings.TrimRight(c.line[c.at:], blanks)
	path, offset, ok := cutOffset(place)
	switch {
	case strings.HasSuffix(place, "|") || strings.HasPrefix(place, "|"):
		c.fail("this entry is a command, and commands are never run", rewrite)
		return Input{}
	case !ok:
		c.expected("an archive and an offset, as in lat.1.ark:12", place, rewrite+"; "+orSentences)
		return Input{}
	}
	file := c.openArchive(path, offset)
	if file == nil {
		return Input{}
	}
	defer file.Close()
	input, err := loadAt(file, offset, o)
	if err != nil {
		c.fail(err.Error(), "")
	}
	c.warnings = append(c.warnings, input.Warnings...)
	return input
}

// openArchive opens a path as Kaldi would, from the working folder, or else from that of the scp file.
func (c *cursor) openArchive(path string, offset int64) *os.File {
	info, err := os.Stat(path)
	if err != nil && !filepath.IsAbs(path) {
		beside := filepath.Join(filepath.Dir(c.file), path)
		info, err = os.Stat(beside)
		if err == nil {
			path = beside
		}
	}
	switch {
	case err != nil:
		c.fail("the archive "+text.Quote(path)+" cannot be found", "run from the folder where Kaldi ran; "+orSentences)
	case !info.Mode().IsRegular(): // a pipe or device might never end
		c.fail(text.Quote(path)+" is not a plain file", "point into an archive")
	case offset >= info.Size():
		c.fail(fmt.Sprintf("%s has %d bytes, so nothing is at byte %d", text.Quote(path), info.Size(), offset),
			"check whether it is truncated, or was compressed or written again after this file")
	default:
		file, err := os.Open(path)
		if err == nil {
			return file
		}
		c.fail(err.Error(), "")
	}
	return nil
}

// loadAt reads the entry, binary or text, whose key ends just before offset.
func loadAt(file *os.File, offset int64, o *Options) (Input, error) {
	in := bufio.NewReaderSize(io.NewSectionReader(file, offset, maxEntry+1), headSize)
	r := &binaryReader{in: in, name: file.Name(), offset: offset, begin: offset}
	if !r.accept("\n") && !r.accept("\r\n") {
		r.accept(kaldiBinaryMark)
		f := r.fst(o, 0)
		if r.err != nil {
			return Input{}, r.err
		}
		return f.load()
	}
	// Lines are counted from the key, since those before it are not read.
	name := fmt.Sprintf("%s (from byte %d)", file.Name(), offset)
	var first Entry
	s := newSource(io.MultiReader(strings.NewReader("key\n"), in), name, o, func(e Entry) bool {
		first = e
		return false
	})
	s.cutKaldi()
	return first.Load()
}
