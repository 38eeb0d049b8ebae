package shard

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
)

// shardFile is the output of one --shard run.
type shardFile struct {
	Shard
	path            string
	results, failed int
	digest          [sha256.Size]byte
	// distinctive is false if every id is the first of a file, which other shards' files can have too.
	distinctive bool
}

func (s *shardFile) open() (*bufio.Reader, io.Closer, error) {
	file, err := filekind.Open(s.path)
	if err != nil {
		return nil, nil, err
	}
	lines, err := text.Decode(file)
	if err != nil {
		return nil, nil, errors.Join(text.InFile(s.path, err), file.Close())
	}
	return lines, file, nil
}

func (s *shardFile) unfinished(sign string) error {
	return &text.Error{
		File:   s.path,
		Cause:  fmt.Sprintf("shard %s is unfinished: %s", s, sign),
		Remedy: "run it again with --resume",
	}
}

// countResults also checks that each line is a whole result.
func (s *shardFile) countResults(ctx context.Context) error {
	if strings.HasSuffix(s.path, ".part") {
		return s.unfinished("its name ends in .part")
	}
	lines, file, err := s.open()
	if err != nil {
		return err
	}
	defer file.Close()
	hash := sha256.New()
	for ctx.Err() == nil {
		if first, err := lines.Peek(1); errors.Is(err, io.EOF) {
			break
		} else if err == nil && !record.BeginsResult(first) {
			return s.notResult()
		}
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return s.unfinished("its last line is cut short")
		} else if err != nil {
			return text.InFile(s.path, err)
		}
		id, status, ok := record.ReadStatus(line)
		if !ok {
			return s.notResult()
		}
		s.results++
		if record.Failed(status) {
			s.failed++
		}
		s.distinctive = s.distinctive || id != "0" && id != "1"
		hash.Write(line)
	}
	hash.Sum(s.digest[:0])
	return ctx.Err()
}

func (s *shardFile) notResult() error {
	return &text.Error{
		File:   s.path,
		Line:   s.results + 1,
		Cause:  record.NotAResult,
		Remedy: "run each shard with --json",
	}
}

// findCopies reports files that hold the same results.
func findCopies(shards []*shardFile) error {
	var faults []error
	seen := map[[sha256.Size]byte]*shardFile{}
	for _, s := range shards {
		if other := seen[s.digest]; other != nil && (s.distinctive || other.path == s.path) {
			faults = append(faults, fmt.Errorf("a shard is doubled: %s and %s hold the same results; "+
				"check the --shard of each", other.path, s.path))
		}
		seen[s.digest] = s
	}
	return errors.Join(faults...)
}

// findShort reports shards with fewer results than the last input answered implies.
func findShort(shards []*shardFile) error {
	last := slices.MaxFunc(shards, func(a, b *shardFile) int { return a.reach() - b.reach() })
	var faults []error
	for _, s := range shards {
		due := last.results
		if s.index > last.index {
			due--
		}
		if s.results < due {
			faults = append(faults,
				s.unfinished(fmt.Sprintf("it has %d of at least %d results, going by %s", s.results, due, last.path)))
		}
	}
	return errors.Join(faults...)
}

// reach is the place among all inputs of the shard's last result.
func (s *shardFile) reach() int { return (s.results-1)*s.count + s.index }
