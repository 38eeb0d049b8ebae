package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// forests parses each translation forest with the treebank grammar, without and with a word penalty.
func (b *bench) forests() error {
	expected, err := os.ReadFile(b.data("forests/expected-pcfg.tsv"))
	if err != nil {
		return err
	}
	t := table{heading: []string{
		"forest", "1,000-best", "score", "to bound", "CPU s", "MB", "`--word-penalty 6`", "to bound", "CPU s", "MB",
	}}
	tallies := [2]forestTally{{penalty: "0"}, {penalty: "6"}}
	for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		row := strings.Split(line, "\t")
		name := row[0]
		if !b.only.MatchString("forest " + name) {
			continue
		}
		path := b.glob("forests/cfg/" + name + ".cfg*")[0]
		reranked, err := strconv.ParseFloat(row[3], 64)
		plain, plainErr := b.searchForest(path, reranked, &tallies[0])
		longer, longerErr := b.searchForest(path, reranked, &tallies[1])
		if err := errors.Join(err, plainErr, longerErr); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		cells := []string{"`" + name + "`", fmt.Sprintf("%.1f", reranked)}
		t.row(append(append(cells, plain...), longer...)...)
	}
	totals := table{heading: []string{"word penalty", "exact", "CPU s", "the last release: exact", "CPU s"}}
	for _, tally := range tallies {
		if tally.cpu > 0 {
			totals.row(tally.penalty, fmt.Sprint(tally.exact), seconds(tally.cpu),
				fmt.Sprint(tally.releasedExact), seconds(tally.releasedCPU))
		}
	}
	return nil
}

type forestTally struct {
	penalty              string
	exact, releasedExact int
	cpu, releasedCPU     float64
}

// searchForest returns the cells of one search, whose score must reach least and that of the last release.
func (b *bench) searchForest(path string, least float64, tally *forestTally) (cells []string, err error) {
	const rounding = 1e-5
	args := []string{"parse", "--word-penalty", tally.penalty, "-g", b.data("gum/gum.pcfg"), path}
	var ours, theirs []result
	jobs := []job{b.espalier(&ours, args...)}
	if binary, ok := b.peers["released"]; ok {
		jobs = append(jobs, runBuild(binary, &theirs, args))
	}
	used, err := b.repeat(jobs...)
	if err != nil {
		return nil, err
	}
	if theirs != nil {
		least = max(least, theirs[0].Best[0].Score)
		tally.releasedCPU += used[1].cpu
		if theirs[0].Exact {
			tally.releasedExact++
		}
	}
	found := ours[0]
	if len(found.Best) == 0 || found.Best[0].Score < least-rounding {
		return nil, fmt.Errorf("%v is below the %g that is known", found.Best, least)
	}
	tally.cpu += used[0].cpu
	distance := "exact"
	if found.Exact {
		tally.exact++
	} else {
		distance = found.distanceToBound()
	}
	return []string{fmt.Sprintf("%.1f", found.Best[0].Score), distance, seconds(used[0].cpu), used[0].memory()}, nil
}
