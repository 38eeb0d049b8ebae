// Package cli is the espalier command: its subcommands and their flags. Each has
// a file of its own, and none holds an algorithm. The packages below run
// batches, bound memory, and write records and files.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/flagnames"
	"github.com/espalier/espalier/internal/cli/memory"
	"github.com/espalier/espalier/internal/cli/render"
)

// Exit statuses.
const (
	exitOK          = 0
	exitEmpty       = 1 // from check only
	exitFailed      = 2
	exitInterrupted = 130
)

// app is one run of the command.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	// interrupted is closed by Ctrl-C, for waits that no context reaches.
	interrupted <-chan struct{}
	// exit is the status to end with if the command itself returns no error.
	exit     int
	memory   memory.Limit
	formats  formatsRead
	matrices matrixFiles
	// bar is that of a loop outside a batch, while one runs.
	bar *batch.Progress
}

// Main runs the command with the process's arguments and returns its exit status.
func Main() int {
	signal.Ignore(syscall.SIGPIPE) // so that a closed pipe is an error that can be reported
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer restore()
	context.AfterFunc(ctx, restore) // a second Ctrl-C ends the process at once

	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, interrupted: ctx.Done()}
	command, err := a.rootCommand().ExecuteContextC(ctx)
	switch _, misused := errors.AsType[usageError](err); {
	case ctx.Err() != nil:
		a.say("interrupted; the results written so far are complete")
		return exitInterrupted
	case misused:
		a.say(fmt.Sprintf("%v\nSee '%s --help'.", err, command.CommandPath()))
		return exitFailed
	case err != nil:
		a.say(err.Error())
		return exitFailed
	}
	return a.exit
}

// usageError is a wrong call, as opposed to a wrong file.
type usageError struct{ error }

func misuse(message string) error { return usageError{error: errors.New(message)} }

// say is how every message reaches standard error.
func (a *app) say(message string) {
	a.bar.Hide()
	fmt.Fprintln(a.stderr, "espalier:", flagnames.Translate(message))
}

// complain reports a failed input, while the run goes on.
func (a *app) complain(message string) {
	a.say(render.Printable(message))
	a.exit = exitFailed
}

func (a *app) warn(warnings ...string) {
	for _, warning := range warnings {
		a.say("warning: " + warning)
	}
}

func (a *app) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "espalier",
		Short: "Find the best grammatical sentence in lattices, n-best lists, forests and CTC matrices",
		Long: `Espalier finds the best grammatical sentence in a huge set of candidates without listing them.

Inputs are sentences, n-best lists, word lattices, packed forests or CTC matrices.
Models are context-free, extended, ID/LP, JSGF, SRGS or tree-adjoining grammars,
meta-deterministic automata, and n-gram models. Formats are told from content, any
file may be gzipped, - is standard input, and a folder means the files in it.

Scores are natural logarithms, and higher is better. The exit status is 0; 1 from
check if an input has no grammatical candidate; 2 after an error or a limit.`,
		Example: `  espalier corpora samples
  espalier parse -g samples/english/grammar.pcfg samples/english/lattices`,
		Args:                       unknownCommand,
		SuggestionsMinimumDistance: 2,
		Version:                    version(),
		SilenceErrors:              true,
		SilenceUsage:               true,
		PersistentPreRun:           a.warnOfIdleFlags,
		PersistentPostRun:          a.warnOfIdleInputFlags,
		RunE: func(command *cobra.Command, _ []string) error {
			command.SetOut(a.stderr)
			a.exit = exitFailed
			return command.Help()
		},
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		if command == root && root.Flags().NArg() > 0 { // the wrong command is the fault, not its flags
			return unknownCommand(root, root.Flags().Args())
		}
		return usageError{error: err}
	})
	root.AddCommand(a.parseCommand())
	root.AddCommand(a.checkCommand())
	root.AddCommand(a.rescoreCommand())
	root.AddCommand(a.intersectCommand())
	root.AddCommand(a.infoCommand())
	root.AddCommand(a.convertCommand())
	root.AddCommand(a.drawCommand())
	root.AddCommand(a.trainCommand())
	root.AddCommand(a.matchCommand())
	root.AddCommand(a.serveCommand())
	root.AddCommand(a.mergeCommand())
	root.AddCommand(a.experimentCommand())
	root.AddCommand(a.corporaCommand())
	for _, command := range root.Commands() {
		command.Flags().SortFlags = false
	}
	explainSamples(root)
	a.watchFileFlags(root)
	return root
}

func unknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	message := fmt.Sprintf("there is no command %q", args[0])
	if similar := root.SuggestionsFor(args[0]); len(similar) > 0 {
		message += "; did you mean " + strings.Join(similar, " or ") + "?"
	}
	return misuse(message)
}

// explainSamples says where the files of each command's examples come from.
func explainSamples(parent *cobra.Command) {
	for _, command := range parent.Commands() {
		if strings.Contains(command.Example, "samples/") {
			command.Example = "  espalier corpora samples    # the files used below\n" + command.Example
		}
		explainSamples(command)
	}
}

// release is set by the linker in the builds that are published.
var release string

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// someFiles requires at least one argument.
func someFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return misuse("no input is named; give files, a folder, or - for standard input")
	}
	return nil
}

// oneFile requires exactly one argument.
func oneFile(command *cobra.Command, args []string) error {
	if len(args) > 1 {
		return misuse(command.Name() + " takes one file at a time")
	}
	return someFiles(command, args)
}
