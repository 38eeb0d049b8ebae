package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg/metadet"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/cli/render"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/lattice/format"
)

// defaultMaxWords bounds the output for one line, whose matches can hold cubically many words.
const defaultMaxWords = 5_000_000

// search is the match command.
type search struct {
	query
	longest  bool
	maxWords int
}

func (a *app) matchCommand() *cobra.Command {
	s := new(search)
	command := &cobra.Command{
		Use:   "match -g AUTOMATON TEXT...",
		Short: "Find the substrings that are in a meta-deterministic language",
		Long: `Find the substrings of each line that are in a meta-deterministic language.
Offsets count words from 0, and the end is exclusive. Empty substrings are left out.`,
		Example: `  espalier match -g samples/automata/english.mda --start NP samples/automata/english.txt
  espalier match -g samples/automata/english.mda --longest --json samples/automata/english.txt`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error { return s.run(a, command, args) },
	}
	flags := command.Flags()
	flags.StringVarP(&s.models.grammarPath, "grammar", "g", "", "automaton `FILE` in the .mda notation")
	flags.StringVar(&s.models.grammarOptions.Start, "start", "",
		"search for the machine `M`, in place of the whole language")
	flags.BoolVar(&s.longest, "longest", false, "list only leftmost-longest matches that do not overlap")
	flags.BoolVar(&s.models.Count, "count", false, "also the number of all matches, listed or not")
	flags.IntVar(&s.maxWords, "max-words", defaultMaxWords,
		"without --longest, stop a line's list once it holds `N` words, and say so; 0 for no limit")
	flags.BoolVar(&s.models.Exact, "exact", false, "never stop a list early: report a limit instead")
	flags.StringVar(&s.models.Unknown, "unk", "",
		"read unknown words as `WORD` (default <unk>, if the automaton has it)")
	flags.BoolVar(&s.models.FoldCase, "fold-case", false, "let words match the automaton's whatever their case")
	flags.StringSliceVar(&s.inputs.Ignore, "ignore", nil, "words `W,W` to leave out, also from the offsets")
	flags.Var(&s.inputs.shard, "shard", "take only every Nth line, from the Ith")
	s.results.add(command)
	return command
}

func (s *search) run(a *app, command *cobra.Command, args []string) error {
	switch {
	case s.models.grammarPath == "":
		return misuse("match needs an automaton: give one with -g")
	case s.maxWords < 0:
		return misuse("--max-words cannot be negative")
	}
	if err := s.models.checkCall(command, args); err != nil {
		return err
	}
	if err := s.results.checkCall(a, append(slices.Clip(args), s.models.grammarPath)...); err != nil {
		return err
	}
	p, err := s.parser(a)
	if err != nil {
		return err
	}
	s.inputs.Format = format.Text
	_, err = s.results.runAll(command.Context(), a, args, tasksOf(s.inputs.entries(a, args), p, s.answer))
	return err
}

func (s *search) parser(a *app) (*espalier.Parser, error) {
	p, err := s.models.parser(a, &s.inputs)
	if err == nil && s.models.grammar.Automaton == nil {
		return nil, &text.Error{
			File:   s.models.grammarPath,
			Cause:  "this is not a meta-deterministic automaton",
			Remedy: "if it is an LR(0) grammar, put %grammar G before it and %language G after it",
		}
	}
	return p, err
}

func (s *search) answer(ctx context.Context, p *espalier.Parser, id string, in espalier.Input) (batch.Answer, error) {
	words := wordsAlong(in.Lattice)
	found, err := p.Match(ctx, words)
	if err != nil {
		return batch.Answer{}, err
	}
	r := record.Matches{ID: id, Status: record.StatusOK, Exact: true, Matches: []record.Match{}}
	if !found.Any() {
		r.Status, r.Message = record.StatusEmpty, "no substring is in the language"
	}
	if err := s.list(ctx, &r, found, words); err != nil {
		return batch.Answer{}, err
	}
	if s.models.Count {
		count, err := found.Count(ctx)
		if err != nil {
			return batch.Answer{}, err
		}
		r.Count = strconv.FormatInt(count, 10)
	}
	if s.results.json {
		line, err := render.JSONLine(r)
		return batch.Answer{Status: r.Status, Output: line}, err
	}
	return batch.Answer{Status: r.Status, Output: render.Matches(r)}, nil
}

// wordsAlong spells the lattice of a sentence.
func wordsAlong(sentence *lattice.Lattice) []string {
	words := make([]string, len(sentence.Arcs))
	for i, arc := range sentence.Arcs {
		words[i] = sentence.Words[arc.Label]
	}
	return words
}

func (s *search) list(ctx context.Context, r *record.Matches, found *metadet.Matches, words []string) (err error) {
	defer budget.Recover(&err)
	meter := budget.NewMeter(ctx)
	listed, bytesToWrite := 0, 0
	spans := found.All()
	if s.longest {
		spans = found.Longest()
	}
	for span := range spans {
		if !s.longest && s.maxWords > 0 && listed >= s.maxWords {
			r.Exact = false
			r.Message = fmt.Sprintf("there are more matches than these %d, which reach the limit of %d words; "+
				"raise --max-words or use --longest", len(r.Matches), s.maxWords)
			break
		}
		m := record.Match{Start: span.Start, End: span.End, Words: words[span.Start:span.End]}
		r.Matches = append(r.Matches, m)
		listed += len(m.Words)
		bytesToWrite += record.WordBytes(m.Words)
		meter.Spend(len(m.Words))
	}
	if !r.Exact && s.models.Exact {
		return budget.TooLarge(fmt.Sprintf("the matches hold more than the limit of %d words; "+
			"raise --max-words or use --longest", s.maxWords))
	}
	meter.Reserve(render.Copies * int64(bytesToWrite))
	return nil
}
