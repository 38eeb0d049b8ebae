package main

import (
	"fmt"
	"slices"
)

// rival runs another program on the same job, checks it against our results, and returns its CPU time.
// Without a way to run, it is only named.
type rival struct {
	name string
	run  func(ours []result) (usage, error)
}

// comparison is a job for the command, and what to time beside it.
type comparison struct {
	name string
	args []string
	// writesFile says that the job has no results in JSON.
	writesFile bool
	rival      rival
}

// compare prints a table of the comparisons that were chosen.
func (b *bench) compare(comparisons []comparison) error {
	t := table{heading: []string{"job", "CPU s", "MB", "exact", "beside", "its CPU s", "times as fast"}}
	for _, c := range comparisons {
		if !b.only.MatchString(c.name) {
			continue
		}
		var results []result
		used, err := b.repeat(b.ours(c, &results), c.rival.job(&results))
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		ours, theirs := used[0], used[1]
		cells := []string{c.name, seconds(ours.cpu), ours.memory(), exactness(results), c.rival.name, "", ""}
		if c.rival.run != nil {
			cells[5], cells[6] = seconds(theirs.cpu), fmt.Sprintf("%.3g", theirs.cpu/ours.cpu)
		}
		t.row(cells...)
	}
	return nil
}

func (b *bench) ours(c comparison, results *[]result) job {
	if !c.writesFile {
		return b.espalier(results, c.args...)
	}
	return func() (usage, error) {
		_, u, err := execute(b.binary, slices.Concat(c.args, []string{"-j", "1"})...)
		return u, err
	}
}

func (r rival) job(ours *[]result) job {
	return func() (usage, error) {
		if r.run == nil {
			return usage{}, nil
		}
		return r.run(*ours)
	}
}

// released runs an earlier build of the command. Where that is exact, we must be too.
func (b *bench) released(args ...string) rival {
	binary, ok := b.peers["released"]
	if !ok {
		return rival{name: "no `-peer released=`"}
	}
	return rival{name: "the last release", run: func(ours []result) (usage, error) {
		var theirs []result
		u, err := runBuild(binary, &theirs, args)()
		if err == nil && exactness(theirs) == "yes" && exactness(ours) != "yes" {
			err = fmt.Errorf("%s is exact, and we are not", binary)
		}
		return u, err
	}}
}
