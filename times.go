package espalier

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/espalier/espalier/internal/engine/repair"
	"github.com/espalier/espalier/internal/engine/scan"
)

// addTimes gives the candidates of a lattice the times of their paths. A path is found from a candidate's
// words and score, since methods may merge states. Repaired candidates get theirs with their edits.
func (j *job) addTimes(ctx context.Context, best []Candidate) error {
	l := j.original.Lattice
	if l == nil || l.Times == nil {
		return nil
	}
	leaving := scan.ArcsFrom(l)
	untimed := func(c *Candidate) bool { return c.Times == nil }
	for _, group := range bySentence(best) {
		if !slices.ContainsFunc(group, untimed) {
			continue
		}
		lowest := math.Inf(1)
		for _, c := range group {
			lowest = min(lowest, c.InputScore)
		}
		paths, err := repair.TimedPaths(ctx, l, leaving, group[0].Words, len(group), lowest)
		if err != nil {
			return err
		}
		// Candidates that look alike differ in their paths, and get the tied ones in turn.
		seen := turns{}
		for _, c := range group {
			switch tied := paths.Scoring(c.InputScore); len(tied) {
			case 0:
			case 1:
				c.Times = tied[0].Times
			default:
				c.Times = tied[seen.take(c.look())%len(tied)].Times
			}
		}
	}
	return nil
}

// bySentence groups the candidates that have the same words.
func bySentence(best []Candidate) (groups [][]*Candidate) {
	numbers := map[string]int{}
	for i := range best {
		key := fmt.Sprintf("%q", best[i].Words)
		if _, known := numbers[key]; !known {
			numbers[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[numbers[key]] = append(groups[numbers[key]], &best[i])
	}
	return groups
}
