package format

import (
	"slices"

	"github.com/espalier/espalier/internal/flat/graph"
)

// usualFramesPerSecond is the frame rate of both Kaldi and Sphinx, whose files do not state it.
const usualFramesPerSecond = 100

// seconds returns the time after so many frames.
func (o *Options) seconds(frames int64) float64 {
	if o.Matrix.FrameSeconds > 0 {
		return float64(frames) * o.Matrix.FrameSeconds
	}
	return float64(frames) / usualFramesPerSecond
}

// timedBuilder collects a lattice whose arcs may last some frames, one for each of Kaldi's transition ids.
type timedBuilder struct {
	*builder
	frames []int32 // by arc
}

func (b *timedBuilder) timedArc(from, to, label int32, score float64, frames int32) {
	b.arc(from, to, label, score)
	if len(b.frames) < len(b.Arcs) {
		b.frames = append(b.frames, frames)
	}
}

// timedInput returns the lattice, with times if it has frames and all paths to a state have equally many.
func (b *timedBuilder) timedInput() Input {
	if slices.ContainsFunc(b.frames, func(frames int32) bool { return frames > 0 }) {
		b.Times = b.times()
	}
	return b.input()
}

func (b *timedBuilder) times() []float64 {
	const unreached = -1
	leaving := graph.Collect(b.NumStates(), func(add func(list, item int32)) {
		for i, arc := range b.Arcs {
			add(arc.From, int32(i))
		}
	})
	elapsed := slices.Repeat([]int64{unreached}, b.NumStates())
	elapsed[b.Start] = 0
	times := make([]float64, b.NumStates())
	for pending := []int32{b.Start}; len(pending) > 0; {
		state := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		times[state] = b.options.seconds(elapsed[state])
		for _, i := range leaving.At(state) {
			to, frames := b.Arcs[i].To, elapsed[state]+int64(b.frames[i])
			if elapsed[to] == unreached {
				elapsed[to] = frames
				pending = append(pending, to)
			} else if elapsed[to] != frames {
				return nil
			}
		}
	}
	return times
}
