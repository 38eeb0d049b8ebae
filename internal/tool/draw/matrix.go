package draw

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/transcribe"
)

const (
	// DefaultFrames is about half a minute of speech.
	DefaultFrames = 1500
	// mostRows bounds the labels shown, unless the marked alignments alone have more.
	mostRows = 48
	// notable is the log-probability, that of 1 in 20, which earns a label a row.
	notable = -3
	// faintest is the log-probability that is drawn white.
	faintest = -12

	cellSize  = 16
	tickEvery = 10
)

// heatMap draws the first frames of a matrix, from left to right, and its labels from the top down.
type heatMap struct {
	bytes.Buffer
	matrix *ctc.Matrix
	frames int
	rows   []int       // their columns
	rowOf  map[int]int // by column
	// left and top are where the cells begin, and right how far anything reaches.
	left, top, right int
}

// Matrix draws a heat map as SVG, with the greedy alignment marked, and the chosen one unless that is nil.
// The note says what was left out, or is empty.
func Matrix(m *ctc.Matrix, chosen *ctc.Reading, o Options) (svg []byte, note string) {
	greedy := new(m.Greedy())
	marked := []*ctc.Reading{greedy}
	if chosen != nil {
		marked = []*ctc.Reading{chosen, greedy}
	}
	h := &heatMap{matrix: m, frames: min(m.Frames(), o.Size), rowOf: map[int]int{}}
	h.chooseRows(marked)
	h.top = svgMargin + len(marked)*lineHeight + lineHeight/2
	h.right = h.x(h.frames)
	h.cells()
	h.axes()
	h.mark(greedy, "greedy", bestColour, 0)
	if chosen != nil {
		h.mark(chosen, "chosen", grammaticalColour, 1)
	}
	if h.frames < m.Frames() {
		note = fmt.Sprintf("these are the first %d of %d frames; %s draws more",
			h.frames, m.Frames(), cmp.Or(o.SizeName, "--max-size"))
	}
	bottom := h.y(len(h.rows)) + lineHeight
	key := fmt.Sprintf("%d of %d labels; shade is log-probability, from white at %d to dark at 0",
		len(h.rows), m.Alphabet().Len(), faintest)
	for _, line := range []string{key, note} {
		if line != "" {
			bottom += lineHeight
			h.text(svgMargin, bottom, "start", "#555555", line)
		}
	}
	return svgDocument(h.right+svgMargin, bottom+svgMargin, h.Bytes()), note
}

// chooseRows puts the blank first and the other labels in the order of their first use, so that alignments slope down.
func (h *heatMap) chooseRows(marked []*ctc.Reading) {
	alphabet := h.matrix.Alphabet()
	firstUse := map[int]int{alphabet.Blank(): -1}
	for frame := h.frames - 1; frame >= 0; frame-- {
		for _, a := range marked {
			if column := a.Columns[frame]; column != alphabet.Blank() {
				firstUse[column] = frame
			}
		}
	}
	type peak struct {
		column, frame int
		score         float64
	}
	var peaks []peak
	for frame := range h.frames {
		for column := range alphabet.Len() {
			if score := h.matrix.At(frame, column); score >= notable {
				peaks = append(peaks, peak{column: column, frame: frame, score: score})
			}
		}
	}
	slices.SortStableFunc(peaks, func(a, b peak) int { return cmp.Compare(b.score, a.score) })
	for _, p := range peaks {
		if _, shown := firstUse[p.column]; !shown && len(firstUse) < mostRows {
			firstUse[p.column] = p.frame
		}
	}
	h.rows = slices.SortedFunc(maps.Keys(firstUse), func(a, b int) int { return cmp.Or(firstUse[a]-firstUse[b], a-b) })
	widest := 0
	for row, column := range h.rows {
		h.rowOf[column] = row
		widest = max(widest, columns(visible(transcribe.LabelName(alphabet, column))))
	}
	h.left = svgMargin + (max(widest, len("greedy"))+1)*columnWidth
}

func (h *heatMap) x(frame int) int { return h.left + frame*cellSize }
func (h *heatMap) y(row int) int   { return h.top + row*cellSize }

func (h *heatMap) text(x, y int, anchor, colour, content string) {
	fmt.Fprintf(h, "<text x=\"%d\" y=\"%d\" text-anchor=%q fill=%q>%s</text>\n",
		x, y, anchor, colour, html.EscapeString(content))
	if anchor == "start" {
		h.right = max(h.right, x+columns(content)*columnWidth)
	}
}

func (h *heatMap) cells() {
	const darkest, lightest = 0x40, 0xff
	for row, column := range h.rows {
		for frame := range h.frames {
			score := h.matrix.At(frame, column)
			if score <= faintest {
				continue
			}
			// The root spreads out the likely scores, where the differences matter.
			grey := darkest + int((lightest-darkest)*math.Sqrt(min(score, 0)/faintest))
			fmt.Fprintf(h, `<rect x="%d" y="%d" width="%d" height="%[3]d" fill="#%02x%02[4]x%02[4]x">`+
				"<title>%s</title></rect>\n", h.x(frame), h.y(row), cellSize, grey, number(score))
		}
	}
}

func (h *heatMap) axes() {
	bottom := h.y(len(h.rows))
	fmt.Fprintf(h, "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=%q/>\n",
		h.left, h.top, h.x(h.frames)-h.left, bottom-h.top, plainColour)
	for row, column := range h.rows {
		name := visible(transcribe.LabelName(h.matrix.Alphabet(), column))
		h.text(h.left-columnWidth/2, h.y(row)+fontSize-2, "end", "black", name)
	}
	for frame := 0; frame < h.frames; frame += tickEvery {
		tick := strconv.FormatFloat(h.matrix.Time(frame), 'f', -1, 64)
		if h.matrix.FrameSeconds() > 0 {
			tick += " s"
		}
		fmt.Fprintf(h, "<path d=\"M%d %dv5\" stroke=%q/>\n", h.x(frame), bottom, plainColour)
		h.text(h.x(frame), bottom+lineHeight-2, "start", plainColour, tick)
	}
}

// mark writes an alignment's words on a line above the cells. The first line's has dots in its cells, the next boxes.
func (h *heatMap) mark(a *ctc.Reading, name, colour string, line int) {
	baseline := svgMargin + fontSize + line*lineHeight
	h.text(svgMargin, baseline, "start", colour, name)
	for i, word := range a.Words {
		if from, to := a.Frames[i][0], min(a.Frames[i][1], h.frames); from < to {
			h.text(h.x(from), baseline, "start", colour, visible(word))
			fmt.Fprintf(h, "<path d=\"M%d %dH%d\" stroke=%q/>\n", h.x(from)+1, baseline+5, h.x(to)-1, colour)
		}
	}
	for frame, column := range a.Columns[:h.frames] {
		x, y := h.x(frame), h.y(h.rowOf[column])
		if line == 0 {
			fmt.Fprintf(h, "<circle cx=\"%d\" cy=\"%d\" r=\"3\" fill=%q/>\n", x+cellSize/2, y+cellSize/2, colour)
			continue
		}
		fmt.Fprintf(h, `<rect x="%d" y="%d" width="%d" height="%[3]d" fill="none" stroke=%q stroke-width="2"/>`+"\n",
			x+1, y+1, cellSize-2, colour)
	}
}
