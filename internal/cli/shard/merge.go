package shard

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
)

// Set is the files of all shards of one run.
type Set struct {
	// Results counts them all, and Failed those with the status error or limit.
	Results, Failed int
	files           []*shardFile
}

// Check reads the files, and fails if a shard is missing, doubled or unfinished.
func Check(ctx context.Context, paths []string, warn func(...string)) (*Set, error) {
	files, err := arrangeShards(paths, warn)
	if err != nil {
		return nil, err
	}
	set := &Set{files: files}
	var faults []error
	for _, file := range files {
		faults = append(faults, file.countResults(ctx))
		set.Results += file.results
		set.Failed += file.failed
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	return set, errors.Join(findCopies(files), findShort(files))
}

// Merge deals the results back in the order that --shard dealt the inputs out.
func (set *Set) Merge(ctx context.Context, w io.Writer) error {
	shards := set.files
	readers := make([]*bufio.Reader, len(shards))
	for i, s := range shards {
		lines, file, err := s.open()
		if err != nil {
			return err
		}
		defer file.Close()
		readers[i] = lines
	}
	for place := 0; place < set.Results && ctx.Err() == nil; place++ {
		line, err := readers[place%len(shards)].ReadBytes('\n')
		if err != nil {
			return fmt.Errorf("%s changed while it was being merged: %w", shards[place%len(shards)].path, err)
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return ctx.Err()
}
