// Package serve answers requests, a JSON object a line, with models that are
// loaded once. docs/serve.md describes the protocol.
package serve

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/flagnames"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/jsonl"
	"github.com/espalier/espalier/lattice/format"
)

// Protocol is raised only by a change that would break a client.
const Protocol = 1

// mostWaiting bounds the requests that have been read and not answered, and mostWaitingBytes their size.
const mostWaiting, mostWaitingBytes = 4096, 1 << 30

// Setup is what the options of a request come to.
type Setup struct {
	Parser *espalier.Parser
	Inputs format.Options
	// Features adds them to each candidate.
	Features bool
	// Limit returns the context for one request.
	Limit func(context.Context) (context.Context, context.CancelFunc)
}

// Server answers the requests of one stream.
type Server struct {
	Version string
	Workers int
	// Configure takes the names and values of flags, as on a command line.
	Configure func(flags map[string]string) (*Setup, error)
	// StopAtEnd drops the requests under way when the stream ends.
	StopAtEnd bool

	// threads has a value for each request that is being worked on.
	threads chan struct{}
	// alone is held in full by a request that ran out of memory and is tried again by itself.
	alone sync.RWMutex

	writing sync.Mutex
	out     *json.Encoder

	running  registry
	setups   cache[*Setup]
	prefixes cache[*prefixTree]
	labels   jsonl.LabelCache
}

type greeting struct {
	Espalier string `json:"espalier"`
	Protocol int    `json:"protocol"`
	Workers  int    `json:"workers"`
}

// Run ends when the requests do, or the answers cannot be written.
func (s *Server) Run(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s.threads = make(chan struct{}, s.Workers)
	s.out = json.NewEncoder(out)
	s.out.SetEscapeHTML(false)
	if err := s.out.Encode(greeting{Espalier: s.Version, Protocol: Protocol, Workers: s.Workers}); err != nil {
		return err
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		s.read(ctx, in, stop)
	}()
	select {
	case <-ended:
	case <-ctx.Done(): // a read cannot be interrupted
	}
	return context.Cause(ctx)
}

func (s *Server) read(ctx context.Context, in io.Reader, stop context.CancelCauseFunc) {
	var answering sync.WaitGroup
	room := semaphore.NewWeighted(mostWaitingBytes)
	lines := bufio.NewReaderSize(in, 64<<10)
	for {
		line, err := readLine(lines)
		if err != nil && !errors.Is(err, errTooLong) {
			break
		}
		if err == nil && len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		size := max(int64(len(line)), mostWaitingBytes/mostWaiting)
		if room.Acquire(ctx, size) != nil {
			return
		}
		respond := s.accept(ctx, line, err)
		answering.Go(func() {
			defer room.Release(size)
			if err := s.write(respond()); err != nil {
				stop(err)
			}
		})
	}
	if !s.StopAtEnd {
		answering.Wait()
	}
}

var errTooLong = fmt.Errorf("the request is longer than the limit of %d MiB", text.MaxLine>>20)

// readLine passes over a line that is too long, so that the next can be served.
func readLine(in *bufio.Reader) (line []byte, err error) {
	for length := 0; ; {
		piece, err := in.ReadSlice('\n')
		length += len(piece)
		if length <= text.MaxLine {
			line = append(line, piece...)
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
		case length > text.MaxLine:
			return nil, errTooLong
		case length > 0:
			return bytes.TrimPrefix(line, []byte("\ufeff")), nil
		default:
			return nil, err
		}
	}
}

// accept reads a request in its turn, so that a later one can cancel it, and returns the rest of its work.
func (s *Server) accept(ctx context.Context, line []byte, fault error) func() response {
	var r request
	if fault == nil {
		fault = r.decode(line)
	}
	switch {
	case fault != nil:
		return func() response { return response{ID: r.ID, Error: fault.Error()} }
	case r.Op == opCancel:
		s.running.cancel(string(r.Request))
		return func() response { return response{ID: r.ID} }
	}
	ctx, done := s.running.start(ctx, string(r.ID))
	return func() response {
		defer done()
		answer := s.answerInTurn(ctx, &r)
		answer.ID = r.ID
		return answer
	}
}

func (s *Server) answerInTurn(ctx context.Context, r *request) response {
	s.threads <- struct{}{}
	defer func() { <-s.threads }()
	s.alone.RLock()
	answer, err := s.answer(ctx, r)
	s.alone.RUnlock()
	if s.Workers > 1 && budget.Exceeded(err, budget.Memory) {
		s.alone.Lock()
		answer, err = s.answer(ctx, r)
		s.alone.Unlock()
	}
	switch {
	case errors.Is(err, espalier.ErrLimit):
		answer.Result = &record.Record{ID: r.inputID, Status: record.StatusLimit, Message: err.Error()}
	case err != nil:
		return response{Error: err.Error(), Warnings: answer.Warnings}
	}
	return answer
}

func (s *Server) write(r response) error {
	r.Error = flagnames.Translate(r.Error)
	for i, warning := range r.Warnings {
		r.Warnings[i] = flagnames.Translate(warning)
	}
	if r.Result != nil {
		r.Result.Message = flagnames.Translate(r.Result.Message)
		if r.Result.Best == nil {
			r.Result.Best = []record.Candidate{}
		}
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.out.Encode(r)
}
