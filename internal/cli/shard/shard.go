// Package shard deals inputs out to several runs, and merges their results.
package shard

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Shard selects every count-th input, from the index-th (from 1). The zero value selects all.
type Shard struct{ index, count int }

// Type names the value in help.
func (s *Shard) Type() string { return "I/N" }

func (s *Shard) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.count)
}

// Set reads I/N.
func (s *Shard) Set(value string) error {
	before, after, _ := strings.Cut(value, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return errors.New("write I/N with I from 1 to N, as in 2/8")
	}
	*s = Shard{index: index, count: count}
	return nil
}

// Selects reports whether the shard has the input at a place among all, from 0.
func (s *Shard) Selects(place int) bool { return s.count == 0 || place%s.count == s.index-1 }
