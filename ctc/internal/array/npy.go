package array

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/internal/text"
)

const npyMagic = "\x93NUMPY"

// IsNPY reports whether a file begins as NumPy's do.
func IsNPY(head []byte) bool { return bytes.HasPrefix(head, []byte(npyMagic)) }

// header is what a .npy file says of its array (numpy.lib.format, versions 1 to 3).
type header struct {
	// descr is the byte order, the kind and the width, as in <f4.
	descr   string
	width   int
	fortran bool
	shape   []int
}

// ReadNPY reads a .npy file, whose bytes it takes over. Arrays that were saved one after another make one batch.
func ReadNPY(content []byte) Batch {
	batch, rest := readArray(content)
	if len(rest) == 0 || batch.Err != nil {
		return batch
	}
	var tables []Table
	for {
		for i := range batch.Len {
			tables = append(tables, batch.Table(i))
		}
		if len(rest) == 0 {
			return batchOf("", tables...)
		}
		batch, rest = readArray(rest)
		if batch.Err != nil {
			return batch
		}
	}
}

func readArray(content []byte) (_ Batch, rest []byte) {
	h, data, err := readHeader(content)
	if err != nil {
		return Batch{Err: err}, nil
	}
	size, err := h.size(len(data))
	if err != nil {
		return Batch{Err: err}, nil
	}
	cells := decode(data[:size], h.width, h.descr[0])
	if h.fortran {
		cells = cells.reversed(h.shape)
	}
	return h.split(cells), data[size:]
}

func readHeader(content []byte) (h header, data []byte, err error) {
	const versionAt, lengthAt = len(npyMagic), len(npyMagic) + 2
	if !IsNPY(content) {
		return h, nil, notNPY(content)
	}
	damaged := &text.Error{Cause: "the header of this NumPy file is damaged or cut short", Remedy: "save it again"}
	if len(content) < lengthAt+4 {
		return h, nil, damaged
	}
	start, length := lengthAt+2, int64(binary.LittleEndian.Uint16(content[lengthAt:]))
	if content[versionAt] > 1 {
		start, length = lengthAt+4, int64(binary.LittleEndian.Uint32(content[lengthAt:]))
	}
	if length > int64(len(content)-start) {
		return h, nil, damaged
	}
	end := start + int(length)
	if !h.parse(string(content[start:end])) {
		return h, nil, damaged
	}
	return h, content[end:], h.checkType()
}

func notNPY(content []byte) error {
	switch {
	case len(content) == 0:
		return &text.Error{Cause: "the file is empty"}
	case content[0] == 0x80:
		return pickled()
	}
	return &text.Error{Cause: "this is not a NumPy array, as numpy.save writes it", Remedy: "save it again"}
}

func pickled() error {
	return &text.Error{
		Cause:  "this is pickled, and is not opened, because that could run any code",
		Remedy: "save an array of floats with numpy.save, or several of different lengths with numpy.savez",
	}
}

// parse reads a Python dictionary such as {'descr': '<f4', 'fortran_order': False, 'shape': (3, 2), }.
func (h *header) parse(dictionary string) bool {
	dictionary = strings.ReplaceAll(dictionary, `"`, "'")
	valueOf := func(key string) string {
		_, after, _ := strings.Cut(dictionary, "'"+key+"'")
		return strings.TrimLeft(after, ": \t")
	}
	descr, order := valueOf("descr"), valueOf("fortran_order")
	h.descr, _, _ = strings.Cut(strings.TrimPrefix(descr, "'"), "'")
	h.fortran = strings.HasPrefix(order, "True")
	shape, opened := strings.CutPrefix(valueOf("shape"), "(")
	shape, _, closed := strings.Cut(shape, ")")
	for field := range strings.FieldsFuncSeq(shape, func(r rune) bool { return r == ',' || r == ' ' }) {
		n, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // as Python 2 wrote it
		if err != nil || n < 0 || len(h.shape) == maxDimensions {
			return false
		}
		h.shape = append(h.shape, n)
	}
	return opened && closed && h.descr != "" && (h.fortran || strings.HasPrefix(order, "False"))
}

// maxDimensions is NumPy's own limit.
const maxDimensions = 64

func (h *header) checkType() error {
	if !strings.Contains("<>=|", h.descr[:1]) {
		h.descr = "=" + h.descr
	}
	switch kind := h.descr[1:]; {
	case slices.Contains([]string{"f2", "f4", "f8", "f12", "f16"}, kind):
		h.width, _ = strconv.Atoi(kind[1:])
		return nil
	case strings.HasPrefix(kind, "O"):
		return pickled()
	case strings.HasPrefix(kind, "i"), strings.HasPrefix(kind, "u"):
		return &text.Error{
			Cause:  "the array holds integers, in the shape " + h.shapeText(),
			Remedy: shapeRemedy + ", with astype('float32') if they are whole numbers",
		}
	}
	return &text.Error{
		Cause:  "the array holds " + text.Quote(h.descr) + ", not floats",
		Remedy: "save the scores with astype('float32')",
	}
}

func (h *header) shapeText() string {
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(h.shape), "[]"), " ", ", ") + ")"
}

// size returns the bytes that the array takes, if its shape is a matrix's or a batch's and they are available.
func (h *header) size(available int) (int, error) {
	fault := &text.Error{Cause: "the array has the shape " + h.shapeText(), Remedy: shapeRemedy}
	if len(h.shape) < 2 || len(h.leading()) > 2 {
		fault.Remedy += ", or a batch as items by frames by labels"
		return 0, fault
	}
	if slices.Contains(h.shape, 0) {
		fault.Cause += ", and so is empty"
		return 0, fault
	}
	size := h.width
	for _, n := range h.shape {
		if n > available/size {
			fault.Cause += fmt.Sprintf(", but the file ends after %d numbers", available/h.width)
			fault.Remedy = "copy or save it again"
			return 0, fault
		}
		size *= n
	}
	return size, nil
}

// leading returns the dimensions before the last, without those of 1. So one item may come
// as (1, frames, labels), or as (frames, 1, labels), which is how PyTorch's CTCLoss takes it.
func (h *header) leading() []int {
	return slices.DeleteFunc(slices.Clone(h.shape[:len(h.shape)-1]), func(n int) bool { return n == 1 })
}

func (h *header) split(cells Cells) Batch {
	columns, leading := h.shape[len(h.shape)-1], h.leading()
	if len(leading) < 2 {
		return batchOf("", Table{Cells: cells, Columns: columns})
	}
	items, frames := leading[0], leading[1]
	batch := Batch{Len: items, Table: func(i int) Table {
		return Table{Cells: cells.Slice(i*frames*columns, (i+1)*frames*columns), Columns: columns}
	}}
	if items > frames {
		batch.Doubt = fmt.Sprintf("the shape %s is read as %d items of %d frames; "+
			"if the frames come first, save it with transpose(1, 0, 2)", h.shapeText(), items, frames)
	}
	return batch
}
