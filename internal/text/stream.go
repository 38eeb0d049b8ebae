package text

import (
	"io"
	"time"
)

// pause is longer than a program takes between two writes of one input, and too short for a person to notice.
const pause = 50 * time.Millisecond

// Stream is a reader that can tell when its writer has stopped for now, as one
// does that waits for an answer. It is not safe for concurrent use.
type Stream struct {
	// OnPause, unless nil, is called from a Read that has waited for a while.
	OnPause func()

	r      io.Reader
	buffer []byte
	// arriving is nil unless a read of r is under way. That cannot be stopped, so it has a goroutine.
	arriving chan piece
	rest     piece
}

type piece struct {
	bytes []byte
	err   error
}

// NewStream returns a stream that reads r.
func NewStream(r io.Reader) *Stream { return &Stream{r: r, buffer: make([]byte, bufferSize)} }

// StreamOf returns the stream that r is or reads from, or nil.
func StreamOf(r io.Reader) *Stream {
	if streaming, ok := r.(interface{ Stream() *Stream }); ok {
		return streaming.Stream()
	}
	return nil
}

// Stream returns s.
func (s *Stream) Stream() *Stream { return s }

// Paused waits a little for more to read, and reports whether nothing came.
func (s *Stream) Paused() bool {
	if len(s.rest.bytes) > 0 || s.rest.err != nil {
		return false
	}
	if s.arriving == nil {
		s.arriving = make(chan piece, 1)
		go func(arriving chan<- piece) {
			n, err := s.r.Read(s.buffer)
			arriving <- piece{bytes: s.buffer[:n], err: err}
		}(s.arriving)
	}
	select {
	case s.rest = <-s.arriving:
		s.arriving = nil
		return false
	case <-time.After(pause):
		return true
	}
}

func (s *Stream) Read(p []byte) (int, error) {
	if s.OnPause != nil && s.Paused() {
		s.OnPause()
	}
	if s.arriving != nil {
		s.rest = <-s.arriving
		s.arriving = nil
	}
	switch {
	case len(s.rest.bytes) > 0:
		n := copy(p, s.rest.bytes)
		s.rest.bytes = s.rest.bytes[n:]
		return n, nil
	case s.rest.err != nil:
		return 0, s.rest.err
	}
	return s.r.Read(p)
}
