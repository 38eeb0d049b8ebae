package cli

import (
	"cmp"
	"context"
	"iter"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/cli/flagnames"
)

// resultFlags are those of every command that prints one result for each input.
type resultFlags struct {
	limitFlags
	json       bool
	to         string
	outputPath string
	finalPath  string
	resume     bool
}

func (f *resultFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.BoolVar(&f.json, "json", false, "print one JSON object a line, one for each input")
	flags.StringVarP(&f.outputPath, "output", "o", "", "write results to `FILE` as they come")
	flags.BoolVar(&f.resume, "resume", false, "with --json and -o, keep the results in the file and go on after them")
	flags.StringVar(&f.finalPath, "finish-as", "", "with -o, rename the file to `FILE` once every input is answered")
	f.limitFlags.add(command)
}

// checkCall takes the paths of everything that the run reads.
func (f *resultFlags) checkCall(read ...string) error {
	if f.outputPath == "-" {
		f.outputPath = ""
	}
	switch {
	case f.json && f.to != "":
		return misuse("--json and --to both choose the form of the results; give one")
	case f.resume && (!f.json || f.outputPath == ""):
		return misuse("--resume needs --json and -o FILE")
	case f.finalPath != "" && (f.outputPath == "" || isSpecial(f.outputPath) || isSpecial(f.finalPath)):
		return misuse("--finish-as needs -o FILE, and both must name plain files")
	}
	if err := cmp.Or(refuseOverwriting(f.outputPath, read...), refuseOverwriting(f.finalPath, read...), refuseInsideFolder(f.outputPath, read...)); err != nil {
		return err
	}
	return f.apply()
}

// runAll answers the tasks that come from args and sets the exit status. It returns how many had each status.
func (f *resultFlags) runAll(ctx context.Context, a *app, args []string, tasks iter.Seq[task]) (statuses map[string]int, err error) {
	b := &batch{app: a, limitFlags: &f.limitFlags, out: a.stdout, statuses: map[string]int{}}
	b.progress = newProgress(a.stderr, counter(args, tasks))
	if slices.Contains(args, "-") && isTerminal(os.Stdin) {
		b.progress = nil // it would draw over what is being typed
	}
	b.failure = func(id, status string, err error) answer {
		failed := f.render(record{ID: id, Status: status, Message: flagnames.Translate(err.Error())})
		// People who see the results on the same screen need not read it twice.
		if f.json || f.to != "" || !isTerminal(b.out) {
			failed.complaint = describeFailure(id, status, err)
		}
		return failed
	}
	if f.outputPath != "" {
		file, openErr := openJournal(f.outputPath, f.resume)
		if openErr != nil {
			return nil, openErr
		}
		defer func() {
			if err == nil && ctx.Err() == nil {
				err = file.close(f.finalPath)
			} else {
				_ = file.close("") // the first error is the one to report
			}
		}()
		if b.out = file; f.resume {
			next, stop := iter.Pull(tasks)
			if err := file.skipDone(next, b.statuses); err != nil {
				stop()
				return nil, err
			}
			tasks = remaining(next, stop)
			for _, n := range b.statuses {
				b.progress.advance(n)
			}
		}
	}
	err = b.run(ctx, tasks)
	if b.statuses[statusError]+b.statuses[statusLimit] > 0 {
		a.exit = exitFailed
	}
	if len(b.statuses) == 0 && ctx.Err() == nil && err == nil {
		a.warn("there was no input to answer")
	}
	return b.statuses, err
}

// rereadable reports whether the arguments are plain files and folders, not pipes.
func rereadable(args []string) bool {
	return !slices.ContainsFunc(listFiles(args), func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
	})
}

// counter returns a function that counts the tasks, or -1 if that would use them up.
func counter(args []string, tasks iter.Seq[task]) func() int {
	return func() (n int) {
		if !rereadable(args) {
			return -1
		}
		for range tasks {
			n++
		}
		return n
	}
}
