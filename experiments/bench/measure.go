package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// usage is what one process took.
type usage struct {
	cpu, wall float64 // seconds
	megabytes float64
}

// result is the part of a line of --json that the benchmarks check.
type result struct {
	ID, Status, Count string
	Exact             bool
	Best              []struct{ Score float64 }
	Bound             json.RawMessage // a number, or "inf"
}

func (r result) distanceToBound() string {
	var bound float64
	if json.Unmarshal(r.Bound, &bound) != nil {
		return "unknown"
	}
	return fmt.Sprintf("%.1f", bound-r.Best[0].Score)
}

func execute(name string, args ...string) (output []byte, u usage, err error) {
	command := exec.Command(name, args...)
	var complaints bytes.Buffer
	command.Stderr = &complaints
	forgetPeak()
	began := time.Now()
	output, err = command.Output()
	if err != nil {
		return nil, u, fmt.Errorf("%s %s: %w: %s", name, strings.Join(args, " "), err, complaints.Bytes())
	}
	state := command.ProcessState
	return output, usage{
		cpu:       (state.UserTime() + state.SystemTime()).Seconds(),
		wall:      time.Since(began).Seconds(),
		megabytes: peakMegabytes(state),
	}, nil
}

// job is one run of a process.
type job func() (usage, error)

// repeat runs the jobs in turn, so that all meet the same noise, and returns
// the median of each figure. A job that takes long is run once.
func (b *bench) repeat(jobs ...job) ([]usage, error) {
	const long = 5 // seconds
	runs := make([][]usage, len(jobs))
	for round := range max(b.runs, 1) {
		for i, run := range jobs {
			if round > 0 && runs[i][0].cpu > long {
				continue
			}
			u, err := run()
			if err != nil {
				return nil, err
			}
			runs[i] = append(runs[i], u)
		}
	}
	medians := make([]usage, len(jobs))
	for i, all := range runs {
		median := func(figure func(usage) float64) float64 {
			slices.SortFunc(all, func(a, b usage) int { return cmp.Compare(figure(a), figure(b)) })
			return figure(all[len(all)/2])
		}
		medians[i] = usage{
			cpu:       median(func(u usage) float64 { return u.cpu }),
			wall:      median(func(u usage) float64 { return u.wall }),
			megabytes: median(func(u usage) float64 { return u.megabytes }),
		}
	}
	return medians, nil
}

// espalier runs the command, on one thread unless args say otherwise, and keeps its results.
func (b *bench) espalier(results *[]result, args ...string) job {
	return runBuild(b.binary, results, args)
}

// runBuild is [bench.espalier] for any build of the command.
func runBuild(binary string, results *[]result, args []string) job {
	return func() (usage, error) {
		output, u, err := execute(binary, slices.Concat(args[:1], []string{"--json", "-j", "1"}, args[1:])...)
		*results = nil
		for line := range bytes.Lines(output) {
			var r result
			if err := json.Unmarshal(line, &r); err != nil {
				return u, err
			}
			*results = append(*results, r)
		}
		return u, err
	}
}

// table prints Markdown, with its heading only if it gets a row.
type table struct{ heading []string }

func (t *table) row(cells ...string) {
	if t.heading != nil {
		fmt.Printf("\n| %s |\n| --- |%s\n", strings.Join(t.heading, " | "), strings.Repeat(" ---: |", len(t.heading)-1))
		t.heading = nil
	}
	fmt.Printf("| %s |\n", strings.Join(cells, " | "))
}

func seconds(s float64) string {
	switch {
	case s < 0.1:
		return fmt.Sprintf("%.3f", s)
	case s < 10:
		return fmt.Sprintf("%.2f", s)
	}
	return fmt.Sprintf("%.1f", s)
}

func (u usage) memory() string { return fmt.Sprintf("%.0f", u.megabytes) }

func exactness(results []result) string {
	if slices.ContainsFunc(results, func(r result) bool { return !r.Exact }) {
		return "no"
	}
	return "yes"
}
