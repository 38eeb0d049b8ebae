package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier"
	"github.com/espalier/espalier/forest"
	"github.com/espalier/espalier/internal/cli/batch"
	"github.com/espalier/espalier/internal/cli/record"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/filekind"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/ngram"
	"github.com/espalier/espalier/nonrec"
)

// description is a run of info. Its parser has no model.
type description struct {
	query
	parser *espalier.Parser
}

func (a *app) infoCommand() *cobra.Command {
	s := new(description)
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
	for _, idle := range []string{"total", "count", "unk", "fold-case", "exact", "effort"} {
		command.Flags().Lookup(idle).Hidden = true
	}
	s.inputs.add(command)
	s.results.add(command)
	return command
}

func (s *description) run(a *app, command *cobra.Command, args []string) (err error) {
	if err := cmp.Or(s.models.checkCall(command, args), s.results.checkCall(a, s.inputs.files(args)...)); err != nil {
		return err
	}
	s.models.Total = true
	s.models.Count = true
	s.models.Unknown = ""
	s.parser, err = s.models.parser(a, &s.inputs)
	if err != nil {
		return err
	}
	failed := func(id string, err error) batch.Task { return taskOf(failedEntry(id, err), nil, nil) }
	_, err = s.results.runAll(command.Context(), a, args, eachInFiles(a, args, s.inputs.shard, s.tasks, failed))
	return err
}

// tasks yields one task for a model, and one for each input of any other file.
func (s *description) tasks(r io.Reader, name string) iter.Seq[batch.Task] {
	return func(yield func(batch.Task) bool) {
		in, head, err := sniff(r, name)
		if err != nil {
			yield(taskOf(failedEntry(text.Stem(name), err), nil, nil))
			return
		}
		switch kind := kindOfAny(head, name); {
		case s.inputs.readsAsInputs(kind, head):
			tasksOf(s.inputs.readInPlaceOfModel(in, head, name), s.parser, s.describeInput)(yield)
		case kind == filekind.ARPA:
			lm, warnings, err := ngram.Read(in, name)
			yield(batch.Task{ID: text.Stem(name), Run: func(ctx context.Context) (batch.Answer, error) {
				if err != nil {
					return batch.Answer{}, err
				}
				r := record.Record{
					ID:      text.Stem(name),
					Status:  record.StatusOK,
					Exact:   true,
					Kind:    "n-gram model",
					Sizes:   sizesOf(lm.Sizes()),
					Defects: warnings,
				}
				return s.results.answer(ctx, r)
			}})
		default:
			g, err := espalier.ReadGrammar(in, name, s.models.grammarOptions)
			yield(batch.Task{ID: text.Stem(name), Run: func(ctx context.Context) (batch.Answer, error) {
				if err != nil {
					return batch.Answer{}, orSentences(err, name, kind)
				}
				return s.describeGrammar(ctx, name, g)
			}})
		}
	}
}

func sizesOf(counts map[string]int) map[string]record.Size {
	sizes := map[string]record.Size{}
	for name, n := range counts {
		sizes[name] = record.Size(strconv.Itoa(n))
	}
	return sizes
}

func (s *description) describeInput(
	ctx context.Context, p *espalier.Parser, id string, in espalier.Input,
) (batch.Answer, error) {
	result, err := p.Parse(ctx, in)
	if err != nil {
		return batch.Answer{}, err
	}
	r, err := record.New(ctx, id, result)
	if err != nil {
		return batch.Answer{}, err
	}
	if m := in.Matrix; m != nil {
		r.Kind = "matrix of " + string(m.Values())
		r.Sizes = sizesOf(map[string]int{"frames": m.Frames(), "labels": m.Alphabet().Len(), "blank": m.Alphabet().Blank()})
	} else if l := in.Lattice; l != nil {
		empty, words := 0, map[string]bool{}
		for _, arc := range l.Arcs {
			if arc.Label == lattice.Empty {
				empty++
			} else {
				words[l.Words[arc.Label]] = true
			}
		}
		r.Kind = "lattice"
		r.Sizes = sizesOf(map[string]int{"states": l.NumStates(), "arcs": len(l.Arcs), "empty_arcs": empty,
			"words": len(words)})
	} else {
		r.Kind, r.Sizes = "forest", map[string]record.Size{}
		addForestSizes(r.Sizes, in.Forest)
	}
	return s.results.answer(ctx, r)
}

func addForestSizes(sizes map[string]record.Size, f *forest.Forest) {
	sizes["nodes"], sizes["edges"] = record.Size(strconv.Itoa(f.NumNodes())), record.Size(strconv.Itoa(f.NumEdges()))
	if states, arcs := nonrec.UnfoldedSize(f); states != nil {
		sizes["unfolded_states"], sizes["unfolded_arcs"] = record.Size(states.String()), record.Size(arcs.String())
	}
}

// describeGrammar also gives the best derivation, total and count of a CFG or
// TAG, since the output of intersect is one.
func (s *description) describeGrammar(ctx context.Context, name string, g *espalier.Grammar) (batch.Answer, error) {
	r := record.Record{ID: text.Stem(name), Status: record.StatusOK, Exact: true}
	var own *forest.Forest
	kind := "meta-deterministic automaton"
	sizes := sizesOf(g.Sizes())
	defects := g.Defects()
	switch {
	case g.Extended != nil:
		kind = "extended grammar"
	case g.TAG != nil:
		kind, own = "tree-adjoining grammar", g.TAG.Forest()
	case g.CFG != nil:
		kind = "grammar"
		own = g.CFG.Forest()
		if !own.Cyclic() {
			kind = "forest"
			addForestSizes(sizes, own)
		} else if strings.HasSuffix(strings.TrimSuffix(name, ".gz"), ".forest") {
			defects = append(defects, "it cannot be an input: "+(&nonrec.RecursionError{Cycle: own.Cycle()}).Error())
		}
	}
	if own != nil {
		var err error
		r, err = s.describeDerivations(ctx, r.ID, own)
		if err != nil {
			return batch.Answer{}, err
		}
		defects = append(defects, r.Defects...)
	}
	r.Kind = kind
	r.Sizes = sizes
	r.Defects = defects
	a, err := s.results.answer(ctx, r)
	a.Warnings = g.Warnings
	return a, err
}

// describeDerivations describes a grammar's own forest. Weights that have no best or no sum are a defect.
func (s *description) describeDerivations(ctx context.Context, id string, own *forest.Forest) (record.Record, error) {
	result, err := s.parser.Parse(ctx, espalier.Input{Forest: own})
	if _, unbounded := errors.AsType[*forest.UnboundedError](err); unbounded {
		r := record.Summary(id, espalier.Result{Exact: true, Total: new(math.Inf(1)), Count: new(espalier.Count)})
		r.Defects = []string{err.Error()}
		return r, nil
	}
	if err != nil {
		return record.Record{}, err
	}
	r, err := record.New(ctx, id, result)
	if own.Cyclic() && math.IsInf(*result.Total, 1) && isWeighted(own) {
		r.Defects = []string{"the weights of its sentences have no finite sum"}
	}
	return r, err
}

func isWeighted(f *forest.Forest) bool {
	for edge := range int32(f.NumEdges()) {
		if f.Weight(edge).Score() != 0 {
			return true
		}
	}
	return false
}
