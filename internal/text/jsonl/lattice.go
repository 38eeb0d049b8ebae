package jsonl

import (
	"encoding/json"
	"fmt"

	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/lattice"
	"github.com/espalier/espalier/semiring"
)

type candidate struct {
	Words *words `json:"words"`
	Score score  `json:"score"`
}

type latticeObject struct {
	Arcs   []arc   `json:"arcs"`
	Finals []final `json:"finals"`
	// Times has the time of each state, from state 0.
	Times []float64 `json:"times,omitempty"`
}

type arc struct {
	From  *int   `json:"from"`
	To    *int   `json:"to"`
	Word  string `json:"word,omitempty"`
	Score score  `json:"score,omitempty"`
}

type final struct {
	State *int  `json:"state"`
	Score score `json:"score,omitempty"`
}

func (o Options) kept(all words) (kept []string) {
	for _, spelling := range all {
		if word := o.word(spelling); word != "" {
			kept = append(kept, word)
		}
	}
	return kept
}

func (o Options) sentence(value json.RawMessage) (*lattice.Lattice, error) {
	all, err := decode[words]("sentence", value)
	return lattice.FromWords(o.kept(all)), err
}

// list shares the beginnings of its candidates. Each has a last state of its own, so equal ones stay apart.
func (o Options) list(value json.RawMessage) (*lattice.Lattice, error) {
	candidates, err := decode[[]candidate]("list", value)
	if err != nil || len(candidates) == 0 {
		return new(lattice.Lattice), err
	}
	type branch struct {
		from int
		word string
	}
	var b lattice.Builder
	targets := map[branch]int{}
	ends := map[int]bool{}
	last := 0
	for i, c := range candidates {
		if c.Words == nil {
			return nil, &text.Error{Cause: fmt.Sprintf("candidate %d of the list has no field words", i+1)}
		}
		state := 0
		for _, word := range o.kept(*c.Words) {
			next := branch{from: state, word: word}
			if targets[next] == 0 {
				last++
				targets[next] = last
				b.AddArc(state, last, word, 0)
			}
			state = targets[next]
		}
		if ends[state] {
			last++
			b.AddArc(state, last, "", 0)
			state = last
		}
		ends[state] = true
		b.SetFinal(state, float64(c.Score))
	}
	return finish(&b)
}

func (o Options) lattice(value json.RawMessage) (*lattice.Lattice, error) {
	object, err := decode[latticeObject]("lattice", value)
	if err != nil || len(object.Arcs)+len(object.Finals) == 0 {
		return new(lattice.Lattice), err
	}
	var b lattice.Builder
	for i, a := range object.Arcs {
		if a.From == nil || a.To == nil {
			return nil, &text.Error{Cause: fmt.Sprintf("arc %d of the lattice lacks the field from or to", i+1)}
		}
		b.AddArc(*a.From, *a.To, o.word(a.Word), float64(a.Score))
	}
	for _, f := range object.Finals {
		if f.State == nil {
			return nil, &text.Error{Cause: "one of the lattice's finals lacks the field state"}
		}
		b.SetFinal(*f.State, float64(f.Score))
	}
	for state, time := range object.Times {
		b.SetTime(state, time)
	}
	return finish(&b)
}

func finish(b *lattice.Builder) (*lattice.Lattice, error) {
	l, err := b.Finish()
	if err != nil {
		return nil, &text.Error{Cause: err.Error()}
	}
	return l, nil
}

func objectOfLattice(l *lattice.Lattice) latticeObject {
	l = l.Trim() // which also makes 0 the start
	object := latticeObject{Arcs: []arc{}, Finals: []final{}, Times: l.Times}
	for _, a := range l.Arcs {
		written := arc{From: new(int(a.From)), To: new(int(a.To)), Score: score(a.Score)}
		if a.Label != lattice.Empty {
			written.Word = l.Words[a.Label]
		}
		object.Arcs = append(object.Arcs, written)
	}
	for state, ending := range l.Final {
		if !semiring.IsZero(ending) {
			object.Finals = append(object.Finals, final{State: &state, Score: score(ending)})
		}
	}
	return object
}
