package format

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/espalier/espalier/internal/text"
)

const (
	copyAgain = "copy or make it again"
	// maxString bounds a key, a type's name or a symbol. It is within the buffer that [text.Decode] gives.
	maxString = 32 << 10
)

// binaryReader reads the little-endian values of one input after another.
// It keeps the first fault, and gives zeros after it.
type binaryReader struct {
	in     *bufio.Reader
	name   string
	offset int64 // of the next byte, after gzip is undone
	begin  int64 // of the input being read
	err    error
}

func (r *binaryReader) faultAt(offset int64, cause, remedy string) error {
	return &text.Error{File: r.name, Cause: fmt.Sprintf("at byte %d, %s", offset, cause), Remedy: remedy}
}

// fail records a fault after which nothing more of the file can be found.
func (r *binaryReader) fail(offset int64, cause, remedy string) {
	if r.err == nil {
		r.err = r.faultAt(offset, cause, remedy)
	}
}

func (r *binaryReader) damaged(offset int64, cause string) {
	r.fail(offset, "the file is damaged: "+cause, copyAgain)
}

// advance counts n bytes as read, and records the error that came after them.
func (r *binaryReader) advance(n int, err error) {
	r.offset += int64(n)
	switch {
	case errors.Is(err, io.EOF):
		r.fail(r.offset, fmt.Sprintf("the file is truncated, in the input that begins at byte %d", r.begin), copyAgain)
	case err != nil:
		fault := text.InFile(r.name, err)
		fault.Cause = fmt.Sprintf("at byte %d, %s", r.offset, fault.Cause)
		r.err = fault
	case r.offset-r.begin > maxEntry:
		r.fail(r.begin, tooLarge(), "prune or split it")
	}
}

// take returns the next n bytes, valid until the next call, or nil after a fault.
func (r *binaryReader) take(n int) []byte {
	if r.err != nil {
		return nil
	}
	data, err := r.in.Peek(n)
	_, _ = r.in.Discard(len(data)) // they are in the buffer
	if err != nil || r.offset-r.begin > maxEntry {
		r.advance(len(data), err)
		return nil
	}
	r.offset += int64(n)
	return data
}

func (r *binaryReader) skip(n int64) {
	if r.err == nil && n > 0 {
		r.advance(r.in.Discard(int(min(n, maxEntry+1))))
	}
}

// accept consumes a mark if it comes next.
func (r *binaryReader) accept(mark string) bool {
	next, _ := r.in.Peek(len(mark)) // an error comes again with the next read
	return string(next) == mark && r.take(len(mark)) != nil
}

// atEnd reports whether the file has ended, or failed.
func (r *binaryReader) atEnd() bool {
	if _, err := r.in.Peek(1); errors.Is(err, io.EOF) {
		return true
	} else if err != nil && r.err == nil {
		r.advance(0, err)
	}
	return r.err != nil
}

func (r *binaryReader) int32() int32 {
	if data := r.take(4); data != nil {
		return int32At(data)
	}
	return 0
}

func (r *binaryReader) int64() int64 {
	if data := r.take(8); data != nil {
		return int64(binary.LittleEndian.Uint64(data))
	}
	return 0
}

// count reads a number of things that follow. It only ever bounds a loop that reads them.
func (r *binaryReader) count(what string) int64 {
	n := r.int64()
	if n < 0 || n > math.MaxInt32 {
		r.damaged(r.offset-8, fmt.Sprintf("it counts %d %s", n, what))
		return 0
	}
	return n
}

// string reads a length and so many bytes.
func (r *binaryReader) string() string {
	n := r.int32()
	if n < 0 || n > maxString {
		r.damaged(r.offset-4, fmt.Sprintf("a name has the length %d, and the limit is %d", n, maxString))
		return ""
	}
	return text.Normalize(bytes.Clone(r.take(int(n))))
}

func int32At(data []byte) int32 { return int32(binary.LittleEndian.Uint32(data)) }

// floatAt reads a number of 4 or 8 bytes.
func floatAt(data []byte, size int) float64 {
	if size == 8 {
		return math.Float64frombits(binary.LittleEndian.Uint64(data))
	}
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(data)))
}
