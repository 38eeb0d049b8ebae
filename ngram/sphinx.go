package ngram

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/espalier/espalier/internal/engine/backoff"
	"github.com/espalier/espalier/internal/text"
)

// Sphinx's .lm.bin is a trie of reversed n-grams: a child is the preceding word. The file holds, little-endian:
//
//	the magic, the order in a byte, and a count for each order
//	if the order is above 1, an unused number and each higher order's tables of quantised values
//	the unigrams, then a bit array for each higher order
//	the words, each ended by NUL
//
// An order has one entry more than its count, so that an entry's children end where the next one's begin.
const (
	sphinxMagic  = "Trie Language Model"
	sphinxBase   = 1.0001 // of its logarithms
	binBits      = 16     // of an index into a table of quantised values
	unigramBytes = 12     // a probability, a back-off weight and a first child
	arrayPadding = 8      // bytes after a bit array, so that any field can be loaded as 64 bits
)

// sphinxOrder holds the n-grams of one order above 1.
type sphinxOrder struct {
	count          int
	probs, weights []backoff.Log10 // by bin; the highest order has no weights
	array          []byte
	offset         int64 // of the array in the file
	// An entry is a word, a back-off bin, a probability bin and a first child, of so many bits.
	wordBits, weightBits, childBits int
}

func (o *sphinxOrder) entryBits() int { return o.wordBits + o.weightBits + binBits + o.childBits }

// field returns width bits of an entry, after the first skip.
func (o *sphinxOrder) field(entry, skip, width int) int {
	at := entry*o.entryBits() + skip
	return int(binary.LittleEndian.Uint64(o.array[at/8:]) >> (at % 8) & (1<<width - 1))
}

func (o *sphinxOrder) firstChild(entry int) int {
	return o.field(entry, o.wordBits+o.weightBits+binBits, o.childBits)
}

func (o *sphinxOrder) values(entry int) (prob, weight backoff.Log10) {
	if o.weights != nil {
		weight = o.weights[o.field(entry, o.wordBits, binBits)]
	}
	return o.probs[o.field(entry, o.wordBits+o.weightBits, binBits)], weight
}

// sphinxReader keeps its first fault, and reads nothing after it.
type sphinxReader struct {
	assembly
	in     io.Reader
	offset int64
	err    error

	unigrams   []byte
	unigramsAt int64
	higher     []sphinxOrder // from order 2
	ids        []int32       // by the file's number of a word: the builder's
	reversed   []int32       // the words on the way down the trie
	added      int           // n-grams of the current order
}

func readSphinx(in io.Reader, name string) (*Model, []string, error) {
	r := &sphinxReader{assembly: assembly{name: name}, in: in}
	counts := r.header()
	if r.err != nil {
		return nil, nil, r.err
	}
	r.arrays(counts)
	r.vocabulary(counts)
	if r.err != nil {
		return nil, nil, r.err
	}
	r.endUnigrams()
	// A count sizes its array, but may be a few more than the entries that are linked.
	for order := 2; order <= len(counts); order++ {
		r.addOrder(order)
		if r.err != nil {
			return nil, nil, r.err
		}
		counts[order-1] = r.added
		r.builder.EndOrder()
	}
	m := r.finish(counts)
	return m, r.warnings, nil
}

func (r *sphinxReader) fail(offset int64, cause string) {
	if r.err == nil {
		r.err = &text.Error{File: r.name, Cause: fmt.Sprintf("at byte %d, %s", offset, cause), Remedy: copyAgain}
	}
}

// take reads size bytes. Memory follows the bytes that come, so a false size costs nothing.
func (r *sphinxReader) take(size int, what string) []byte {
	const firstStride, growth = 1 << 20, 8
	var data []byte
	for r.err == nil && len(data) < size {
		have := len(data)
		longer := make([]byte, min(size, max(firstStride, growth*have)))
		copy(longer, data)
		data = longer
		n, err := io.ReadFull(r.in, data[have:])
		r.offset += int64(n)
		if err == io.EOF || err == io.ErrUnexpectedEOF { //nolint:errorlint // ReadFull returns them as they are
			r.fail(r.offset, "the Sphinx model is truncated: it ends in "+what)
		} else if err != nil {
			r.err = text.InFile(r.name, err)
		}
	}
	return data
}

func (r *sphinxReader) number(what string) int {
	data := r.take(4, what)
	if r.err == nil {
		return int(binary.LittleEndian.Uint32(data))
	}
	return 0
}

func (r *sphinxReader) header() (counts []int) {
	head := r.take(len(sphinxMagic)+1, "its header")
	if r.err != nil {
		return nil
	}
	total := 0
	for range head[len(sphinxMagic)] {
		count := r.number("its header")
		counts = append(counts, count)
		total += count
	}
	if len(counts) == 0 || counts[0] == 0 || total > maxGrams {
		r.fail(int64(len(sphinxMagic)), fmt.Sprintf("the header counts no words, or more than %d n-grams", maxGrams))
	}
	r.builder = backoff.NewBuilder(total)
	return counts
}

func (r *sphinxReader) arrays(counts []int) {
	r.higher = make([]sphinxOrder, len(counts)-1)
	if len(r.higher) > 0 {
		r.number("its header")
	}
	for i := range r.higher {
		o := &r.higher[i]
		o.count = counts[i+1]
		o.wordBits = bits.Len(uint(counts[0]))
		o.probs = r.bins()
		if i+2 < len(counts) {
			o.weights = r.bins()
			o.weightBits = binBits
			o.childBits = bits.Len(uint(counts[i+2]))
		}
	}
	r.unigramsAt = r.offset
	r.unigrams = r.take((counts[0]+1)*unigramBytes, "the 1-grams")
	for i := range r.higher {
		o := &r.higher[i]
		o.offset = r.offset
		o.array = r.take(((o.count+1)*o.entryBits()+7)/8+arrayPadding, fmt.Sprintf("the %d-grams", i+2))
	}
}

func (r *sphinxReader) bins() []backoff.Log10 {
	offset := r.offset
	data := r.take(4<<binBits, "a table of quantised values")
	values := make([]backoff.Log10, len(data)/4)
	for i := range values {
		values[i] = r.log10(data[4*i:], offset+4*int64(i))
	}
	return values
}

// log10 converts the value that data begins with.
func (r *sphinxReader) log10(data []byte, offset int64) backoff.Log10 {
	x := float64(math.Float32frombits(binary.LittleEndian.Uint32(data))) * math.Log10(sphinxBase)
	value, ok := roundLog10(x)
	if !ok {
		r.fail(offset, fmt.Sprintf("the Sphinx model is damaged: %g is no logarithm of a weight", x))
	}
	return value
}

// vocabulary reads the words, which end the file, and adds the unigrams.
func (r *sphinxReader) vocabulary(counts []int) {
	offset := r.offset
	spellings := r.take(r.number("the words"), "the words")
	if found := bytes.Count(spellings, []byte{0}); found != counts[0] {
		r.fail(offset, fmt.Sprintf("the Sphinx model is damaged: it counts %d words, but lists %d", counts[0], found))
	}
	if r.err != nil {
		return
	}
	// Reading to the end also checks the sum of a compressed file.
	extra, err := io.CopyN(io.Discard, r.in, 1)
	if extra == 0 && err != io.EOF { //nolint:errorlint // CopyN returns io.EOF itself
		r.err = text.InFile(r.name, err)
	}
	r.warn("what follows the words, from byte %d, is ignored", int(extra*r.offset))
	for i := range counts[0] {
		var word []byte
		word, spellings, _ = bytes.Cut(spellings, []byte{0})
		at := i * unigramBytes
		prob := r.log10(r.unigrams[at:], r.unigramsAt+int64(at))
		var weight backoff.Log10
		if len(counts) > 1 {
			weight = r.log10(r.unigrams[at+4:], r.unigramsAt+int64(at+4))
		}
		r.notePositive(prob)
		r.ids = append(r.ids, r.builder.AddWord(text.Normalize(word), prob, weight))
	}
}

func (r *sphinxReader) addOrder(order int) {
	firstChild := func(word int) int { return int(binary.LittleEndian.Uint32(r.unigrams[word*unigramBytes+8:])) }
	r.added = 0
	for word, id := range r.ids {
		r.reversed = append(r.reversed[:0], id)
		r.descend(order, firstChild(word), firstChild(word+1), r.unigramsAt+int64(word*unigramBytes))
	}
}

// descend adds the n-grams of an order that lie at or below the children of one entry. Since the ranges of
// children never go back, no entry is visited twice.
func (r *sphinxReader) descend(order, from, to int, parentAt int64) {
	depth := len(r.reversed)
	o := &r.higher[depth-1]
	if from > to || to > o.count {
		r.fail(parentAt, fmt.Sprintf("the Sphinx model is damaged: an entry points to the %d-grams %d to %d, of %d",
			depth+1, from, to, o.count))
	}
	for entry := from; entry < to && r.err == nil; entry++ {
		at := o.offset + int64(entry*o.entryBits()/8)
		word := o.field(entry, 0, o.wordBits)
		if word >= len(r.ids) {
			r.fail(at, fmt.Sprintf("the Sphinx model is damaged: it uses word %d, of %d", word, len(r.ids)))
			return
		}
		r.reversed = append(r.reversed[:depth], r.ids[word])
		if depth+1 < order {
			r.descend(order, o.firstChild(entry), o.firstChild(entry+1), at)
		} else {
			r.add(o.values(entry))
		}
	}
}

// add adds the n-gram that the descent has reached.
func (r *sphinxReader) add(prob, weight backoff.Log10) {
	order := len(r.reversed)
	context := backoff.Root
	for length := 1; length < order; length++ {
		context = r.builder.Extend(context, r.reversed[order-length], length)
	}
	r.notePositive(prob)
	r.builder.Add(context, r.reversed[0], prob, weight)
	r.added++
}
