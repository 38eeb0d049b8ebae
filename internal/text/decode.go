// Package text is the decoding layer under every reader. It undoes gzip,
// byte-order marks, UTF-16, Windows-1252 and line-ending conventions, composes
// accents, drops terminal colours, and keeps positions for errors. It takes
// linear time.
package text

import (
	"bufio"
	"bytes"
	"io"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const bufferSize = 64 << 10

// Decode returns r without gzip compression or a byte-order mark, and in UTF-8
// if it was UTF-16. Decoding twice is harmless, so callers may decode to Peek
// at the content and then hand the result to a reader. A file in another
// wrapping gets an error that names it; see [InFile].
func Decode(r io.Reader) (*bufio.Reader, error) {
	in := buffer(r)
	if bytes.HasPrefix(Available(in), []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, err
		}
		in = buffer(unzipped)
	}
	head := Available(in)
	if err := refuseWrapping(head); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("\xef\xbb\xbf")) {
		_, err := in.Discard(3)
		return in, err
	}
	if order, ok := utf16Order(head); ok {
		return buffer(transform.NewReader(in, unicode.UTF16(order, unicode.UseBOM).NewDecoder())), nil
	}
	return in, nil
}

// Available returns the beginning of in without consuming it. It waits for four
// bytes or the end of a line at most, so that someone typing gets an answer.
func Available(in *bufio.Reader) []byte {
	_, _ = in.Peek(1) // the error comes again with the next read
	head, _ := in.Peek(in.Buffered())
	if !bytes.HasSuffix(head, []byte("\n")) {
		_, _ = in.Peek(4)
		head, _ = in.Peek(in.Buffered())
	}
	return head
}

func buffer(r io.Reader) *bufio.Reader {
	if in, ok := r.(*bufio.Reader); ok && in.Size() >= bufferSize {
		return in
	}
	return bufio.NewReaderSize(&sticky{r: r}, bufferSize)
}

// sticky repeats its reader's first error, which Peek would otherwise swallow.
type sticky struct {
	r   io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, _ error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

// utf16Order recognises UTF-16 by its mark, or else by the zero bytes of two Latin characters.
func utf16Order(head []byte) (order unicode.Endianness, ok bool) {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), hasZeros(head, "x0x0"):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte("\xfe\xff")), hasZeros(head, "0x0x"):
		return unicode.BigEndian, true
	}
	return order, false
}

// hasZeros reports whether head begins with zero bytes exactly where pattern has a 0.
func hasZeros(head []byte, pattern string) bool {
	for i := range len(pattern) {
		if i == len(head) || (head[i] == 0) != (pattern[i] == '0') {
			return false
		}
	}
	return true
}

// refuseWrapping names the archives, compressions and encodings that Decode does not undo.
func refuseWrapping(head []byte) error {
	has := func(at int, magic string) bool { return bytes.HasPrefix(head[min(at, len(head)):], []byte(magic)) }
	switch {
	case IsNPZ(head):
	case has(0, "PK\x03\x04"), has(0, "PK\x05\x06"):
		return &Error{
			Cause:  "this is a zip archive, or an office document",
			Remedy: "unpack it with unzip, or save it as plain text",
		}
	case has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P\x90")):
		return &Error{Cause: "this file is compressed with bzip2", Remedy: "unpack it with bzip2 -dk"}
	case has(0, "\xfd7zXZ\x00"):
		return &Error{Cause: "this file is compressed with xz", Remedy: "unpack it with xz -dk"}
	case has(0, "\x28\xb5\x2f\xfd"):
		return &Error{Cause: "this file is compressed with zstd", Remedy: "unpack it with zstd -d"}
	case has(257, "ustar\x00"), has(257, "ustar  \x00"):
		return &Error{Cause: "this is a tar archive", Remedy: "unpack it with tar -xf"}
	case has(0, "\xff\xfe\x00\x00"), has(0, "\x00\x00\xfe\xff"):
		return &Error{Cause: "this text is in UTF-32", Remedy: "convert it with iconv -f UTF-32 -t UTF-8"}
	case hasZeros(head, "x000x000"):
		return &Error{Cause: "this text is in UTF-32", Remedy: "convert it with iconv -f UTF-32LE -t UTF-8"}
	case hasZeros(head, "000x000x"):
		return &Error{Cause: "this text is in UTF-32", Remedy: "convert it with iconv -f UTF-32BE -t UTF-8"}
	}
	return nil
}
