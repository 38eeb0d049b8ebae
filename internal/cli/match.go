package cli

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/cfg/metadet"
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

// matchRecord is the result for one line. Scripts rely on its JSON names.
type matchRecord struct {
	ID      string  `json:"id"`
	Status  string  `json:"status"`
	Exact   bool    `json:"exact"`
	Message string  `json:"message,omitempty"`
	Matches []match `json:"matches"`
	Count   string  `json:"count,omitempty"`
}

type match struct {
	Start int      `json:"start"`
	End   int      `json:"end"`
	Words []string `json:"words"`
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
	flags.StringVar(&s.models.grammarOptions.Start, "start", "", "search for the machine `M`, in place of the whole language")
	flags.BoolVar(&s.longest, "longest", false, "list only leftmost-longest matches that do not overlap")
	flags.BoolVar(&s.models.Count, "count", false, "also the number of all matches, listed or not")
	flags.IntVar(&s.maxWords, "max-words", defaultMaxWords, "without --longest, stop a line's list once it holds `N` words, and say so; 0 for no limit")
	flags.BoolVar(&s.models.Exact, "exact", false, "never stop a list early: report a limit instead")
	flags.StringVar(&s.models.Unknown, "unk", "", "read unknown words as `WORD` (default <unk>, if the automaton has it)")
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
	if err := s.results.checkCall(append(slices.Clip(args), s.models.grammarPath)...); err != nil {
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
		return nil, &text.Error{File: s.models.grammarPath, Cause: "this is not a meta-deterministic automaton", Remedy: "if it is an LR(0) grammar, put %grammar G before it and %language G after it"}
	}
	return p, err
}

func (s *search) answer(ctx context.Context, p *espalier.Parser, id string, in espalier.Input) (answer, error) {
	words := wordsAlong(in.Lattice)
	found, err := p.Match(ctx, words)
	if err != nil {
		return answer{}, err
	}
	r := matchRecord{ID: id, Status: statusOK, Exact: true, Matches: []match{}}
	if !found.Any() {
		r.Status, r.Message = statusEmpty, "no substring is in the language"
	}
	if err := s.list(ctx, &r, found, words); err != nil {
		return answer{}, err
	}
	if s.models.Count {
		count, err := found.Count(ctx)
		if err != nil {
			return answer{}, err
		}
		r.Count = strconv.FormatInt(count, 10)
	}
	if s.results.json {
		return answer{status: r.Status, output: jsonLine(r)}, nil
	}
	return answer{status: r.Status, output: r.text()}, nil
}

// wordsAlong spells the lattice of a sentence.
func wordsAlong(sentence *lattice.Lattice) []string {
	words := make([]string, len(sentence.Arcs))
	for i, arc := range sentence.Arcs {
		words[i] = sentence.Words[arc.Label]
	}
	return words
}

func (s *search) list(ctx context.Context, r *matchRecord, found *metadet.Matches, words []string) (err error) {
	defer budget.Recover(&err)
	spans, meter, listed, bytesToWrite := found.All(), budget.NewMeter(ctx), 0, 0
	if s.longest {
		spans = found.Longest()
	}
	for span := range spans {
		if !s.longest && s.maxWords > 0 && listed >= s.maxWords {
			r.Exact, r.Message = false, fmt.Sprintf("there are more matches than these %d, which reach the limit of %d words; raise --max-words or use --longest", len(r.Matches), s.maxWords)
			break
		}
		m := match{Start: span.Start, End: span.End, Words: words[span.Start:span.End]}
		r.Matches, listed = append(r.Matches, m), listed+len(m.Words)
		for _, word := range m.Words {
			bytesToWrite += len(word) + len(`"",`)
		}
		meter.Spend(len(m.Words))
	}
	if !r.Exact && s.models.Exact {
		return budget.TooLarge(fmt.Sprintf("the matches hold more than the limit of %d words; raise --max-words or use --longest", s.maxWords))
	}
	const copies = 4 // of the output, as buffers grow
	meter.Reserve(copies * int64(bytesToWrite))
	return nil
}

func (r *matchRecord) text() []byte {
	var out bytes.Buffer
	for _, m := range r.Matches {
		fmt.Fprintf(&out, "%s %d-%d: %s\n", printable(r.ID), m.Start, m.End, printable(strings.Join(m.Words, " ")))
	}
	if r.Message != "" {
		fmt.Fprintf(&out, "%s: %s\n", printable(r.ID), describeStatus(record{Status: r.Status, Message: r.Message}))
	}
	if r.Count != "" {
		fmt.Fprintf(&out, "%s: count %s\n", printable(r.ID), r.Count)
	}
	return out.Bytes()
}
