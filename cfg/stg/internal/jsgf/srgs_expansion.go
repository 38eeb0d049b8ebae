package jsgf

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/espalier/espalier/cfg/stg/internal/syntax"
	"github.com/espalier/espalier/internal/text"
	"github.com/espalier/espalier/internal/text/notation/regular"
)

// srgsSequence collects the parts of a sequence in either form of SRGS.
type srgsSequence struct {
	*unit
	parts []*regular.Expr
	// phrase is where the last part begins, or the last run of plain words.
	phrase    int
	afterWord bool
	// wraps counts the tags and repeats round the last part.
	wraps int
}

func (s *srgsSequence) add(part *regular.Expr, isWord bool) {
	if !isWord || !s.afterWord {
		s.phrase = len(s.parts)
	}
	s.afterWord = isWord
	s.wraps = 0
	s.parts = append(s.parts, part)
}

// tag attaches a tag to what precedes it. To SRGS it is only a place in the sequence, but a slot needs words.
func (s *srgsSequence) tag(content string) {
	phrase := regular.Apply(regular.Sequence, slices.Clone(s.parts[s.phrase:])...)
	s.replacePhrase(s.tagged(phrase, strings.TrimSpace(content)))
}

func (s *srgsSequence) replacePhrase(e *regular.Expr) {
	s.parts = append(s.parts[:s.phrase], e)
	s.afterWord = false
	s.wraps++
	s.checkDepth(s.depth + s.wraps)
}

func (s *srgsSequence) expr() *regular.Expr { return regular.Apply(regular.Sequence, s.parts...) }

// maxRepeated bounds the symbols that the repeats of a grammar write out; repeats inside repeats multiply.
const maxRepeated = 1 << 20

// repeated applies a repeat such as 3, 0-2 or 1-. Its probability, unless that
// is empty, is that of going on once more wherever it may also stop.
func (u *unit) repeated(e *regular.Expr, at token, counts, probability string) *regular.Expr {
	least, most, ok := parseCounts(counts)
	if !ok {
		u.reject(at, text.Quote(counts)+" is not a repeat",
			fmt.Sprintf("write it as 3, 0-2 or 1-, with no number above %d", syntax.MaxNesting))
		return e
	}
	if copies := max(most, least+1); copies > 1 {
		u.terms.repeated += copies * sizeUpTo(e, maxRepeated)
	}
	if u.terms.repeated > maxRepeated {
		u.reject(at, fmt.Sprintf("the repeats write out more than the limit of %d symbols", maxRepeated),
			"make what is repeated a rule of its own")
		return e
	}
	again, stop := e, regular.Apply(regular.Sequence)
	if probability != "" && most != least {
		p, err := strconv.ParseFloat(strings.TrimSpace(probability), 64)
		if err != nil || !(0 <= p && p <= 1) {
			u.reject(at, text.Quote(probability)+" is not the probability of a repeat", "write a number from 0 to 1")
			return e
		}
		again = u.weighted(branch{expr: e, score: math.Log(p)})
		stop = u.weighted(branch{expr: stop, score: math.Log1p(-p)})
	}
	rest := regular.Apply(regular.Sequence)
	if most == unbounded {
		rest = regular.Apply(regular.Sequence, regular.Star(again), stop)
	}
	for range most - least {
		rest = regular.Apply(regular.Choice, regular.Apply(regular.Sequence, again, rest), stop)
	}
	return regular.Apply(regular.Sequence, append(slices.Repeat([]*regular.Expr{e}, least), rest)...)
}

const unbounded = -1

func parseCounts(counts string) (least, most int, ok bool) {
	first, second, isRange := strings.Cut(counts, "-")
	least, err := strconv.Atoi(strings.TrimSpace(first))
	if err != nil || least < 0 || least > syntax.MaxNesting {
		return 0, 0, false
	}
	second = strings.TrimSpace(second)
	switch {
	case !isRange:
		return least, least, true
	case second == "":
		return least, unbounded, true
	}
	most, err = strconv.Atoi(second)
	return least, most, err == nil && least <= most && most <= syntax.MaxNesting
}

// sizeUpTo counts the nodes of an expression as a tree, and stops soon after most.
func sizeUpTo(e *regular.Expr, most int) int {
	size := 1
	for _, arg := range e.Args {
		if size > most {
			break
		}
		size += sizeUpTo(arg, most-size)
	}
	return size
}
