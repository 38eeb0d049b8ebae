package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/internal/cli/serve"
	"github.com/espalier/espalier/internal/text"
)

func (a *app) serveCommand() *cobra.Command {
	q := new(query)
	server := &serve.Server{Version: version()}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Load the models once, and answer requests on standard input, as JSON lines",
		Long: `Load the models once, and answer requests on standard input, as JSON lines.

Answers are written as they are ready, each with its request's id. The flags are the
defaults of every request, whose options can change all but those that name files.
No socket is opened.`,
		Example: `  echo '{"id": 1, "input": {"sentence": "we like ice cream"}, "options": {"k": 2}}' | ` +
			`espalier serve -g samples/english/grammar.pcfg`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := q.models.checkCall(command, []string{"-"}); err != nil {
				return err
			}
			if err := q.results.apply(a); err != nil {
				return err
			}
			q.models.Workers, q.models.MaxMemory = q.results.workers, int64(q.results.maxMemory)
			p, err := q.models.parser(a, &q.inputs)
			if err != nil {
				return err
			}
			server.Workers = q.results.workers
			server.Configure = func(flags map[string]string) (*serve.Setup, error) { return q.withFlags(p, flags) }
			return server.Run(command.Context(), a.stdin, a.stdout)
		},
		// A request may yet give what a flag needs.
		PersistentPreRun:  func(*cobra.Command, []string) {},
		PersistentPostRun: func(*cobra.Command, []string) {},
	}
	q.addServeFlags(command)
	command.Flags().BoolVar(&server.StopAtEnd, "stop-at-end", false,
		"when standard input ends, drop the requests under way")
	return command
}

func (q *query) addServeFlags(command *cobra.Command) {
	q.addParseFlags(command)
	q.results.limitFlags.add(command)
	_ = command.Flags().MarkHidden("shard") // it exists, and means nothing here
}

// withFlags returns what a request's flags make of the server's.
func (q *query) withFlags(p *espalier.Parser, flags map[string]string) (*serve.Setup, error) {
	own := new(query)
	command := new(cobra.Command)
	own.addServeFlags(command)
	*own = *q
	for _, name := range slices.Sorted(maps.Keys(flags)) {
		flag := command.Flags().Lookup(name)
		switch {
		case flag == nil || flag.Hidden:
			return nil, fmt.Errorf("there is no option %s; see espalier serve --help", text.Quote(name))
		case strings.Contains(flag.Usage, "`FILE`") || slices.Contains([]string{"start", "jobs", "max-memory"}, name):
			return nil, fmt.Errorf("%s is set when the models are loaded, not for one request", spellFlag(name))
		}
		if err := command.Flags().Set(name, flags[name]); err != nil {
			return nil, err
		}
	}
	if err := own.models.checkCall(command, nil); err != nil {
		return nil, err
	}
	if own.models.lmPath != "" {
		own.inputs.Ignore = slices.Concat(own.inputs.Ignore, sentenceMarks())
	}
	parser, err := p.With(own.models.Options)
	return &serve.Setup{
		Parser: parser, Inputs: own.inputs.Options, Limit: own.results.limit, Features: own.results.features,
	}, err
}
