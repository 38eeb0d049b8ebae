package cli

import (
	"cmp"
	"context"
	"iter"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/output"
	"github.com/espalier/espalier/internal/cli/record"
)

// resultFlags are those of every command that prints one result for each input.
type resultFlags struct {
	limitFlags
	features   bool
	json       bool
	to         string
	outputPath string
	finalPath  string
	resume     bool
	// showGap is set by the flags that make people look for the gap.
	showGap bool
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
func (f *resultFlags) checkCall(a *app, read ...string) error {
	if f.outputPath == "-" {
		f.outputPath = ""
	}
	switch {
	case f.json && f.to != "":
		return misuse("--json and --to both choose the form of the results; give one")
	case f.resume && (!f.json || f.outputPath == ""):
		return misuse("--resume needs --json and -o FILE")
	case f.resume && output.IsSpecial(f.outputPath):
		return misuse("--resume needs a plain file after -o, which " + f.outputPath + " is not")
	case f.finalPath != "" && (f.outputPath == "" || output.IsSpecial(f.outputPath) || output.IsSpecial(f.finalPath)):
		return misuse("--finish-as needs -o FILE, and both must name plain files")
	}
	err := cmp.Or(
		refuseOverwriting(f.outputPath, read...),
		refuseOverwriting(f.finalPath, read...),
		refuseInsideFolder(f.outputPath, read...),
	)
	if err != nil {
		return err
	}
	return f.apply(a)
}

// runAll answers the tasks that come from args and sets the exit status. It returns how many had each status.
func (f *resultFlags) runAll(
	ctx context.Context, a *app, args []string, tasks iter.Seq[batch.Task],
) (statuses map[string]int, err error) {
	b := f.newBatch(a, a.stdout, totalOf(args, tasks))
	if slices.Contains(args, "-") && output.IsTerminal(os.Stdin) {
		b.Progress = nil // it would draw over what is being typed
	}
	b.Failure = func(id, status string, err error) batch.Answer {
		// A record without candidates can always be printed.
		failed, _ := f.answer(context.Background(), record.Record{ID: id, Status: status, Message: err.Error()})
		// People who see the results on the same screen need not read it twice.
		if f.json || f.to != "" || !output.IsTerminal(b.Out) {
			failed.Complaint = batch.DescribeFailure(id, status, err)
		}
		return failed
	}
	if f.outputPath == "" {
		err = b.Run(ctx, tasks)
	} else {
		err = f.runToFile(ctx, b, tasks)
	}
	if b.Failed() {
		a.exit = exitFailed
	}
	if len(b.Statuses) == 0 && ctx.Err() == nil && err == nil {
		a.warn("there was no input to answer")
	}
	return b.Statuses, err
}

func (f *resultFlags) runToFile(ctx context.Context, b *batch.Batch, tasks iter.Seq[batch.Task]) error {
	journal, err := batch.OpenJournal(f.outputPath, f.resume)
	if err != nil {
		return err
	}
	b.Out = journal
	if f.resume {
		tasks, err = b.Resume(journal, tasks)
	}
	if err == nil {
		err = b.Run(ctx, tasks)
	}
	if err != nil || ctx.Err() != nil {
		_ = journal.Close("") // the first error is the one to report
		return err
	}
	return journal.Close(f.finalPath)
}
