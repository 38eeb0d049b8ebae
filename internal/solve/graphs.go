package solve

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/espalier/espalier/ctc"
	"github.com/espalier/espalier/internal/engine/budget"
	"github.com/espalier/espalier/internal/engine/units"
	"github.com/espalier/espalier/internal/engine/units/network"
	"github.com/espalier/espalier/internal/plan"
	"github.com/espalier/espalier/lattice"
)

// graphCache keeps what the left-to-right engine has last compiled from one grammar.
type graphCache struct {
	rules     memo[*engine, *network.Rules]
	spellings memo[spellingKey, *units.Spelling]
	graphs    memo[graphKey, *unitGraph]
}

// memo keeps the values of its latest keys. Threads that ask for one key share the work.
type memo[K comparable, V comparable] struct {
	lock   sync.Mutex
	keys   []K
	values []func() (V, error)
}

// get stops the computation if making the value was stopped.
func (m *memo[K, V]) get(key K, compute func() V) V {
	const mostKept = 16 // both forms of every depth, twice; a sweep over penalties must not keep them all
	m.lock.Lock()
	i := slices.Index(m.keys, key)
	if i < 0 {
		if len(m.keys) == mostKept {
			m.keys = slices.Delete(m.keys, 0, 1)
			m.values = slices.Delete(m.values, 0, 1)
		}
		i = len(m.keys)
		m.keys = append(m.keys, key)
		m.values = append(m.values, sync.OnceValues(func() (value V, err error) {
			defer budget.Recover(&err)
			return compute(), nil
		}))
	}
	value := m.values[i]
	m.lock.Unlock()
	return budget.Must(value())
}

// spellingKey says what the units of an input are. The zero value means whole words.
type spellingKey struct {
	alphabet *ctc.Alphabet
	sounds   bool
	script   units.Script
	spaced   bool
}

func (s *Solver) script() units.Script {
	return units.Script{Lexicon: s.settings.Lexicon, FoldCase: s.settings.FoldCase}
}

func (s *Solver) spellingKey(p Problem) spellingKey {
	switch {
	case p.Input.Matrix != nil:
		return spellingKey{alphabet: p.Input.Matrix.Alphabet(), script: s.script(), spaced: s.settings.Spaced}
	case s.BelowWords(p):
		return spellingKey{sounds: true, script: s.script()}
	}
	return spellingKey{}
}

// spelling returns the grammar's words in the units of a problem's input.
func (s *Solver) spelling(p Problem) *units.Spelling {
	key := s.spellingKey(p)
	return s.graphs.spellings.get(key, func() *units.Spelling {
		words := s.GrammarWords.Words()
		switch {
		case key.alphabet != nil:
			return units.SpellLabels(words, key.alphabet, key.script, key.spaced)
		case key.sounds:
			return units.SpellSounds(words, key.script)
		}
		return units.SpellWhole(words)
	})
}

func (s *Solver) rules() *network.Rules {
	return s.graphs.rules.get(s.engine, func() *network.Rules {
		if plain := s.engine.plain(); plain != nil {
			return network.FromGrammar(plain.Grammar)
		}
		return network.FromForest(budget.Must(s.engine.derivations()))
	})
}

// extent says how much of a grammar a graph has.
type extent struct {
	// depth indexes [budget.Expansions].
	depth int
	// inner leaves out what lies deeper, which is otherwise bounded.
	inner bool
}

type graphKey struct {
	engine   *engine
	spelling spellingKey
	extent   extent
	penalty  float64
	lmScale  float64
	unknown  string
}

// unitGraph is the models, and the word penalty, as a graph over an input's units.
type unitGraph struct {
	*units.Graph
	automaton *lattice.Lattice
	// exact says that its paths are the derivations, with their scores.
	exact bool
	// lacksNGram says that the n-gram model would have made it too large, and is taken to add nothing.
	lacksNGram bool
}

func (s *Solver) graph(p Problem, e extent) *unitGraph {
	key := graphKey{engine: s.engine, spelling: s.spellingKey(p), extent: e, penalty: p.WordPenalty}
	if s.lm != nil && !p.rescored {
		key.lmScale = s.settings.LMScale
		key.unknown = s.NGramWords.Unknown
	}
	return s.graphs.graphs.get(key, func() *unitGraph {
		meter := budget.NewMeter(context.Background())
		size := budget.Expansions()[e.depth]
		g := new(unitGraph)
		g.automaton, g.exact = s.rules().Expand(meter, network.Limits{Embedded: size.Embedded, All: size.All, Drop: e.inner})
		if key.lmScale != 0 {
			s.addNGram(g)
		}
		g.Graph = units.Compile(meter, s.spelling(p), g.automaton, key.penalty)
		return g
	})
}

func (s *Solver) addNGram(g *unitGraph) {
	ctx := budget.WithWork(context.Background(), budget.Glance)
	renamed := g.automaton.WithWords(s.NGramWords.Rename(g.automaton.Words))
	product, err := s.lm.Intersect(ctx, renamed, s.settings.LMScale)
	if errors.Is(err, budget.ErrLimit) && s.settings.LMScale > 0 {
		g.exact = false
		g.lacksNGram = true
		return
	}
	budget.Check(err)
	g.automaton = product
}

// deepens reports whether a deeper graph than that of e is worth making. A grammar
// read off a treebank has so many stacks that no graph gets far into it.
func (s *Solver) deepens(e extent, g *unitGraph) bool {
	if g.exact || g.lacksNGram || e.depth+1 == budget.NumExpansions || s.rules().Loose() {
		return false
	}
	plain := s.engine.plain()
	return plain == nil || s.engine.regular() || plan.Selective(len(plain.Rules)-len(plain.Words))
}
