package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/ngram"
	"github.com/espalier/espalier/nonrec"
)

// survey is a run of info. Its parser has no model.
type survey struct {
	query
	parser *espalier.Parser
}

func (a *app) infoCommand() *cobra.Command {
	s := new(survey)
	command := &cobra.Command{
		Use:   "info FILE...",
		Short: "Describe inputs (sizes, best path, total, count) and models (sizes, defects)",
		Example: `  espalier info samples/english/grammar.pcfg samples/english/lattices
  espalier info --json samples/lm/english.arpa
  espalier info -k 10 --unique samples/english/generation.forest`,
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error { return s.run(a, command, args) },
	}
	s.models.addQuestions(command)
	s.models.addGrammarOptions(command)
	s.models.addScoring(command)
	for _, idle := range []string{"total", "count", "unk", "fold-case", "exact"} {
		command.Flags().Lookup(idle).Hidden = true
	}
	s.inputs.add(command)
	s.results.add(command)
	return command
}

func (s *survey) run(a *app, command *cobra.Command, args []string) (err error) {
	if err := cmp.Or(s.models.checkCall(command, args), s.results.checkCall(append(slices.Clip(args), s.inputs.symbolsPath, s.inputs.weightsPath)...)); err != nil {
		return err
	}
	s.models.Total, s.models.Count, s.models.Unknown = true, true, ""
	if s.parser, err = s.models.parser(a, &s.inputs); err != nil {
		return err
	}
	failed := func(id string, err error) task { return taskOf(failedEntry(id, err), nil, nil) }
	_, err = s.results.runAll(command.Context(), a, args, eachInFiles(a, args, s.inputs.shard, s.tasks, failed))
	return err
}

// tasks yields one task for a model, and one for each input of any other file.
func (s *survey) tasks(r io.Reader, name string) iter.Seq[task] {
	return func(yield func(task) bool) {
		in, head, err := sniff(r, name)
		if err != nil {
			yield(taskOf(failedEntry(text.Stem(name), err), nil, nil))
			return
		}
		switch kind := filekind.Of(head, name); {
		case s.inputs.readsAsInputs(kind):
			tasksOf(espalier.ReadInputs(in, name, s.inputs.Options), s.parser, s.describeInput)(yield)
		case kind == filekind.ARPA:
			lm, warnings, err := ngram.Read(in, name)
			yield(task{id: text.Stem(name), run: func(context.Context) (answer, error) {
				if err != nil {
					return answer{}, err
				}
				return s.results.render(record{ID: text.Stem(name), Status: statusOK, Exact: true, Kind: "n-gram model", Sizes: sizesOf(lm.Sizes()), Defects: warnings}), nil
			}})
		default:
			g, err := espalier.ReadGrammar(in, name, s.models.grammarOptions)
			yield(task{id: text.Stem(name), run: func(ctx context.Context) (answer, error) {
				if err != nil {
					return answer{}, orSentences(err, name, kind)
				}
				return s.describeGrammar(ctx, name, g)
			}})
		}
	}
}

func sizesOf(counts map[string]int) map[string]size {
	sizes := map[string]size{}
	for name, n := range counts {
		sizes[name] = size(strconv.Itoa(n))
	}
	return sizes
}

func (s *survey) describeInput(ctx context.Context, p *espalier.Parser, id string, in espalier.Input) (answer, error) {
	result, err := p.Parse(ctx, in)
	r := newRecord(id, result)
	if l := in.Lattice; l != nil {
		empty, words := 0, map[string]bool{}
		for _, arc := range l.Arcs {
			if arc.Label == lattice.Empty {
				empty++
			} else {
				words[l.Words[arc.Label]] = true
			}
		}
		r.Kind, r.Sizes = "lattice", sizesOf(map[string]int{"states": l.NumStates(), "arcs": len(l.Arcs), "empty_arcs": empty, "words": len(words)})
	} else {
		r.Kind, r.Sizes = "forest", map[string]size{}
		addForestSizes(r.Sizes, in.Forest)
	}
	return s.results.render(r), err
}

func addForestSizes(sizes map[string]size, f *forest.Forest) {
	sizes["nodes"], sizes["edges"] = size(strconv.Itoa(f.NumNodes())), size(strconv.Itoa(f.NumEdges()))
	if states, arcs := nonrec.UnfoldedSize(f); states != nil {
		sizes["unfolded_states"], sizes["unfolded_arcs"] = size(states.String()), size(arcs.String())
	}
}

// describeGrammar also gives the best derivation, total and count of a CFG or
// TAG, since the output of intersect is one.
func (s *survey) describeGrammar(ctx context.Context, name string, g *espalier.Grammar) (answer, error) {
	r := record{ID: text.Stem(name), Status: statusOK, Exact: true}
	var own *forest.Forest
	kind, sizes, defects := "meta-deterministic automaton", sizesOf(g.Sizes()), g.Defects()
	switch {
	case g.Extended != nil:
		kind = "extended grammar"
	case g.TAG != nil:
		kind, own = "tree-adjoining grammar", g.TAG.Forest()
	case g.CFG != nil:
		if kind, own = "grammar", g.CFG.Forest(); !own.Cyclic() {
			kind = "forest"
			addForestSizes(sizes, own)
		} else if strings.HasSuffix(strings.TrimSuffix(name, ".gz"), ".forest") {
			defects = append(defects, "it cannot be an input: "+(&nonrec.RecursionError{Cycle: own.Cycle()}).Error())
		}
	}
	if own != nil {
		result, err := s.parser.Parse(ctx, espalier.Input{Forest: own})
		if _, unbounded := errors.AsType[*forest.UnboundedError](err); unbounded {
			r.Total, r.Count, defects = new(score(math.Inf(1))), espalier.Count{}.String(), append(defects, err.Error())
		} else if err != nil {
			return answer{}, err
		} else if r = newRecord(r.ID, result); own.Cyclic() && math.IsInf(*result.Total, 1) && isWeighted(own) {
			defects = append(defects, "the weights of its sentences have no finite sum")
		}
	}
	r.Kind, r.Sizes, r.Defects = kind, sizes, defects
	a := s.results.render(r)
	a.warnings = g.Warnings
	return a, nil
}

func isWeighted(f *forest.Forest) bool {
	for edge := range int32(f.NumEdges()) {
		if f.Weight(edge).Score() != 0 {
			return true
		}
	}
	return false
}
