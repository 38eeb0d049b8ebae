package shard

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/emirpasic/gods/v2/maps/treemap"

	"github.com/espalier/espalier/internal/text"
)

// arrangeShards puts files in the order of their shards, which their names give or else their places.
func arrangeShards(paths []string, warn func(...string)) ([]*shardFile, error) {
	label := regexp.MustCompile(`^(?:.*\D)?(\d+)-of-(\d+)`)
	var shards, named []*shardFile
	for i, path := range paths {
		s := &shardFile{path: path, Shard: Shard{index: i + 1, count: len(paths)}}
		if found := label.FindStringSubmatch(filepath.Base(path)); found != nil {
			if err := s.Set(found[1] + "/" + found[2]); err != nil {
				return nil, &text.Error{
					File:   path,
					Cause:  "there is no such shard as this name says",
					Remedy: "number shards from 1, as --shard does",
				}
			}
			named = append(named, s)
		} else if len(named) > 0 {
			return nil, unnamedAmongNamed(path)
		}
		shards = append(shards, s)
	}
	switch len(named) {
	case 0:
		if !numberedInOrder(paths) {
			warn("the files are taken as shards in the order given, but the numbers in their names skip or go back; " +
				"name them like NAME.3-of-8.jsonl")
		}
		return shards, nil
	case len(shards):
		slices.SortStableFunc(shards, func(a, b *shardFile) int { return a.index - b.index })
		return shards, checkSet(shards)
	}
	return nil, unnamedAmongNamed(paths[0])
}

func unnamedAmongNamed(path string) error {
	return &text.Error{
		File:   path,
		Cause:  "this name does not say which shard it is, as others do",
		Remedy: "leave it out, or name it like NAME.3-of-8.jsonl",
	}
}

// numberedInOrder is false for names that differ only in a number which does
// not count up, as when the shell puts out.10 before out.2.
func numberedInOrder(paths []string) bool {
	lastNumber := regexp.MustCompile(`^(|.*\D)(\d+)(\D*)$`)
	var previous []string
	for _, path := range paths {
		parts := lastNumber.FindStringSubmatch(path)
		if parts != nil && previous != nil && parts[1] == previous[1] && parts[3] == previous[3] {
			before, _ := strconv.Atoi(previous[2]) // an overflow only costs a warning
			if now, _ := strconv.Atoi(parts[2]); now != before+1 {
				return false
			}
		}
		previous = parts
	}
	return true
}

// checkSet requires each shard once.
func checkSet(shards []*shardFile) error {
	var faults []error
	first := shards[0]
	present := treemap.New[int, *shardFile]()
	for _, s := range shards {
		if s.count != first.count {
			return fmt.Errorf("%s and %s are from runs with different numbers of shards", first.path, s.path)
		}
		if other, doubled := present.Get(s.index); doubled {
			faults = append(faults, fmt.Errorf("shard %s is doubled: %s and %s", s, other.path, s.path))
		}
		present.Put(s.index, s)
	}
	if present.Size() < first.count {
		faults = append(faults, fmt.Errorf("missing shards, of %d: %s", first.count, gaps(present.Keys(), first.count)))
	}
	return errors.Join(faults...)
}

// gaps lists the numbers from 1 to last that are not present, as in 2,5-7, which sbatch --array takes.
func gaps(present []int, last int) string {
	var missing []string
	previous := 0
	for _, next := range append(present, last+1) {
		if from, to := previous+1, next-1; from == to {
			missing = append(missing, strconv.Itoa(from))
		} else if from < to {
			missing = append(missing, fmt.Sprintf("%d-%d", from, to))
		}
		previous = next
	}
	return strings.Join(missing, ",")
}
